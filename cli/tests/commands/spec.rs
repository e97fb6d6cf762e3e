use std::fs;

use crate::process::{assert_has, command, fails, finish, ok};

#[test]
fn check_counts_the_registers_of_a_sound_spec() {
    let ended = ok("check meter");
    assert_eq!(
        (&*ended.stdout, &*ended.stderr),
        ("meter: ok, 16 registers\n", "")
    );
}

#[test]
fn every_command_reports_all_problems_of_a_spec() {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("pump.csv");
    fs::write(&table, "name,address,type\nflow,1,u61\nhead,70000,u16\n").unwrap();
    for name in ["check", "generate", "list"] {
        let ended = finish(command(name).arg(&table), 1);
        assert_eq!(ended.stdout, "");
        assert_has(&ended.stderr, "pump.csv:2:8");
        assert_has(&ended.stderr, "pump.csv:3:6");
    }
}

#[test]
fn generate_prints_what_a_build_script_gets() {
    let spec = regbus_codegen::Spec::read("tests/commands/meter").unwrap();
    let code = ok("generate meter").stdout;
    assert_has(&code, "pub const SPEED");
    assert_eq!(code, spec.generate());
}

#[test]
fn generate_adds_the_servers_side_or_names_the_row_that_rules_it_out() {
    let code = ok("generate meter --server").stdout;
    assert_has(&code, "::regbus::__server!");

    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("pump.csv");
    fs::write(
        &table,
        "name,address,type,access,function\nflow,0,u32,rw,6\n",
    )
    .unwrap();
    let ended = finish(command("generate --server").arg(&table), 1);
    assert_eq!(ended.stdout, "");
    assert_has(&ended.stderr, "`flow` is written one register at a time");
}

#[test]
fn each_takes_one_default_for_every_repeat() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("relay.csv");
    let spec = |count, default| {
        let table =
            format!("name,address,type,count,max,default\nlevel,0,u16,{count},2000,{default}\n");
        std::fs::write(&path, table).unwrap();
        path.display().to_string()
    };
    for (count, default, values) in [("2", "each 1 000", "[1,0]"), ("2", "1 000", "[1000,1000]")] {
        let line = format!("read {} level --sim --json", spec(count, default));
        assert_has(&ok(&line).stdout, &format!(r#""value":{values}"#));
    }
    for (count, default, error) in [
        ("3", "each 1 2", "`count` is 3, and `each` gives 2"),
        ("", "each 1 2", "`count` is 1, and `each` gives 2"),
        ("2", "each 1 2001", "2001"),
    ] {
        assert_has(&fails(1, &format!("check {}", spec(count, default))), error);
    }
}
