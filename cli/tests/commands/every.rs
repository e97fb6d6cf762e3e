use std::sync::mpsc;

use regbus::devices::n700::{self, N700};
use regbus::quantity;
use regbus::sim::{Fault, Simulator};
use serde_json::Value;

use crate::process::{Running, assert_has, fails, serve};

/// Skips lines up to one that `is_wanted`, and checks the form of each.
fn next_where(poll: &mut Running, is_wanted: impl Fn(&Value) -> bool) -> Value {
    let lines = (0..3000).map(|_| serde_json::from_str::<Value>(&poll.line()).unwrap());
    let mut checked = lines.inspect(|line| {
        humantime::parse_rfc3339(line["time"].as_str().unwrap()).unwrap();
        assert_ne!(line["values"].is_null(), line["error"].is_null(), "{line}");
    });
    checked.find(is_wanted).expect("no such line came")
}

fn next_error(poll: &mut Running, cause: &str) {
    next_where(poll, |line| {
        line["error"]
            .as_str()
            .is_some_and(|error| error.contains(cause))
    });
}

fn next_raw(poll: &mut Running) -> Value {
    next_where(poll, |line| line["error"].is_null())["values"][0]["raw"].take()
}

#[test]
fn it_outlives_timeouts_exceptions_and_lost_connections() {
    let drive = Simulator::new(N700);
    let (_server, link) = serve(&drive);
    let mut poll = Running::start(&format!(
        "read n700 D001 {link} --every 20ms --timeout 100ms --retries 0 --json"
    ));
    assert_eq!(next_raw(&mut poll), 0);

    for (fault, cause) in [
        (Fault::LoseRequest, "timeout"),
        (Fault::Exception(6), "exception 0x06"),
        (Fault::Disconnect, "closed"),
    ] {
        drive.on_request(move |_, _| Some(fault.clone()));
        next_error(&mut poll, cause);
    }
    drive.set(n700::OUTPUT_FREQUENCY, quantity!(50 Hz)).unwrap();
    drive.on_request(|_, _| None);
    assert_eq!(next_raw(&mut poll), 5000);

    poll.signal("INT");
    assert_has(&poll.ends_with(0), "error: timeout");
}

#[test]
fn it_waits_for_a_device_that_is_not_there_at_the_start() {
    use serialport::{SerialPort, TTYPort};
    use std::io::{Read, Write};

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("port");
    let mut poll = Running::start(&format!(
        "read n700 D001 --rtu {} --every 20ms --timeout 30s --json",
        path.display()
    ));
    next_error(&mut poll, "cannot open");

    let (mut drive, port) = TTYPort::pair().unwrap();
    std::os::unix::fs::symlink(port.name().unwrap(), path).unwrap();
    drive
        .set_timeout(std::time::Duration::from_secs(30))
        .unwrap();
    drive.read_exact(&mut [0; 8]).unwrap();
    drive
        .write_all(&[0x01, 0x03, 0x02, 0x17, 0x70, 0xB6, 0x50])
        .unwrap();
    assert_eq!(next_raw(&mut poll), 6000);
}

#[test]
fn plain_text_never_repeats_an_old_value() {
    let drive = Simulator::new(N700);
    let (_server, link) = serve(&drive);
    let mut faults = [None, Some(Fault::Exception(4))].into_iter().cycle();
    drive.on_request(move |_, _| faults.next().flatten());
    let mut poll = Running::start(&format!("read n700 D001 {link} --every 20ms --timeout 30s"));
    let lines = [(); 5].map(|()| poll.line());
    assert_eq!(lines[1..3], ["output_frequency  0.00 Hz", ""]);
    assert!(
        lines[3].ends_with("Z  no reading") && lines[4].is_empty(),
        "{lines:?}"
    );
}

#[test]
fn it_ends_on_a_closed_pipe_with_or_without_a_device() {
    for link in ["--sim", "--rtu missing"] {
        let mut poll = Running::start(&format!("read n700 D001 {link} --every 10ms --json"));
        poll.line();
        poll.close_pipe();
        poll.ends_with(0);
    }
}

#[test]
fn a_signal_ends_a_long_pause_and_a_long_timeout() {
    let mut poll = Running::start("read n700 D001 --sim --every 1day --json");
    poll.line();
    poll.signal("TERM");
    assert_eq!(poll.ends_with(0), "");

    let drive = Simulator::new(N700);
    let (_server, link) = serve(&drive);
    let (sender, asked) = mpsc::channel();
    drive.on_request(move |_, _| sender.send(()).ok().map(|()| Fault::LoseRequest));
    let poll = Running::start(&format!("read n700 D001 {link} --every 1s --timeout 10min"));
    asked.recv().unwrap();
    poll.signal("INT");
    assert_eq!(poll.ends_with(0), "");
}

#[test]
fn a_read_that_can_never_work_is_not_repeated() {
    assert_has(
        &fails(1, "read meter speed --sim --address-offset -1 --every 10ms"),
        "address offset",
    );
}

#[test]
fn close_idle_ends_the_connection_after_each_read() {
    use std::io::{Read, Write};

    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let mut poll = Running::start(&format!(
        "read n700 D001 --tcp {address} --every 20ms --timeout 30s --close-idle --json"
    ));
    for value in 1..=3 {
        let (mut stream, mut request) = (listener.accept().unwrap().0, [0; 12]);
        stream.read_exact(&mut request).unwrap();
        stream
            .write_all(&[request[0], request[1], 0, 0, 0, 5, 1, 3, 2, 0, value])
            .unwrap();
        assert_eq!(next_raw(&mut poll), value);
        assert_eq!(stream.read(&mut request).unwrap(), 0);
    }
}
