use std::fs;

use super::mixer;
use crate::process::assert_has;

/// The cells of each line of the table, without its heading and its summary.
fn differences(stdout: &str) -> Vec<String> {
    let lines = Vec::from_iter(stdout.lines());
    let cells = |line: &&str| Vec::from_iter(line.split_whitespace()).join(" ");
    lines[1..lines.len() - 1].iter().map(cells).collect()
}

#[test]
fn with_a_device() {
    let bench = mixer();
    bench.put_rows("ramp,12.5\nunit_id,1\ntag[0],[A]");
    bench.set("tag[0]", "A       ");
    let ended = bench.run("compare DEVICE FILE LINK", 1);
    assert_eq!(differences(&ended.stdout), ["ramp P02 12.5 s 10.0 s"]);
    assert_has(&ended.stderr, "not in the file: lock, offset,");
    bench.set("ramp", "12.5");
    assert_eq!(
        bench.run("compare DEVICE FILE LINK", 0).stdout,
        "no difference in 3 settings\n"
    );
}

#[test]
fn with_another_file() {
    let bench = mixer();
    bench.put_rows("ramp,12.5\nmode[0],fast\nlevel,20");
    fs::rename(bench.path(), bench.path() + ".old").unwrap();
    bench.put_rows("mode[0],1\nP02,5\nlock,on");
    assert_eq!(
        differences(&bench.run("compare DEVICE FILE.old FILE", 1).stdout),
        [
            "lock P00 (none) true",
            "ramp P02 12.5 s 5.0 s",
            "level 20 % (none)"
        ]
    );
    bench.run("compare DEVICE FILE FILE", 0);
}

#[test]
fn with_the_defaults() {
    let bench = mixer();
    bench.put_rows("ramp,10\nmode[1],fast\nlevel,20");
    let ended = bench.run("compare DEVICE FILE --defaults", 1);
    assert_eq!(differences(&ended.stdout), ["mode[1] fast slow"]);
    assert_has(&ended.stderr, "the spec gives no default: 1 setting");
    bench.put_rows("level,20");
    assert_has(
        &bench.run("compare DEVICE FILE --defaults", 1).stderr,
        "no setting could be compared",
    );
}

#[test]
fn there_is_exactly_one_other_side() {
    for other in ["", "FILE --defaults", "FILE --sim", "--defaults --sim"] {
        mixer().run(&format!("compare DEVICE FILE {other}"), 2);
    }
}
