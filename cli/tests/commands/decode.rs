//! `regbus decode` with files and pipes.

use std::io::{Seek, Write};

use serde_json::{Value, json};

use crate::process::{Ended, assert_has, command, fails, finish, ok};

/// The N700 manual's read of D001, in section 2.3.3.
const REQUEST: &str = "01 03 01 01 00 01 D4 36";
const REPLY: &str = "01 03 02 17 70 B6 50";
const SHOWN: &str = "unit 1  function 3  read holding 0x0101\n  output_frequency  60.00 Hz\n";

#[track_caller]
fn run(arguments: &str, input: impl AsRef<[u8]>, status: i32) -> Ended {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input.as_ref()).unwrap();
    file.rewind().unwrap();
    finish(
        command(&format!("decode {arguments} -")).stdin(file),
        status,
    )
}

#[track_caller]
fn objects(arguments: &str, input: impl AsRef<[u8]>) -> Vec<Value> {
    let stdout = run(&format!("--json {arguments}"), input, 0).stdout;
    stdout.lines().map(|line| line.parse().unwrap()).collect()
}

/// Modbus TCP frames to unit 1 with those PDUs, each request followed by its reply.
fn tcp(pdus: &[&str]) -> String {
    let frame = |(index, pdu): (usize, &&str)| {
        let len = pdu.replace(' ', "").len() / 2 + 1;
        format!("{:04X} 0000 {len:04X} 01 {pdu}\n", 1 + index / 2)
    };
    pdus.iter().enumerate().map(frame).collect()
}

#[test]
fn it_takes_frames_in_every_form_and_finds_their_framing() {
    let plain = format!("{REQUEST}\n{REPLY}\n");
    let run_together = plain.replace([' ', '\n'], "");
    let texts = [
        plain.clone(),
        run_together.to_lowercase(),
        plain.replace(' ', ":"),
        plain.replace(' ', "\t"),
        plain.replace('\n', "\t\r\n"),
        plain.replace(' ', ", 0x"),
        format!("\u{FEFF}# A drive\n\n{REQUEST} # D001\n{REPLY}"),
        format!("> {REQUEST}\n< {REPLY}\n"),
        format!("< {REQUEST}\n> {REPLY}\n"),
        format!("time,hex,crc\n31127,{REQUEST},ok\n37849,{REPLY},ok\n"),
        ":010301010001F9\r\n:010302177073\r\n".to_owned(),
        tcp(&["03 0101 0001", "03 02 1770"]),
        // As `mbpoll -v` prints them.
        "[00][01][00][00][00][06][01][03][01][01][00][01]\nWaiting for a confirmation...\n\
         <00><01><00><00><00><05><01><03><02><17><70>\n"
            .to_owned(),
    ];
    let bytes = plain
        .split_whitespace()
        .map(|it| u8::from_str_radix(it, 16).unwrap());
    let wide = format!("\u{FEFF}{plain}");
    let others = [
        bytes.collect(),
        wide.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for input in texts.map(String::into_bytes).into_iter().chain(others) {
        let ended = run("n700", &input, 0);
        assert_eq!(ended.stdout, SHOWN, "{}", input.escape_ascii());
        assert_has(&ended.stderr, "frames 2, answered 1, noise_bytes 0\n");
    }
}

#[test]
fn a_file_needs_no_device() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    write!(file, "B8 44\n{REPLY}\n{REQUEST}\n{REPLY}\n{REQUEST}").unwrap();
    let ended = finish(command("decode").arg(file.path()), 0);
    assert_eq!(
        ended.stdout,
        "noise  B8 44\n\
         unit 1  function 3: a reply to no request that was seen\n  reply  03 02 17 70\n\
         unit 1  function 3  read holding 0x0101\n  0x0101  6000 (0x1770)\n\
         unit 1  function 3  read holding 0x0101: no reply\n"
    );
    assert_eq!(
        ended.stderr,
        "frames 4, no_request 1, answered 1, no_reply 1, noise_bytes 2\n"
    );
}

#[test]
fn a_trace_decodes_to_the_objects_that_read_printed() {
    for (device, names) in [
        ("meter", "speed trim gain energy mode state label"),
        ("tesys-tera", "l1_current"),
    ] {
        let ended = ok(&format!("read {device} {names} --sim --trace --json"));
        let read: Vec<Value> = serde_json::from_str(&ended.stdout).unwrap();
        let exchanges = objects(device, ended.stderr);
        let decoded = exchanges
            .iter()
            .flat_map(|it| it["values"].as_array().unwrap().clone());
        assert_eq!(Vec::from_iter(decoded), read);
    }
}

#[test]
fn an_echo_is_no_confirmation() {
    let trace = "> 01 06 00 02 00 01 E9 CA\n< 01 06 00 02 00 01 E9 CA\n";
    assert_eq!(objects("n700 --echo", trace)[0]["outcome"], "no_reply");
    let trace = format!("> {REQUEST}\n< {REQUEST}\n< {REPLY}\n");
    assert_eq!(run("n700 --echo", trace, 0).stdout, SHOWN);
}

