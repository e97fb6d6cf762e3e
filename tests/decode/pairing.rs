//! A reply gets its request's names only if it can answer no other.

use regbus::devices::n700::N700;
use regbus::io::Traffic;
use regbus::map::DeviceDescriptor;
use regbus::modbus::decode::Decoder;

use crate::common::hex;
use crate::{ASK_OUTPUT, ASK_RAMP, Log, RUN, SIXTY_HERTZ, TEN_SECONDS, decode, sealed};

const OUTPUT: &str = "output_frequency 60.00 Hz";
const RAMP: &str = "acceleration_time 10.0 s";

#[track_caller]
fn rtu(pieces: &[&str]) -> Vec<String> {
    decode(&Decoder::rtu(N700), pieces)
}

#[test]
fn a_late_reply_does_not_get_the_next_requests_name() {
    let frames = [
        ASK_OUTPUT,
        ASK_RAMP,
        SIXTY_HERTZ,
        TEN_SECONDS,
        ASK_RAMP,
        TEN_SECONDS,
    ];
    assert_eq!(rtu(&frames), ["NoReply", "Uncertain", "NoRequest", RAMP]);
}

#[test]
fn noise_that_is_only_as_long_as_a_reply_does_not_settle_its_request() {
    let frames = [ASK_OUTPUT, "FFFFFFFFFFFFFF", ASK_RAMP, SIXTY_HERTZ];
    assert_eq!(rtu(&frames)[1..], ["NoReply", "Uncertain"]);
}

#[test]
fn a_retry_has_its_value_but_may_be_answered_twice() {
    let frames = [ASK_OUTPUT, ASK_OUTPUT, SIXTY_HERTZ, ASK_RAMP, SIXTY_HERTZ];
    assert_eq!(rtu(&frames), ["NoReply", OUTPUT, "Uncertain"]);
}

#[test]
fn a_request_of_another_unit_or_form_leaves_no_doubt() {
    for unanswered in [sealed("02 03 0101 0001"), sealed("01 03 0101 0002")] {
        assert_eq!(
            rtu(&[&unanswered, ASK_RAMP, TEN_SECONDS]),
            ["NoReply", RAMP]
        );
    }
}

#[test]
fn a_damaged_request_takes_its_reply_with_it() {
    for damaged in ["0103020C000145B0", "020C000145B1", "0103"] {
        let noise = format!("noise {damaged}");
        assert_eq!(
            rtu(&[ASK_OUTPUT, damaged, TEN_SECONDS]),
            [&noise, "Uncertain"]
        );
    }
}

#[test]
fn a_damaged_reply_or_a_glitch_costs_no_other_value() {
    let frames = [
        ASK_OUTPUT,
        "0103021771B650",
        ASK_RAMP,
        "00",
        TEN_SECONDS,
        "FF",
    ];
    assert_eq!(
        rtu(&frames),
        [
            "noise 0103021771B650",
            "NoReply",
            "noise 00",
            RAMP,
            "noise FF"
        ]
    );
}

#[test]
fn a_reply_to_a_missed_request_casts_doubt_on_the_next() {
    let frames = [ASK_OUTPUT, &sealed("01 03 04 0000 0000"), TEN_SECONDS];
    assert_eq!(rtu(&frames), ["NoRequest", "Uncertain"]);
}

#[test]
fn a_request_that_looks_like_a_reply_gives_no_value() {
    // Without its last byte, a request for 0x02xx whose CRC ends in 0 is a reply of one register.
    let requests = (1..=32).flat_map(|unit| (0..=255).map(move |low| (unit, low)));
    let mut requests =
        requests.map(|(unit, low)| sealed(&format!("{unit:02X} 03 02{low:02X} 0001")));
    let request = requests.find(|frame| frame.ends_with("00")).unwrap();
    let unit = &request[..2];
    let (first, reply) = (
        sealed(&format!("{unit} 03 0101 0001")),
        sealed(&format!("{unit} 03 02 0064")),
    );
    assert_eq!(
        rtu(&[&first, &request, &reply]),
        ["Uncertain", "noise 00", "NoRequest"]
    );

    assert_eq!(
        rtu(&[&first, &request, &first, &reply]),
        ["Uncertain", "noise 00", "Uncertain"]
    );

    let bare = Decoder::rtu(DeviceDescriptor::UNKNOWN);
    assert_eq!(
        decode(&bare, &[&request, &reply]),
        [format!("0x{} 100", &request[4..8])]
    );

    // A request for coil 0x03xx is as long as a reply of three bytes.
    let frames = [sealed("01 01 0000 0018"), sealed("01 01 0300 0001")];
    assert_eq!(decode(&bare, &[&frames[0], &frames[1]]), ["Uncertain"]);
}

#[test]
fn directions_tell_a_retried_write_from_a_confirmed_one() {
    let (mut decoder, mut log, run) = (Decoder::rtu(N700), Log::default(), hex(RUN));
    for traffic in [
        Traffic::Sent(&run),
        Traffic::Sent(&run),
        Traffic::Received(&run),
    ] {
        decoder.handle_traffic(traffic, |event| log.add(event));
    }
    assert_eq!(
        log.0,
        ["NoReply, run_command forward", "run_command forward"]
    );
}

/// Modbus TCP frames with those transaction ids, and the units and PDUs of those RTU frames.
#[track_caller]
fn tcp(frames: &[(u16, &str)]) -> Vec<String> {
    let wrap = |(id, rtu): &(u16, &str)| {
        let body = &rtu[..rtu.len() - 4];
        format!("{id:04X} 0000 {:04X} {body}", body.len() / 2)
    };
    let frames = Vec::from_iter(frames.iter().map(wrap));
    decode(
        &Decoder::tcp(N700),
        &Vec::from_iter(frames.iter().map(String::as_str)),
    )
}

#[test]
fn transaction_ids_pair_replies_in_any_order() {
    let frames = [
        (1, ASK_OUTPUT),
        (2, ASK_RAMP),
        (2, TEN_SECONDS),
        (3, TEN_SECONDS),
        (1, SIXTY_HERTZ),
    ];
    assert_eq!(tcp(&frames), [RAMP, "NoRequest", OUTPUT]);
}

#[test]
fn two_clients_with_one_transaction_id_are_in_doubt_until_both_have_replies() {
    let overlapping = [
        ASK_OUTPUT,
        ASK_RAMP,
        SIXTY_HERTZ,
        ASK_OUTPUT,
        TEN_SECONDS,
        SIXTY_HERTZ,
    ];
    let frames = [&overlapping[..], &[ASK_RAMP, TEN_SECONDS]].concat();
    let frames = Vec::from_iter(frames.into_iter().map(|frame| (1, frame)));
    assert_eq!(
        tcp(&frames),
        ["NoReply", "Uncertain", "Uncertain", "NoRequest", RAMP]
    );
}
