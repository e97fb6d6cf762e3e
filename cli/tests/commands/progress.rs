//! What the imports show while they run.

use std::fs::{self, File};
use std::io::Read;
use std::process::Command;
use std::time::Duration;

use serialport::{SerialPort, TTYPort};
use tempfile::TempDir;

use crate::process::{command, finish};

/// A SunSpec import from a device that never answers, and what must outlive it.
fn silent_import(options: &str) -> (Command, (TempDir, TTYPort, TTYPort)) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("model_1.json"), "{}").unwrap();
    let (device, port) = TTYPort::pair().unwrap();
    let mut import = command(&format!(
        "import --sunspec . --out spec --rtu {} --retries 0 {options}",
        port.name().unwrap()
    ));
    import.current_dir(folder.path());
    (import, (folder, device, port))
}

/// What the command has written to its terminal by the time that `last` appears there.
pub fn on_terminal(mut command: Command, last: &str) -> String {
    let (mut screen, terminal) = TTYPort::pair().unwrap();
    screen.set_timeout(Duration::from_secs(60)).unwrap();
    let stderr = File::options().write(true).open(terminal.name().unwrap());
    command.env("TERM", "xterm").env_remove("NO_COLOR");
    let mut child = command.stderr(stderr.unwrap()).spawn().unwrap();
    let (mut shown, mut bytes) = (String::new(), [0; 256]);
    while !shown.contains(last) {
        let Ok(count) = screen.read(&mut bytes) else {
            break;
        };
        shown += &String::from_utf8_lossy(&bytes[..count]);
    }
    _ = child.kill();
    child.wait().unwrap();
    assert!(shown.contains(last), "no `{last}` in {shown:?}");
    shown
}

#[test]
fn a_terminal_shows_the_address_that_a_sunspec_import_waits_for() {
    let (import, _rig) = silent_import("--timeout 60s");
    assert!(on_terminal(import, "address 40000").contains("Finding models"));
}

#[test]
fn a_trace_and_a_pipe_get_no_progress() {
    let (import, _rig) = silent_import("--timeout 20ms --trace");
    assert!(!on_terminal(import, "error: ").contains("Finding"));

    let (mut import, _rig) = silent_import("--timeout 20ms");
    let stderr = finish(&mut import, 1).stderr;
    assert!(stderr.starts_with("error: no SunSpec marker"), "{stderr}");
}

#[test]
fn a_terminal_shows_that_a_table_is_being_imported() {
    let folder = tempfile::tempdir().unwrap();
    let mut import = command("import meter/registers.csv --out");
    import.arg(folder.path());
    on_terminal(import, "Importing");
}
