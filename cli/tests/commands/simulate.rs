use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use serialport::{SerialPort, TTYPort};

use crate::process::{Running, assert_has, fails, json, ok};

/// The options that reach the next link that the simulator names.
fn link(simulator: &mut Running) -> String {
    let line = simulator.line();
    format!("--{} --timeout 30s", line.split_once(" on ").unwrap().1)
}

#[test]
fn several_links_lead_to_one_device() {
    let mut simulator =
        Running::start("simulate meter --tcp 127.0.0.1:0 --rtu-over-tcp 127.0.0.1:0");
    let (tcp, gateway) = (link(&mut simulator), link(&mut simulator));
    simulator.close_pipe();

    // The spec has unit 9 for TCP, and unit 3 for a serial line.
    assert_has(
        &ok(&format!("write meter speed=12.34 {tcp} --trace")).stderr,
        " 00 06 09 06 00 00 04 D2\n",
    );
    let ended = ok(&format!("read meter speed {gateway} --trace"));
    assert_eq!(ended.stdout, "speed  12.34 Hz\n");
    assert_has(&ended.stderr, "< 03 03 02 04 D2 ");

    simulator.signal("TERM");
    assert_eq!(simulator.ends_with(0), "");
}

#[test]
fn ethernet_ip_and_modbus_lead_to_one_device() {
    let mut simulator =
        Running::start("simulate meter --tcp 127.0.0.1:0 --enip 127.0.0.1:0 --trace");
    let (tcp, enip) = (link(&mut simulator), link(&mut simulator));
    ok(&format!("write meter speed=12.34 {enip}"));
    let speed = ok(&format!("read meter speed {tcp}")).stdout;
    assert_eq!(speed, "speed  12.34 Hz\n");
    ok(&format!("write meter speed=7 {tcp}"));
    let speed = ok(&format!("read meter speed {enip}")).stdout;
    assert_eq!(speed, "speed  7.00 Hz\n");

    simulator.signal("TERM");
    assert_has(&simulator.ends_with(0), " 10 03 20 72 24 01 30 0A D2 04\n");
    assert_has(
        &fails(1, "simulate n700 --enip 127.0.0.1:0"),
        "no register with a CIP path",
    );
}

#[test]
fn unit_order_and_offset_are_on_the_wire() {
    let options = "--unit 5 --order CDAB --address-offset 256";
    let mut simulator = Running::start(&format!(
        "simulate meter --tcp 127.0.0.1:0 {options} --trace"
    ));
    let line = simulator.line();
    let address = line
        .strip_prefix("serving meter as unit 5 on tcp ")
        .unwrap();

    // 0.1 is 0x3DCCCCCD.
    let mut stream = TcpStream::connect(address).unwrap();
    stream
        .write_all(&[0, 7, 0, 0, 0, 6, 5, 3, 1, 2, 0, 2])
        .unwrap();
    stream.read_exact(&mut [0; 13]).unwrap();
    let gain = json(&format!(
        "read meter gain --tcp {address} {options} --timeout 30s --json"
    ));
    assert_eq!(gain[0]["value"].to_string(), "0.1");

    simulator.signal("INT");
    assert_has(
        &simulator.ends_with(0),
        "< 00 07 00 00 00 06 05 03 01 02 00 02\n> 00 07 00 00 00 07 05 03 04 CC CD 3D CC\n",
    );
}

/// Our end of a pty, and a command that has the other as its `--rtu`.
fn on_a_pty(line: &str) -> (TTYPort, TTYPort, Running) {
    let (mut ours, theirs) = TTYPort::pair().unwrap();
    ours.set_timeout(Duration::from_secs(30)).unwrap();
    let running = Running::start(&format!("{line} --rtu {}", theirs.name().unwrap()));
    (ours, theirs, running)
}

const REQUEST: [u8; 8] = [0x01, 0x03, 0x01, 0x01, 0x00, 0x01, 0xD4, 0x36];
const REPLY: [u8; 7] = [0x01, 0x03, 0x02, 0x00, 0x00, 0xB8, 0x44];

#[test]
fn it_serves_a_pty_and_traces_noise_apart_from_frames() {
    let (mut master, _port, mut simulator) = on_a_pty("simulate n700 --trace");
    assert_has(
        &simulator.line(),
        "serving n700 as unit 1 at 9600 8N1 on rtu /",
    );
    master.write_all(&[&[0xEE], &REQUEST[..]].concat()).unwrap();
    let mut reply = [0; 7];
    master.read_exact(&mut reply).unwrap();
    assert_eq!(reply, REPLY);

    simulator.signal("TERM");
    assert_eq!(
        simulator.ends_with(0),
        "< EE\n< 01 03 01 01 00 01 D4 36\n> 01 03 02 00 00 B8 44\n"
    );
}

#[test]
fn a_client_traces_an_echo_apart_from_a_reply_in_pieces() {
    let (mut drive, _port, mut client) = on_a_pty("read n700 D001 --echo --trace --timeout 30s");
    drive.read_exact(&mut [0; 8]).unwrap();
    for piece in [&REQUEST[..], &REPLY].concat().chunks(5) {
        drive.write_all(piece).unwrap();
        std::thread::sleep(Duration::from_millis(5));
    }
    assert_eq!(client.line(), "output_frequency  0.00 Hz");
    assert_eq!(
        client.ends_with(0),
        "> 01 03 01 01 00 01 D4 36\n< 01 03 01 01 00 01 D4 36\n< 01 03 02 00 00 B8 44\n"
    );
}

#[test]
fn it_fails_when_its_port_is_taken() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap();
    assert_has(
        &fails(1, &format!("simulate n700 --tcp {address}")),
        &format!("cannot listen on {address}: "),
    );
}

#[test]
fn a_slow_device_on_udp_is_read_with_its_delays() {
    let delays = "--pause 40ms --busy-pause 200ms";
    let mut simulator = Running::start(&format!("simulate n700 --udp 127.0.0.1:0 {delays}"));
    let udp = link(&mut simulator);
    // The second request comes after the pause and while the device is busy, unless the machine stalls.
    let write = format!("write n700 frequency_command=50 acceleration_time=3 {udp} {delays}");
    assert_eq!(ok(&write).stderr, "");
}

#[test]
fn ascii_is_served_on_a_port() {
    let (mut far_end, near_end) = TTYPort::pair().unwrap();
    far_end.set_timeout(Duration::from_secs(30)).unwrap();
    let path = near_end.name().unwrap();
    let mut simulator = Running::start(&format!(
        "simulate meter --unit 1 --ascii {path} --data-bits 7 --parity even"
    ));
    assert_has(&simulator.line(), "7E1 on ascii");
    let (write, mut reply) = (b":01060000002ACF\r\n", [0; 17]);
    far_end.write_all(write).unwrap();
    far_end.read_exact(&mut reply).unwrap();
    assert_eq!(&reply, write);
}
