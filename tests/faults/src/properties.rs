//! Arbitrary bytes and calls, for the client and for `Request`.

use proptest::collection::vec;
use proptest::prelude::*;
use regbus::Error;
use regbus::exchange::{Instant, Machine, Step};
use regbus::map::Modbus;
use regbus::modbus::{Client, Format, ReplyShape, Request, Rtu, Tcp};

use crate::meter::{self, WORD};
use crate::rig::{Arrival, MS, Wire, on_each_link};
use crate::{device, seeded};

/// The first request on each framing, as far as [`Wire::reply`] looks at it.
fn first_request(wire: Wire) -> &'static [u8] {
    match wire {
        Wire::Rtu => &[1],
        Wire::Ascii => b":01FF\r\n",
        Wire::Tcp | Wire::Udp => &[0, 1, 0, 0, 0, 0, 1],
    }
}

/// The sound reply to the first read of one word.
fn reply(wire: Wire, word: u16) -> Vec<u8> {
    let [high, low] = word.to_be_bytes();
    wire.reply(first_request(wire), &[3, 2, high, low])
}

/// Mostly frames that are right or nearly so, since uniform bytes never get past a header.
fn bytes() -> impl Strategy<Value = Vec<u8>> {
    let byte = || prop_oneof![0..6_u8, Just(0x83), any::<u8>()];
    let wire = || prop_oneof![Just(Wire::Rtu), Just(Wire::Ascii), Just(Wire::Tcp)];
    let frame = prop_oneof![
        (wire(), any::<u16>()).prop_map(|(wire, word)| reply(wire, word)),
        (wire(), vec(byte(), 0..6)).prop_map(|(wire, pdu)| wire.reply(first_request(wire), &pdu)),
    ];
    let changed = (frame.clone(), 0..12_usize, vec(byte(), 0..3), 0..3_usize).prop_map(
        |(mut frame, at, inserted, removed)| {
            frame.splice(at.min(frame.len())..frame.len().min(at + removed), inserted);
            frame
        },
    );
    prop_oneof![3 => frame, 3 => changed, 1 => vec(byte(), 0..300)]
}

#[derive(Clone, Debug)]
enum Call {
    Poll,
    Sent,
    Receive(Vec<u8>),
    Disconnect,
    Wait(u32),
    Restart,
}

fn calls() -> impl Strategy<Value = Vec<Call>> {
    let call = prop_oneof![
        8 => Just(Call::Poll),
        1 => Just(Call::Sent),
        2 => bytes().prop_map(Call::Receive),
        1 => Just(Call::Disconnect),
        4 => prop_oneof![0..700_000_u32, any::<u32>()].prop_map(Call::Wait),
        1 => Just(Call::Restart),
    ];
    vec(call, 0..60)
}

fn assert_sends_a_command_once(mut client: impl Machine<Protocol = Modbus>, calls: &[Call]) {
    let command = || device().execute(meter::RESET);
    let (mut exchange, mut micros, mut is_sent) = (client.start(command()), 0_u32, false);
    for call in calls {
        let now = Instant::from_micros(micros);
        match call {
            Call::Poll => match client.poll(&mut exchange, now) {
                Step::Transmit(_) => assert!(!std::mem::replace(&mut is_sent, true)),
                Step::Receive { until } => assert!(now.until(until).as_millis() < 1100),
                Step::Done(Err(Error::OutcomeUnknown(_))) => assert!(is_sent),
                Step::Done(Err(Error::Timeout(_))) => panic!("a command's outcome is unknown"),
                Step::Done(Err(Error::Disconnected(_) | Error::LineBusy)) => assert!(!is_sent),
                Step::Done(_) | Step::Reconnect => {}
            },
            Call::Sent => client.handle_sent(now),
            Call::Receive(bytes) => client.handle_received(bytes, now),
            Call::Disconnect => client.handle_disconnect(),
            Call::Wait(wait) => micros = micros.wrapping_add(*wait),
            Call::Restart => (exchange, is_sent) = (client.start(command()), false),
        }
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_value_is_one_that_came_in_a_sound_reply(pieces in vec(bytes(), 0..4)) {
        let stream = pieces.concat();
        on_each_link!(|new| {
            let mut rig = new();
            let arrivals: Vec<Arrival> = pieces.iter().map(|piece| (MS, Some(piece.clone()))).collect();
            match rig.run(device().read(meter::FIRST), arrivals) {
                Ok(word) => {
                    let sound = reply(rig.link.wire, word);
                    assert!(stream.windows(sound.len()).any(|window| window == sound));
                }
                Err(Error::Timeout(seen)) => assert_eq!(seen.is_empty(), stream.is_empty()),
                Err(error) => assert!(matches!(error, Error::Exception(_) | Error::Disconnected(_))),
            }
            rig.link.coming.clear();
            rig.assert_recovers();
        });
    }

    #[test]
    fn no_order_of_calls_repeats_a_command(calls in calls()) {
        assert_sends_a_command_once(Client::rtu(9600), &calls);
        assert_sends_a_command_once(Client::<_, 8>::new(Rtu::new(9600).with_echo(true)), &calls);
        assert_sends_a_command_once(Client::rtu_over_tcp(), &calls);
        assert_sends_a_command_once(Client::<_, 12>::new(Tcp::new()), &calls);
    }

    #[test]
    fn a_request_decodes_its_sound_reply_and_nothing_else(frame in bytes()) {
        for (wire, format, at) in [(Wire::Rtu, Format::Rtu, 3), (Wire::Tcp, Format::Tcp(1), 9)] {
            let word = frame.get(at..at + 2).map(|word| u16::from_be_bytes([word[0], word[1]]));
            let request = Request::new(device().read(WORD.at::<0>()), format).unwrap();
            let expected = word.filter(|word| frame == reply(wire, *word));
            assert_eq!(request.decode(&frame).ok(), expected);
        }
    }

    #[test]
    fn a_custom_request_takes_any_pdu_and_shape(
        pdu in prop_oneof![vec(0..6_u8, 0..6), vec(any::<u8>(), 250..260)],
        len in prop_oneof![0..4_u8, 248..=255_u8],
        is_counted: bool,
        other in bytes(),
    ) {
        let shape = if is_counted { ReplyShape::Counted(len) } else { ReplyShape::Echo(len) };
        let new = || Request::new(device().custom(&pdu, shape), Format::Pdu);
        if let Ok(request) = new() {
            assert_eq!(request.bytes(), pdu);
            let (start, data) = match shape {
                ReplyShape::Counted(_) => (vec![pdu[0], len], vec![7; len.into()]),
                _ => (vec![pdu[0]], pdu[1..=len.into()].to_vec()),
            };
            assert_eq!(*request.decode(&[&start[..], &data].concat()).unwrap(), data);
            if let Ok(data) = new().unwrap().decode(&other) {
                assert_eq!(other, [&start[..], &data].concat());
            }
        }
    }
}
