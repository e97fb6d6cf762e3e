use serde_json::Value;

use crate::process::{assert_has, fails, json, ok};

fn names(line: &str) -> Vec<Value> {
    let objects = json(line);
    objects
        .as_array()
        .unwrap()
        .iter()
        .map(|object| object["name"].clone())
        .collect()
}

#[test]
fn json_has_every_key_and_exact_numbers() {
    let stdout = ok("list meter --json").stdout;
    assert_has(
        &stdout,
        concat!(
            r#"{"name":"speed","code":"P-1","table":"holding","address":0,"count":1,"type":"u16","#,
            r#""access":"rw","scale":0.01,"unit":"Hz","min":0,"max":400,"default":60.00,"#,
            r#""cip":"72:01:0A","confidence":"printed","retry":"yes","backup":null}"#
        ),
    );
    assert_has(
        &stdout,
        concat!(
            r#"{"name":"vendor","code":null,"table":null,"address":null,"count":null,"type":"u16","#,
            r#""access":"r","scale":1,"unit":null,"min":null,"max":null,"default":null,"#,
            r#""cip":"01:01:01","confidence":"printed","retry":null,"backup":null}"#
        ),
    );
    assert_eq!(json("list meter energy --json")[0]["count"], 4);
}

#[test]
fn json_expands_repeats_and_has_only_what_has_an_address() {
    assert_eq!(
        names("list meter level --json"),
        ["level[0]", "level[1]", "level[2]"]
    );
    assert_eq!(json("list meter log_load[1] --json")[0]["address"], 33);
    assert_eq!(ok("list meter option --json").stdout, "[]\n");
}

#[test]
fn a_pattern_matches_names_and_codes() {
    assert_eq!(names("list meter p-1 --json"), ["speed"]);
    assert_eq!(names("list meter S*T*T --json"), ["state", "start"]);
    let ended = ok("list meter sped");
    assert_eq!(ended.stdout, "");
    assert_has(&ended.stderr, "did you mean speed?");
}

#[test]
fn the_table_has_a_line_for_each_row_and_block() {
    assert_eq!(
        ok("list meter lo").stdout,
        "NAME           TABLE    ADDRESS  TYPE  ACCESS  UNIT  DEFAULT\n\
         log_code[0-1]  holding  0x001E   u16   r             4\n\
         log_load[0-1]  holding  0x001F   u16   r       A     1.5 A\n\
         \n\
         BLOCK\n\
         log[0-1]\n"
    );
    assert_has(&ok("list meter opt").stdout, "option[N]  holding  0x05??");
    assert_has(&ok("list meter doubt").stdout, "(unsure)");
}

#[test]
fn a_whole_name_gives_the_details() {
    assert_has(&ok("list meter mode").stdout, "2 = auto");
    assert_has(&ok("list meter state").stdout, "8-11 = stage");
    assert_has(&ok("list meter P-1").stdout, "0.00 to 400.00 Hz");
    assert_has(
        &ok("list meter doubtful").stdout,
        "The manual gives two scales.",
    );
}

#[test]
fn it_shows_which_writes_are_retried() {
    for (name, rule) in [
        ("n700 run_command", "only stop cut_off"),
        ("dv51 run_command", "only false"),
        ("dv51 trip_reset", "no"),
        ("fda7000 jog_stop", "yes"),
        ("fda7000 torque_command", "only 0"),
        ("tesys-tera basic_motor_starter_output", "only 0x00"),
        (
            "tesys-tera command_word_1",
            "only mode_select_1 mode_select_2 stop",
        ),
    ] {
        assert_eq!(json(&format!("list {name} --json"))[0]["retry"], rule);
        assert_has(&ok(&format!("list {name}")).stdout, &format!("  {rule}\n"));
    }
    assert_has(&ok("list n700 run_comm").stdout, "  only stop cut_off  ");
    assert_has(&ok("list fda7000 io_comm").stdout, "  only ...  ");
}

#[test]
fn it_shows_which_rows_are_settings() {
    for (name, mark) in [
        ("n700 F007", "yes"),
        ("fda7000 P01-18", "link"),
        ("dv51 b031", "last"),
    ] {
        assert_eq!(json(&format!("list {name} --json"))[0]["backup"], mark);
        let stdout = ok(&format!("list {name}")).stdout;
        let lines = Vec::from_iter(stdout.lines());
        assert!(lines[1][lines[0].find("BACKUP").unwrap()..].starts_with(mark));
        let is_detail = |line: &&str| line.split_whitespace().eq(["backup", mark]);
        assert!(lines.iter().any(is_detail), "{stdout}");
    }
    assert!(json("list n700 run_command --json")[0]["backup"].is_null());
    assert!(!ok("list n700 run_command").stdout.contains("BACKUP"));
}

#[test]
fn with_no_device_it_lists_the_built_in_ones() {
    let built_in = ["df51", "dv51", "fda7000", "n700", "tesys-tera"];
    assert_eq!(names("list --json"), built_in);
    let stdout = ok("list").stdout;
    let first_words = stdout.lines().filter_map(|line| line.split(' ').next());
    assert_eq!(Vec::from_iter(first_words.skip(1)), built_in);
    assert_has(&stdout, "  Hyundai N700 inverter  ");

    let devices = json("list --json");
    assert_eq!(devices[3]["title"], "Hyundai N700 inverter");
    assert_has(devices[3]["manual"].as_str().unwrap(), "TSD-N700-COM-001K");
    // The two register tables of its spec have 15 and 10 rows.
    assert_eq!(devices[3]["registers"], 25);
    assert_eq!(devices[3]["protocols"], serde_json::json!(["modbus"]));
    assert_eq!(
        devices[4]["protocols"],
        serde_json::json!(["modbus", "enip"])
    );

    assert_has(&fails(2, "list --model df51"), "<DEVICE>");
}
