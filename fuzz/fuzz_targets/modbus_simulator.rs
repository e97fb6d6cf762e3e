//! The simulator's Modbus side.
//!
//! Each reply is a sound frame that fits its request, no register takes a value out of its range, a
//! refused request changes nothing, and a sound request is answered after any noise.

#![no_main]

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use regbus::sim::{Line, Responder};
use regbus_fuzz::{
    modbus::{Shape, Wire},
    pick::{self, Damage, Device, Row},
};

const FUNCTIONS: [u8; 14] = [3, 1, 2, 4, 5, 6, 8, 15, 16, 23, 43, 0x46, 0x49, 0x50];

/// A request in good form, near a real address.
#[derive(Arbitrary, Debug)]
struct Pdu {
    function: u8,
    row: Row,
    shift: Option<i8>,
    count: Option<u8>,
    data: Vec<u8>,
    damage: Damage,
}

impl Pdu {
    fn bytes(&self, device: Device) -> Vec<u8> {
        let span = self.row.of(device).span();
        let address = span
            .map_or(0xFFFF, |span| span.first)
            .wrapping_add_signed(self.shift.unwrap_or(0).into());
        let count = self
            .count
            .unwrap_or(span.map_or(1, |span| span.count() as u8));
        let [high, low] = address.to_be_bytes();
        let width = usize::from(device.dialect.register_bytes);
        let many = |len: usize| {
            [
                &[high, low, 0, count, len as u8],
                &*pick::sized(&self.data, len),
            ]
            .concat()
        };
        let function = FUNCTIONS[usize::from(self.function) % FUNCTIONS.len()];
        let data = match function {
            1..=4 => vec![high, low, 0, count],
            15 if device.dialect.pad_coil_bytes => many(usize::from(count).div_ceil(16) * 2),
            15 => many(count.div_ceil(8).into()),
            43 => vec![0x0E, count, low],
            16 => many(usize::from(count) * width),
            23 => [vec![high, low, 0, count], many(usize::from(count) * width)].concat(),
            _ => [vec![high, low], pick::sized(&self.data, width)].concat(),
        };
        self.damage.apply([vec![function], data].concat())
    }
}

#[derive(Arbitrary, Debug)]
enum Action {
    /// To the bare device.
    Ask(Pdu),
    /// On the line, in pieces of some size.
    Frame {
        unit: Option<u8>,
        pdu: Pdu,
        damage: Damage,
        piece: u8,
    },
    Noise(Vec<u8>),
    Silence,
}

fuzz_target!(|input: (u8, u8, Vec<Action>)| {
    let (device, framing, actions) = input;
    let device = pick::device(device);
    // The twin is spared the requests that are refused.
    let [bare, twin, served] = [device; 3].map(pick::simulator);
    let line = Line::new().with(1, &served);
    let (wire, mut responder) = match framing % 4 {
        0 => (Wire::Rtu, Responder::rtu(line)),
        1 => (Wire::Tcp, Responder::tcp(line)),
        2 => (Wire::Ascii, Responder::ascii(line)),
        _ => (Wire::Tcp, Responder::udp(line)),
    };

    for action in actions {
        let replies = match action {
            Action::Ask(pdu) => {
                let pdu = pdu.bytes(device);
                let Some(reply) = bare.answer(&pdu) else {
                    assert!(pdu.is_empty() || !device.dialect.exception_replies);
                    continue;
                };
                assert!(reply.len() <= 253);
                assert!(
                    Shape::of(&pdu, device.dialect.register_bytes).allows(pdu[0], &reply),
                    "{pdu:?} got {reply:?}"
                );
                if reply[0] < 0x80 {
                    assert_eq!(twin.answer(&pdu), Some(reply));
                }
                continue;
            }
            Action::Frame {
                unit,
                pdu,
                damage,
                piece,
            } => {
                let frame = damage.apply(wire.frame(7, unit.unwrap_or(1), &pdu.bytes(device)));
                let pieces = frame.chunks(256 - usize::from(piece));
                pieces
                    .flat_map(|piece| responder.handle_received(piece))
                    .collect()
            }
            Action::Noise(bytes) => responder.handle_received(&bytes),
            Action::Silence => responder.handle_silence(),
        };
        for reply in replies {
            assert_eq!(wire.open(&reply.bytes).1, reply.unit);
        }
        if responder.is_closed() {
            responder.reset();
        }
    }

    if wire == Wire::Tcp {
        responder.reset();
    }
    responder.handle_silence();
    let span = device.readable[0];
    let [high, low] = span.first.to_be_bytes();
    let read = [if span.table.holds_bits() { 1 } else { 3 }, high, low, 0, 1];
    let mut replies = responder.handle_received(&wire.frame(7, 1, &read));
    replies.extend(responder.handle_silence());
    let expected = wire.frame(7, 1, &served.answer(&read).unwrap());
    assert_eq!(replies.pop().map(|reply| reply.bytes), Some(expected));
});
