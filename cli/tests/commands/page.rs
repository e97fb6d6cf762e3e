//! How `page` finds its device and writes its file. `tests/page` looks at the page in a browser.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::process::{assert_has, command, finish};

fn page(device: &str, out: &Path) -> Command {
    let mut command = command(&format!("page {device} --out"));
    command.arg(out);
    command
}

fn files(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names = Vec::from_iter(names);
    names.sort();
    names
}

#[test]
fn a_built_in_device_has_the_page_of_its_spec_and_a_caveat() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("map.html");
    let written = |device| {
        finish(&mut page(device, &out), 0);
        fs::read_to_string(&out).unwrap()
    };
    let built_in = written("dv51");
    let (before, rest) = built_in.split_once("<p class=\"muted\">").unwrap();
    let (caveat, after) = rest.split_once("</p>").unwrap();
    assert_has(caveat, "has not been checked on hardware");
    assert_has(before, "<h1>Moeller DV51 vector frequency inverter</h1>");
    assert!(written("../../../specs/df51-dv51 --model dv51") == format!("{before}{after}"));
    assert_eq!(files(folder.path()), ["map.html"]);
}

#[test]
fn a_refusal_leaves_every_file_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    for name in ["old.html", "locked.html", "registers.csv"] {
        fs::write(path(name), "old").unwrap();
    }
    let mut read_only = fs::metadata(path("locked.html")).unwrap().permissions();
    read_only.set_readonly(true);
    fs::set_permissions(path("locked.html"), read_only).unwrap();
    fs::create_dir(path("folder.html")).unwrap();
    let before = files(folder.path());

    for (device, out, status, message) in [
        ("n70", "old.html", 1, "did you mean n700?"),
        ("../../../specs/df51-dv51", "old.html", 2, "--model"),
        ("meter", "registers.csv", 2, "must end in .html"),
        ("meter", "missing/new.html", 1, "cannot write "),
        ("meter", "folder.html", 1, "not a regular file"),
        ("meter", "locked.html", 1, "read-only"),
    ] {
        assert_has(
            &finish(&mut page(device, &path(out)), status).stderr,
            message,
        );
    }
    assert_eq!(files(folder.path()), before);
    for name in ["old.html", "locked.html", "registers.csv"] {
        assert_eq!(fs::read_to_string(path(name)).unwrap(), "old");
    }
}

#[test]
#[cfg(unix)]
fn a_write_that_fails_halfway_leaves_the_old_page() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("map.html");
    fs::write(&out, "old").unwrap();
    // The limit on a file's size stands in for a disk that fills up.
    let script = r#"trap '' XFSZ; ulimit -f 8; exec "$0" page n700 --out "$1""#;
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_regbus")]);
    assert_has(&finish(shell.arg(&out), 1).stderr, "cannot write ");
    assert_eq!(fs::read_to_string(&out).unwrap(), "old");
    assert_eq!(files(folder.path()), ["map.html"]);
}

#[test]
#[cfg(unix)]
fn a_replaced_page_keeps_its_link_and_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let [target, link] = ["target.html", "link.html"].map(|name| folder.path().join(name));
    fs::write(&target, "old").unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&target, &link).unwrap();
    finish(&mut page("meter", &link), 0);
    assert!(link.is_symlink());
    assert_has(&fs::read_to_string(&target).unwrap(), "</html>");
    let mode = fs::metadata(&target).unwrap().permissions().mode();
    assert_eq!(mode & 0o777, 0o640);
}
