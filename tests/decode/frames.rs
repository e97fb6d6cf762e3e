//! Frames are found in noise, and across silences.

use regbus::devices::n700::N700;
use regbus::map::DeviceDescriptor;
use regbus::modbus::decode::Decoder;

use crate::common::{ascii, hex};
use crate::{ASK_OUTPUT, Log, SIXTY_HERTZ, apart, decode, sealed};

const OUTPUT: &str = "output_frequency 60.00 Hz";

#[test]
fn noise_that_announces_a_long_frame_holds_nothing_back_past_a_silence() {
    let (mut decoder, mut log) = (Decoder::rtu(N700), Log::default());
    for piece in ["0103F0", ASK_OUTPUT, SIXTY_HERTZ] {
        decoder.handle_received(&hex(piece), |event| log.add(event));
        decoder.handle_silence(|event| log.add(event));
    }
    assert_eq!(log.0, ["noise 0103F0", OUTPUT]);
}

#[test]
fn a_frame_survives_a_silence_after_each_byte() {
    let rtu = hex(&[ASK_OUTPUT, SIXTY_HERTZ].concat());
    let tcp = hex("0001 0000 0006 01 03 0101 0001  0001 0000 0005 01 03 02 1770");
    let text = [ascii(&hex("01 03 0101 0001")), ascii(&hex("01 03 02 1770"))].concat();
    for (decoder, bytes) in [
        (Decoder::rtu(N700), rtu),
        (Decoder::tcp(N700), tcp),
        (Decoder::ascii(N700), text),
    ] {
        assert_eq!(
            apart(&decoder, &Vec::from_iter(bytes.chunks(1).map(Vec::from))),
            [OUTPUT]
        );
    }
}

#[test]
fn a_frame_within_a_replys_data_is_data() {
    let frames = [
        sealed("01 03 0000 0004"),
        sealed(&format!("01 03 08 {ASK_OUTPUT}")),
    ];
    assert_eq!(
        decode(
            &Decoder::rtu(DeviceDescriptor::UNKNOWN),
            &[&frames[0], &frames[1]]
        ),
        ["0x0000 259, 0x0001 257, 0x0002 1, 0x0003 54326"]
    );
}

#[test]
fn the_standards_examples_of_functions_23_and_43_decode() {
    let frames = [
        "17 0003 0006 000E 0003 06 00FF 00FF 00FF",
        "17 0C 00FE 0ACD 0001 0003 000D 00FF",
        "2B 0E 01 00",
        "2B 0E 01 01 00 00 01 02 05 56322E3131",
    ];
    let frames = frames.map(|pdu| sealed(&format!("01 {pdu}")));
    let written = "0x000E 255, 0x000F 255, 0x0010 255";
    let read = "0x0003 254, 0x0004 2765, 0x0005 1, 0x0006 3, 0x0007 13, 0x0008 255";
    assert_eq!(
        decode(
            &Decoder::rtu(DeviceDescriptor::UNKNOWN),
            &frames.each_ref().map(String::as_str)
        ),
        [&format!("{written}, {read}"), ""]
    );
}

#[test]
fn a_tcp_reply_that_was_cut_short_is_not_made_whole_by_the_next_frame() {
    let (ask, cut) = (
        "0001 0000 0006 01 03 0101 0001",
        "0001 0000 0005 01 03 02 17",
    );
    let next = [
        "0002 0000 0006 01 03 0101 0001",
        "0002 0000 0005 01 03 02 1770",
    ];
    assert_eq!(
        decode(&Decoder::tcp(N700), &[ask, cut, next[0], next[1]]),
        ["noise 00010000000501030217", OUTPUT, "NoReply"]
    );

    // Here just as many bytes are missing as the next segment has.
    let (ask, cut) = ("0001 0000 0006 01 03 0101 0006", "0001 0000 000F 01 03 0C");
    assert_eq!(
        apart(&Decoder::tcp(N700), &[ask, cut, next[0], next[1]].map(hex)),
        ["noise 00010000000F01030C", OUTPUT, "NoReply"]
    );
}
