//! The typed server of a device with every kind of row. No refused request may reach its handler, and
//! no bytes on any framing may leave the server stuck or make it send a broken frame.

#![no_main]

use libfuzzer_sys::fuzz_target;
use regbus::exchange::Instant;
use regbus::modbus::{Ascii, Rtu, Tcp, Udp, crc16};
use regbus::server::{Handler, LocalDevice, Rejection, Server, ServerFraming, Step, Write};

regbus::include_device!(kinds);

use kinds::Kinds;

/// Counts the writes that take effect, and checks the ranges of some rows.
struct Counter(u32);

impl Handler<Kinds> for Counter {
    fn write(&mut self, write: &mut Write<'_, Kinds>) -> Result<(), Rejection> {
        let state = write.state();
        assert!(state.get(kinds::SHOWN) <= 100 && state.get(kinds::DIGITS).is_some());
        assert!((0.0..=400.0).contains(&state.get(kinds::REAL).get()));
        assert!(
            kinds::CHANNEL_GAIN
                .iter()
                .all(|gain| (1..=9).contains(&state.get(gain)))
        );
        self.0 += 1;
        Ok(())
    }
}

type Device = LocalDevice<Kinds, Counter>;

fuzz_target!(|input: &[u8]| {
    let [framing, ref rest @ ..] = *input else {
        return;
    };
    let device = &mut Device::new(1, Counter(0)).with_identification(&[(0, "a"), (0x80, "b")]);
    match framing % 8 {
        0 => feed(
            Rtu::new(9600).with_echo(framing > 127),
            device,
            rest,
            |frame| crc16(frame) == 0,
        ),
        1 => feed(Ascii::new(9600), device, rest, |frame| {
            frame.starts_with(b":01")
        }),
        2 => feed(Tcp::new(), device, rest, is_tcp),
        3 => feed(Udp::new(), device, rest, is_tcp),
        _ => pieces(rest).for_each(|pdu| answer(device, pdu)),
    }
});

/// Cuts the input into pieces, each of which follows a byte with its length.
fn pieces(mut input: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let len = usize::from(*input.split_off_first()?);
        input.split_off(..len.min(input.len()))
    })
}

fn answer(device: &mut Device, pdu: &[u8]) {
    let writes = device.handler().0;
    let mut buffer = [0; 253];
    match *device.answer(pdu, &mut buffer).unwrap_or_default() {
        [] => assert!(pdu.is_empty()),
        [function @ 0x80..=0xFF, code] => {
            assert!(function == pdu[0] | 0x80 && (1..=3).contains(&code));
            assert_eq!(device.handler().0, writes);
        }
        [function, ..] => assert_eq!(function, pdu[0]),
    }
}

fn is_tcp(frame: &[u8]) -> bool {
    frame[2..6] == [0, 0, 0, (frame.len() - 6) as u8]
}

/// A piece's first byte is the pause before it, and says whether the rest gets a CRC.
fn feed(
    framing: impl ServerFraming,
    device: &mut Device,
    input: &[u8],
    is_sound: fn(&[u8]) -> bool,
) {
    let (mut server, mut micros) = (Server::new(framing), 0);
    for (pause, piece) in pieces(input).filter_map(<[u8]>::split_first) {
        micros += u32::from(*pause) * 400;
        let (now, crc) = (Instant::from_micros(micros), crc16(piece).to_le_bytes());
        let bytes = [piece, &crc[..usize::from(pause & 1) * 2]].concat();
        let mut bytes = &*bytes;
        loop {
            match server.poll(device, now) {
                Step::Transmit(frame) => assert!(is_sound(frame)),
                Step::Close => server.reset(),
                Step::Receive { until } => {
                    assert!(until.is_none_or(|until| !now.has_reached(until)));
                    if bytes.is_empty() {
                        break;
                    }
                    let taken = server.handle_received(bytes, now);
                    assert!(taken > 0);
                    bytes = &bytes[taken..];
                }
            }
        }
    }
}
