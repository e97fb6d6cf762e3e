use regbus::devices::{dv51::Dv51, fda7000::Fda7000, n700::N700};
use regbus::io::serve;
use regbus::sim::{Line, Simulator};
use serde_json::json;

use crate::process::{assert_has, command, fails, finish, json, ok};

/// The unit id and the function of each request in a trace of RTU frames.
fn requests(trace: &str) -> Vec<[u8; 2]> {
    let frames = trace.lines().filter_map(|line| line.strip_prefix("> "));
    let start = |frame: &str| [0, 3].map(|at| u8::from_str_radix(&frame[at..at + 2], 16).unwrap());
    frames.map(start).collect()
}

#[test]
fn an_exception_is_an_answer_unless_it_is_the_gateways() {
    let line = Line::new()
        .with(3, &Simulator::new(Dv51))
        .with(200, &Simulator::new(Dv51));
    let server = serve::tcp(line, "127.0.0.1:0").unwrap();
    let scan = format!("scan --tcp {} --timeout 30s", server.address());
    let refusal = "answered with exception 0x02 (illegal_data_address)";
    assert_eq!(
        ok(&format!("{scan} --address 0xF000")).stdout,
        format!("unit 3: {refusal}\nunit 200: {refusal}\n")
    );
    assert_eq!(
        json(&format!("{scan} dv51 --json")),
        json!([{"unit": 3, "baud": null, "parity": null, "exception": null}])
    );
    let told = fails(1, &format!("{scan} --units 1,2,4-9"));
    assert_has(&told, "no device answered");
}

#[test]
fn it_only_reads_and_never_asks_a_broadcast_id() {
    let ended = ok("scan --sim --units 0-255 --trace");
    let mut units = Vec::new();
    for [unit, function] in requests(&ended.stderr) {
        assert_eq!(function, 3);
        units.push(unit);
    }
    units.dedup();
    assert_eq!(units, Vec::from_iter(1..=247));
    assert_has(&ended.stderr, "a broadcast id is never asked");

    // A gateway would pass these on to its line, where the N700's broadcast id is 255.
    for scan in ["scan --units 0", "scan --unit 0", "scan n700 --units 255"] {
        let told = fails(2, &format!("{scan} --tcp 127.0.0.1:1"));
        assert_has(&told, "a broadcast id is never asked");
    }
}

#[test]
fn it_finds_devices_that_send_no_exceptions_or_wide_registers() {
    let line = Line::new()
        .with(1, &Simulator::new(N700))
        .with(2, &Simulator::new(Fda7000));
    let server = serve::rtu_over_tcp(line, "127.0.0.1:0").unwrap();
    let scan = format!("scan --rtu-over-tcp {} --timeout 1s", server.address());
    assert_eq!(ok(&format!("{scan} --unit 1")).stdout, "unit 1: answered\n");
    let wide = ok(&format!("{scan} --unit 2 --address 0x1A"));
    assert_eq!(wide.stdout, "unit 2: answered\n");
}

#[test]
fn lists_that_make_no_sense_are_wrong_usage() {
    for (arguments, problem) in [
        ("--units 9-1", "such as 1-32"),
        ("--units 1-256", "such as 1-32"),
        ("--units 1 --unit 1", "cannot be used with"),
        ("--bauds 0", "such as 9600"),
        ("--parities mark", "none,even,odd"),
        ("--bauds all", "apply only to --rtu and --ascii"),
        ("--table input", "--address"),
    ] {
        assert_has(&fails(2, &format!("scan --sim {arguments}")), problem);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn it_tries_baud_rates_and_parities() {
    use std::io::{Read, Write};

    use serialport::{SerialPort, TTYPort};

    let (mut device, port) = TTYPort::pair().unwrap();
    device
        .set_timeout(std::time::Duration::from_secs(30))
        .unwrap();
    let scan = format!("scan --rtu {} --units 1", port.name().unwrap());
    let scan = scan + " --address 0x0101 --bauds 9600,38400 --parities none,odd --timeout 1s";
    // Both ends of a pty show one baud rate, so the device can garble its reply at the wrong one.
    let device = std::thread::spawn(move || {
        for _ in 0..4 {
            device.read_exact(&mut [0; 8]).unwrap();
            let reply: &[u8] = match device.baud_rate().unwrap() {
                38400 => &[0x01, 0x03, 0x02, 0x17, 0x70, 0xB6, 0x50],
                _ => &[0xF8, 0x80, 0xFE],
            };
            device.write_all(reply).unwrap();
        }
        device
    });
    let ended = finish(&mut command(&scan), 0);
    assert_eq!(
        ended.stdout,
        "unit 1 at 38400 8N1: answered\nunit 1 at 38400 8O1: answered\n"
    );
    assert_has(&ended.stderr, "9600 8N1: bytes came that were no frame");
    device.join().unwrap();
}

#[cfg(unix)]
#[test]
fn a_terminal_shows_the_unit_that_is_being_asked() {
    use serialport::{SerialPort, TTYPort};

    let (_device, port) = TTYPort::pair().unwrap();
    let scan = format!(
        "scan --rtu {} --units 5-8 --timeout 60s",
        port.name().unwrap()
    );
    let shown = crate::progress::on_terminal(command(&scan), "unit 5 at 19200 8E1");
    assert_has(&shown, "0/4");
}
