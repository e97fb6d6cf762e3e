//! Modbus ASCII.

use regbus::Error;
use regbus::map::Refusal;
use regbus::modbus::{Ascii, Client, Format, Request};

use crate::common::{self, hex};
use crate::meter::{self, BANK};
use crate::rig::{CHARACTER, Rig, Wire, ascii, message, soon};
use crate::{device, slow};

const ASK: &[u8] = b":010300000001FB\r\n";
const IS_42: &[u8] = b":010302002AD0\r\n";

fn level() -> impl regbus::exchange::Operation<regbus::map::Modbus, Output = u16> {
    regbus::Target::<slow::Slow>::new(1).read(slow::LEVEL)
}

#[test]
fn a_read_by_a_client_and_by_a_request() {
    let mut rig = ascii();
    assert_eq!(rig.run(level(), [soon(IS_42)]), Ok(42));
    assert_eq!(rig.link.frames(), [ASK]);

    let request = || Request::new(level(), Format::Ascii).unwrap();
    assert_eq!(request().bytes(), ASK);
    assert_eq!(request().decode(IS_42), Ok(42));
    let damaged = request().decode(b":010302002BD0\r\n");
    assert_eq!(message(damaged), "bad reply: a frame had a bad LRC");
}

#[test]
fn a_reply_is_found_in_pieces_in_small_letters_and_after_half_a_frame() {
    let stream = b"\0\xFF:0103:010302002ad0\r\n";
    assert_eq!(
        ascii().run(level(), stream.map(|byte| soon([byte]))),
        Ok(42)
    );
}

#[test]
fn a_timeout_names_what_came() {
    for (came, cause) in [
        (&b":010302002AD1\r\n"[..], "a frame had a bad LRC"),
        (b":010302002AD0\r", "a frame was cut short"),
        (b":010302002AD\r\n", "a frame was cut short"),
        (b":\r\n", "a frame was cut short"),
        (b":010302002AD0\n", "bytes came that were no frame"),
        (b":01030200+AF0\r\n", "bytes came that were no frame"),
        (
            b"\x01\x03\x02\x00\x2A\x39\x9B",
            "bytes came that were no frame",
        ),
        (b":070302002ACA\r\n", "unit 7 answered"),
        (
            b":010402002ACF\r\n",
            "a reply had the wrong function or length",
        ),
        (ASK, "the request came back, so the adapter echoes"),
    ] {
        let mut rig = ascii();
        assert_eq!(
            message(rig.run(level(), [soon(came)])),
            format!("timeout: {cause}")
        );
        rig.assert_recovers();
    }
    let endless = [&b":"[..], &[b'0'; 70_000], b"\r\n", IS_42].concat();
    assert_eq!(ascii().run(level(), [soon(endless)]), Ok(42));
}

#[test]
fn an_echo_is_not_taken_for_the_reply_to_a_write() {
    let client: Client<Ascii> = Client::new(Ascii::new(9600).with_echo(true));
    let mut rig = Rig::new(client, Wire::Ascii, CHARACTER);
    let write = || device().write(meter::LIMIT, 7);
    assert_eq!(
        message(rig.run(write(), [])),
        "timeout: the adapter's echo did not come"
    );
    rig.link.echoes = true;
    assert_eq!(message(rig.run(write(), [])), "timeout: nothing came");
    assert_eq!(
        rig.run_with(write(), &mut |request| vec![soon(request)]),
        Ok(())
    );
}

#[test]
fn a_long_read_needs_the_long_buffer() {
    let read = || device().read(BANK.first::<64>());
    let reply = common::ascii(&[hex("01 03 80"), vec![0xAB; 128]].concat());
    assert_eq!(ascii().run(read(), [soon(reply)]), Ok([0xABAB; 64]));

    let short: Client<Ascii> = Client::new(Ascii::new(9600));
    let refused = Rig::new(short, Wire::Ascii, CHARACTER).run(read(), []);
    assert_eq!(refused, Err(Error::Refused(Refusal::TooLong)));
}
