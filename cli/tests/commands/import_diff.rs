use std::fs;

use crate::process::{assert_has, command, finish};

#[test]
fn import_asks_then_writes_then_refuses_to_overwrite() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str, status| finish(command(line).current_dir(&folder), status);
    fs::write(folder.path().join("t.csv"), "Flow,40001,T2\n").unwrap();

    let import = "import t.csv --out pump --column name=1,address=2,type=3";
    assert_has(&run(import, 2).stderr, "--numbering");
    let import = format!("{import} --numbering 40001 --type T2=i16:0.1");
    assert_has(&run(&import, 0).stdout, "imported 1 of 1 rows");
    assert_has(&run(&import, 1).stderr, "--force");
    run(&format!("{import} --force"), 0);
    run(&format!("{import} --force --factor halves"), 2);
    run("check pump", 0);
}

#[test]
fn diff_fails_on_what_breaks_or_with_strict_on_anything() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str, status| finish(command(line).current_dir(&folder), status);
    for (name, rows) in [
        ("one", "a,1,u16"),
        ("two", "a,1,u16\nb,2,u16"),
        ("bad", "a,1,u61"),
    ] {
        let table = format!("name,address,type\n{rows}\n");
        fs::write(folder.path().join(format!("{name}.csv")), table).unwrap();
    }
    assert_eq!(
        run("diff one.csv one.csv --strict", 0).stdout,
        "no changes\n"
    );
    assert_has(
        &run("diff one.csv two.csv", 0).stdout,
        "compatible  register b: added",
    );
    run("diff one.csv two.csv --strict", 1);
    assert_has(
        &run("diff two.csv one.csv", 1).stdout,
        "breaking    register b: removed",
    );
    assert_has(&run("diff one.csv bad.csv", 1).stderr, "bad.csv:2:5");
}

#[test]
fn sunspec_takes_a_link_and_a_table_takes_none() {
    for (arguments, complaint) in [
        ("--sunspec models", "--tcp"),
        ("--sunspec models --sim", "cannot be used with"),
        (
            "--sunspec models --tcp 127.0.0.1:9 --order CDAB",
            "cannot be used with",
        ),
        ("table.csv --tcp 127.0.0.1:9", "cannot be used with"),
    ] {
        let told = crate::process::fails(2, &format!("import {arguments} --out none"));
        assert!(told.contains(complaint), "{arguments}: {told}");
    }
}
