//! `regbus decode` on a serial port.

use std::io::{Read, Write};
use std::time::Duration;

use serde_json::Value;
use serialport::{SerialPort, TTYPort};

use crate::process::{Running, assert_has};

/// The command, once it has opened its port.
fn listen(arguments: &str, port: &TTYPort) -> Running {
    let mut listener = Running::start(&format!("decode n700 {arguments} {}", port.name().unwrap()));
    assert_has(&listener.error_line(), "listening at 9600 8N1");
    listener
}

#[test]
fn it_decodes_a_live_line_and_never_transmits() {
    let (mut wire, mut port) = TTYPort::pair().unwrap();
    wire.set_timeout(Duration::from_secs(30)).unwrap();
    let mut listener = listen("--json --rtu", &port);
    // Noise, and the N700 manual's read of D001, which is answered at the second try.
    let request = [0x01, 0x03, 0x01, 0x01, 0x00, 0x01, 0xD4, 0x36];
    let reply = [0x01, 0x03, 0x02, 0x17, 0x70, 0xB6, 0x50];
    let traffic = [&[0x13, 0x03, 0xF0], &request[..], &request, &reply].concat();
    for piece in traffic.chunks(5) {
        wire.write_all(piece).unwrap();
        std::thread::sleep(Duration::from_millis(5));
    }
    let [lost, answered] = [(); 2].map(|()| listener.line().parse::<Value>().unwrap());
    assert_eq!(lost["outcome"], "no_reply");
    assert_eq!(answered["values"][0]["value"].to_string(), "60.00");
    assert!(answered["time"].is_string());

    listener.signal("INT");
    assert_eq!(
        listener.ends_with(0),
        "frames 3, no_reply 1, answered 1, noise_bytes 3\n"
    );

    // Whatever the command had sent would come before this.
    let (marker, mut first) = (*b"marker", [0; 6]);
    port.write_all(&marker).unwrap();
    wire.read_exact(&mut first).unwrap();
    assert_eq!(first, marker);
}

#[test]
fn it_hears_ascii_and_fails_when_the_port_goes() {
    let (inherited, port) = TTYPort::pair().unwrap();
    // The command would hold the pty open itself. It does not inherit a clone.
    let mut wire = inherited.try_clone_native().unwrap();
    drop(inherited);
    wire.set_timeout(Duration::from_secs(30)).unwrap();
    let mut listener = listen("--ascii", &port);
    wire.write_all(b":010301010001F9\r\n:010302177073\r\n")
        .unwrap();
    assert_has(&listener.line(), "Z  unit 1  function 3");
    assert_eq!(listener.line(), "  output_frequency  60.00 Hz");
    drop(wire);
    assert_has(&listener.ends_with(1), "has gone");
}