#[test]
fn tsharks_streams_keep_two_clients_apart() {
    let fields = "0\t\n0\t000100000006010301010001\n1\t0001000000060103020c0001\n\
                  0\t0001000000050103021770\n1\t\n1\t0001000000050103020064\n";
    let named = objects("n700", format!("tcp.stream\ttcp.payload\n{fields}"));
    let values = named
        .iter()
        .map(|it| format!("{} {}", it["values"][0]["name"], it["values"][0]["value"]));
    assert_eq!(
        Vec::from_iter(values),
        [r#""output_frequency" 60.00"#, r#""acceleration_time" 10.0"#]
    );

    let unnamed = objects("n700", fields);
    assert_eq!(unnamed.len(), 3);
    assert!(unnamed.iter().all(|it| it["values"] == json!([])));
}

#[test]
fn a_line_that_cannot_be_read_parts_a_request_from_the_next_reply() {
    let ended = run(
        "n700",
        format!("{REQUEST}\n01 03 02 0C 00 01 45 B\n01 03 02 00 64 B9 AF\n"),
        0,
    );
    assert_has(&ended.stderr, "from line 2 on");
    assert_has(&ended.stderr, "no_reply 1, no_request 1");
}

/// Each value of an exchange as `name value`, and then each unnamed address.
fn items(exchange: &Value) -> Vec<String> {
    let named = exchange["values"].as_array().unwrap().iter();
    let named = named.map(|it| format!("{} {}", it["name"].as_str().unwrap(), it["value"]));
    let unnamed = exchange["unnamed"].as_array().unwrap().iter();
    named
        .chain(unnamed.map(|it| it["address"].to_string()))
        .collect()
}

#[test]
fn a_value_needs_its_exponent_and_both_its_halves() {
    let pdus = [
        ["03 0000 0002", "03 04 04D2 FFFF"],
        ["03 0000 0001", "03 02 04D2"],
        ["03 004E 0003", "03 06 0001 1388 0002"],
        ["03 004E 0002", "03 04 0001 1388"],
    ];
    let exchanges = objects(
        "../../../tests/specs/specs/inverter",
        tcp(pdus.as_flattened()),
    );
    assert_eq!(items(&exchanges[0]), ["output_power 123.4", "power_sf -1"]);
    assert_eq!(items(&exchanges[1]), ["0"]);
    assert_eq!(items(&exchanges[2]), ["total 13107.3", "frequency 50.00"]);
    assert_eq!(items(&exchanges[3]), ["frequency 50.00", "78"]);
}

#[test]
fn an_address_has_one_name_for_reading_and_another_for_writing() {
    let pdus = [
        ["17 0042 0001 0042 0001 02 0007", "17 02 0009"],
        ["06 0000 0001", "86 02"],
        ["03 0004 0001", "03 02 0005"],
        ["42", "42"],
    ];
    let exchanges = objects(
        "../../../tests/specs/specs/particular",
        tcp(pdus.as_flattened()),
    );
    assert_eq!(items(&exchanges[0]), ["hours 9"]);
    assert_eq!(items(&exchanges[0]["written"]), ["limit 7"]);
    assert_eq!(items(&exchanges[1]), ["0"]);
    assert_eq!(exchanges[1]["exception"], 2);
    assert_eq!(items(&exchanges[2]), ["cell[1] 5"]);
    assert_eq!(items(&exchanges[3]), ["reset_energy null"]);
}

#[test]
fn a_command_is_named_only_with_its_own_payload() {
    let pdus = [["06 0032 0001"; 2], ["06 0032 0002"; 2]];
    let exchanges = objects("meter", tcp(pdus.as_flattened()));
    assert_eq!(
        Vec::from_iter(exchanges.iter().flat_map(items)),
        ["reset null", "50"]
    );
}

#[test]
fn input_with_no_frames_is_a_failure() {
    assert_has(&run("", "", 1).stderr, "no Modbus frame");
    assert_has(&run("--framing tcp", REQUEST, 1).stderr, "no Modbus frame");
    assert_has(
        &run("", [0xD4, 0xC3, 0xB2, 0xA1, 2, 0], 1).stderr,
        "tshark -r",
    );
    assert_has(
        &fails(1, "decode n700 absent.txt"),
        "cannot read absent.txt",
    );
}

#[test]
fn options_that_do_not_apply_are_wrong_usage() {
    for (arguments, problem) in [
        ("n700", "give the traffic"),
        ("n700 - --rtu port", "cannot be used with"),
        ("- --baud 9600", "applies only to --rtu and --ascii"),
        ("- --unit 1", "applies only to a DEVICE"),
        ("--rtu port --framing tcp", "RTU or ASCII"),
        ("--rtu port --data-bits 7", "8 data bits"),
    ] {
        assert_has(&fails(2, &format!("decode {arguments}")), problem);
    }
}
