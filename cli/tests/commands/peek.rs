use std::io::{Read, Write};
use std::net::TcpListener;
use std::thread;

use regbus::devices::dv51::Dv51;
use regbus::sim::Simulator;
use serde_json::json;

use crate::process::{assert_has, fails, json, ok, serve};

/// A Modbus TCP device that answers only `request`, and the options that reach it.
fn device(request: [u8; 5], reply: &'static [u8]) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let link = format!("--tcp {}", listener.local_addr().unwrap());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let mut frame = [0; 12];
            while stream.read_exact(&mut frame).is_ok() && frame[7..] == request {
                let header = [&frame[..5], &[reply.len() as u8 + 1, frame[6]]].concat();
                stream.write_all(&[&header, reply].concat()).unwrap();
            }
        }
    });
    link
}

// The expected numbers are those of Python's `struct.unpack`.

#[test]
fn it_shows_words_and_each_type_in_each_order() {
    let link = device([4, 0, 0x6B, 0, 2], &[4, 4, 0xC4, 0x9A, 0x50, 0x00]);
    let peek = format!("peek 0x6B --count 2 --table input {link} --timeout 30s");
    assert_eq!(
        ok(&peek).stdout,
        r#"ADDRESS     HEX   U16    I16
0x006B 107  C49A  50330  -15206
0x006C 108  5000  20480  20480

U32         ABCD        CDAB        BADC        DCBA
0x006B 107  3298447360  1342227610  2596536400  5282500

I32         ABCD        CDAB        BADC         DCBA
0x006B 107  -996519936  1342227610  -1698430896  5282500

F32         ABCD     CDAB          BADC            DCBA
0x006B 107  -1234.5  8641473000.0  -8.1064205e-23  7.402359e-39

TEXT
ABCD  "..P."
BADC  "...P"
"#
    );
    let objects = json(&format!("{peek} --json"));
    assert_eq!(objects[0]["f32"]["ABCD"].to_string(), "-1234.5");
    assert_eq!(
        objects[1],
        json!({
            "address": 108, "hex": "5000", "u16": 20480, "i16": 20480, "text": "P\\x00",
            "u32": null, "i32": null, "f32": null,
        })
    );
}

#[test]
fn it_shows_bits() {
    // The DV51 manual's example of function 1.
    let link = device([1, 0, 7, 0, 6], &[1, 1, 0x17]);
    let bits = json(&format!(
        "peek 7 --count 6 --table coil {link} --timeout 30s --json"
    ));
    let expected = (7..).zip([true, true, true, false, true, false]);
    let expected = expected.map(|(address, bit)| json!({"address": address, "bit": bit}));
    assert_eq!(bits, serde_json::Value::from_iter(expected));
}

#[test]
fn it_finds_out_that_registers_have_four_bytes() {
    // The FDA7000 manual's two floats, in section 6.1.
    let reply = &[3, 8, 0x44, 0x9A, 0x50, 0, 0xC4, 0x9A, 0x50, 0];
    let link = device([3, 0, 0x6B, 0, 2], reply);
    let objects = json(&format!(
        "peek 107 --count 2 {link} --timeout 2s --retries 0 --json"
    ));
    let floats = [0, 1].map(|index| objects[index]["f32"]["ABCD"].to_string());
    assert_eq!(floats, ["1234.5", "-1234.5"]);
    assert_eq!(objects[0]["hex"], "449A5000");
}

#[test]
fn a_refused_register_number_gets_its_address() {
    let (_server, link) = serve(&Simulator::new(Dv51));
    let told = fails(1, &format!("peek 40108 {link} --timeout 30s"));
    assert_has(&told, "try `peek 107 --table holding`");
}

#[test]
fn what_no_request_can_ask_is_wrong_usage() {
    for (arguments, problem) in [
        ("0 --count 126 --sim", "at most 125"),
        ("0 --count 2001 --table coil --sim", "at most 2000"),
        ("0 --count 0 --sim", "--count"),
        ("0xFFFF --count 2 --sim", "past the last address"),
        ("400001 --sim", "0 to 65535"),
        ("0 --order CDAB --sim", "--order does not apply"),
        ("0 --enip 127.0.0.1:1", "takes a Modbus link"),
    ] {
        assert_has(&fails(2, &format!("peek {arguments}")), problem);
    }
}
