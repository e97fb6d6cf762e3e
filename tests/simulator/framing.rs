//! Finding requests in a stream of bytes.

use regbus::devices::dv51::{self, Dv51};
use regbus::devices::fda7000::Fda7000;
use regbus::devices::tesys_tera::TesysTera;
use regbus::sim::{Responder, Simulator};

use crate::common::{hex, rtu};
use crate::{frames, line};

fn frame(body: &str) -> Vec<u8> {
    rtu(&hex(body))
}

/// A DV51 as unit 1, and an FDA7000 as unit 2.
fn responder() -> Responder {
    Responder::rtu(line(&Simulator::new(Dv51)).with(2, &Simulator::new(Fda7000)))
}

/// The replies to bytes that silence follows.
fn burst(responder: &mut Responder, bytes: &[u8]) -> Vec<Vec<u8>> {
    let mut replies = responder.handle_received(bytes);
    replies.extend(responder.handle_silence());
    frames(replies)
}

#[test]
fn a_request_survives_a_pause_at_any_byte() {
    let request = frame("01 10 1014 0002 04 000493E0");
    for cut in 0..request.len() {
        let mut responder = responder();
        assert_eq!(burst(&mut responder, &request[..cut]).len(), 0);
        let replies = frames(responder.handle_received(&request[cut..]));
        assert_eq!(replies, [frame("01 10 1014 0002")], "cut at {cut}");
    }
}

#[test]
fn glued_requests_are_cut_by_each_units_dialect() {
    let echoed = [
        "01 06 0002 0001",
        "02 06 0064 00000003",
        "02 46 0898 00000001",
    ]
    .map(frame);
    let stream = echoed.concat().repeat(40);
    let replies = frames(responder().handle_received(&stream));
    assert_eq!(replies.len(), 120);
    assert_eq!(replies.concat(), stream);
}

#[test]
fn a_request_is_found_behind_noise() {
    let request = frame("01 06 0002 0001");
    let mut damaged = request.clone();
    damaged[5] ^= 1;
    let long_start = hex("01 10 0002 0040 80");
    for noise in [
        hex("00"),
        damaged,
        long_start,
        frame("07 03 02 0001"),
        vec![0x10; 5000],
    ] {
        let replies = burst(&mut responder(), &[&*noise, &request].concat());
        assert_eq!(replies, [&*request], "{noise:02X?}");
    }
}

#[test]
fn a_request_that_was_cut_off_takes_no_byte_from_the_next() {
    // Find a write whose last byte is the unit id with which the next request starts.
    let writes = (0..4000).map(|value| frame(&format!("01 06 0002 {value:04X}")));
    let cut = writes.into_iter().find(|write| write[7] == 1).unwrap();
    let mut responder = responder();
    assert_eq!(burst(&mut responder, &cut[..7]).len(), 0);
    let replies = frames(responder.handle_received(&frame("01 03 0002 0001")));
    assert_eq!(replies, [frame("01 03 02 0000")]);
}

#[test]
fn data_that_looks_like_a_request_is_not_one() {
    let drive = Simulator::new(Dv51);
    let mut responder = Responder::rtu(line(&drive));
    let mut replies = Vec::new();
    for unit in [1, 7] {
        let outer = [&[unit], &*hex("10 1014 0004 08"), &frame("01 05 0001 FF00")].concat();
        replies.extend(
            rtu(&outer)
                .chunks(1)
                .flat_map(|byte| responder.handle_received(byte)),
        );
    }
    assert_eq!(frames(replies), [frame("01 90 21")]);
    assert!(!drive.get(dv51::RUN_COMMAND));
}

#[test]
fn the_data_of_another_units_reply_is_no_request() {
    let drive = Simulator::new(Dv51);
    let outer = rtu(&[hex("09 03 08"), frame("01 05 0001 FF00")].concat());
    assert_eq!(burst(&mut Responder::rtu(line(&drive)), &outer).len(), 0);
    assert!(!drive.get(dv51::RUN_COMMAND));
}

#[test]
fn silence_ends_a_request_of_unknown_or_wrong_length() {
    let mut responder = responder();
    for (request, reply) in [
        ("01 2B 0E 01 00", "01 AB 01"),
        ("01 03 0002", "01 83 03"),
        ("01 03 0002 0001 55", "01 83 03"),
        ("02 06 0064 0003", "02 86 03"),
        ("01 08 0000 01020304", "01 08 0000 01020304"),
    ] {
        assert_eq!(responder.handle_received(&frame(request)), []);
        assert!(responder.awaits_silence());
        assert_eq!(frames(responder.handle_silence()), [frame(reply)]);
        assert!(!responder.awaits_silence());
    }
}

#[test]
fn tcp_requests_come_in_pieces_of_any_size() {
    let stream = hex("1234 0000 0006 01 06 0002 0007  1235 0000 0006 01 03 0002 0001");
    let expected = [
        "1234 0000 0006 01 06 0002 0007",
        "1235 0000 0005 01 03 02 0007",
    ]
    .map(hex);
    for size in 1..=stream.len() {
        let mut responder = Responder::tcp(line(&Simulator::new(Dv51)));
        let replies = stream
            .chunks(size)
            .flat_map(|piece| responder.handle_received(piece));
        assert_eq!(frames(replies.collect()), expected);
    }
}

#[test]
fn a_bad_tcp_header_closes_the_connection() {
    let good = "0001 0000 0006 01 03 0002 0001";
    for bad in [
        "0001 0001 0006",
        "0001 0000 0001",
        "0001 0000 00FF",
        "0001 0000 0106",
    ] {
        let mut responder = Responder::tcp(line(&Simulator::new(Dv51)));
        let replies = responder.handle_received(&hex(&[good, bad, good].concat()));
        assert!(replies.len() == 1 && responder.is_closed(), "{bad}");
        responder.reset();
        assert_eq!(responder.handle_received(&hex(good)).len(), 1);
    }
}

#[test]
fn tcp_unit_ids() {
    let ask = |line, unit: &str| {
        let request = hex(&format!("0001 0000 0006 {unit} 03 02BC 0001"));
        frames(Responder::tcp(line).handle_received(&request)).concat()[6..].to_vec()
    };
    let alone = line(&Simulator::new(TesysTera));
    assert_eq!(ask(alone.clone(), "FF"), hex("FF 03 02 0000"));
    assert_eq!(ask(alone.clone(), "00"), hex("00 03 02 0000"));
    assert_eq!(ask(alone.clone(), "02"), hex("02 83 0B"));
    assert_eq!(
        ask(alone.with(2, &Simulator::new(Dv51)), "FF"),
        hex("FF 83 0B")
    );
}

#[test]
fn ascii_requests_are_found_amid_noise_and_datagrams_stand_alone() {
    use crate::common::ascii;
    use regbus::devices::dv51::Dv51;

    let mut responder = Responder::ascii(crate::line(&Simulator::new(Dv51)));
    let write = ascii(&hex("01 06 0002 0007"));
    let stream = [&[b'7'; 900][..], b":0106:010600020007F1\r\n", &write].concat();
    let replies = stream
        .chunks(5)
        .flat_map(|piece| frames(responder.handle_received(piece)));
    assert_eq!(Vec::from_iter(replies), [write]);

    let mut responder = Responder::udp(crate::line(&Simulator::new(Dv51)));
    let write = hex("0007 0000 0006 01 06 0002 0007");
    for broken in [&write[..9], &write[9..], &write.repeat(2)] {
        assert_eq!(responder.handle_received(broken), []);
    }
    assert_eq!(frames(responder.handle_received(&write)), [write]);
}
