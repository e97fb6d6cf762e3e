//! Seeded property tests. Each register holds a number that only its own address gives, so a value
//! under a wrong address shows.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use regbus::devices::{dv51::Dv51, fda7000::Fda7000, n700::N700};
use regbus::map::DeviceDescriptor;
use regbus::modbus::decode::{Decoder, Event, Item, Outcome};

use crate::common::{ascii, rtu};
use crate::{Log, apart};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Wire {
    Rtu,
    Ascii,
    /// The client counts its transaction ids up by this.
    Tcp(u16),
}

impl Wire {
    fn decoder(self, device: &'static DeviceDescriptor) -> Decoder {
        match self {
            Self::Rtu => Decoder::rtu(device),
            Self::Ascii => Decoder::ascii(device),
            Self::Tcp(_) => Decoder::tcp(device),
        }
    }

    fn frame(self, exchange: usize, body: &[u8]) -> Vec<u8> {
        match self {
            Self::Rtu => rtu(body),
            Self::Ascii => ascii(body),
            Self::Tcp(step) => {
                let header = [exchange as u16 * step, 0, body.len() as u16].map(u16::to_be_bytes);
                [header.as_flattened(), body].concat()
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Read {
    unit: u8,
    address: u16,
    count: u8,
}

fn held(unit: u8, address: u16) -> u16 {
    address.wrapping_mul(40_503).wrapping_add(unit.into())
}

impl Read {
    fn frames(self, wire: Wire, exchange: usize) -> [Vec<u8>; 2] {
        let [high, low] = self.address.to_be_bytes();
        let mut reply = vec![self.unit, 3, 2 * self.count];
        let addresses = (self.address..).take(self.count.into());
        reply.extend(addresses.flat_map(|address| held(self.unit, address).to_be_bytes()));
        [&[self.unit, 3, high, low, 0, self.count], &reply[..]].map(|it| wire.frame(exchange, it))
    }
}

/// What befalls an exchange. A number chooses the request or the reply.
#[derive(Clone, Debug)]
enum Fault {
    None,
    Noise(usize, Vec<u8>),
    Flip(usize, Index),
    Cut(usize, Index),
    NoReply,
    /// The reply comes after the next request.
    Late,
}

fn wires() -> impl Strategy<Value = Wire> {
    select(&[
        Wire::Rtu,
        Wire::Rtu,
        Wire::Ascii,
        Wire::Tcp(1),
        Wire::Tcp(0),
    ])
}

/// Few units and lengths, so that many replies fit many requests.
fn reads() -> impl Strategy<Value = Read> {
    let count = prop_oneof![8 => 1..3_u8, 1 => 1..=125_u8];
    (1..3_u8, 0..0x0600_u16, count).prop_map(|(unit, address, count)| Read {
        unit,
        address,
        count,
    })
}

fn noise() -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![any::<u8>(), 0..7_u8, select(b":\r\n0A")], 1..20)
}

fn faults() -> impl Strategy<Value = Fault> {
    prop_oneof![
        5 => Just(Fault::None),
        1 => (0..2_usize, noise()).prop_map(|(frame, noise)| Fault::Noise(frame, noise)),
        1 => (0..2_usize, any::<Index>()).prop_map(|(frame, at)| Fault::Flip(frame, at)),
        1 => (0..2_usize, any::<Index>()).prop_map(|(frame, at)| Fault::Cut(frame, at)),
        1 => Just(Fault::NoReply),
        1 => Just(Fault::Late),
    ]
}

/// The frames and the noise of those exchanges, starting `skip` into the first frame.
fn traffic(wire: Wire, script: &[(Read, Fault)], skip: Index) -> Vec<Vec<u8>> {
    let (mut pieces, mut late) = (Vec::new(), None);
    for (exchange, (read, fault)) in script.iter().enumerate() {
        let mut frames = read.frames(wire, exchange).map(|frame| vec![frame]);
        let overdue = late.take();
        match fault {
            // Two scraps that add up to a TCP frame are just like its two segments.
            _ if matches!(
                (wire, &script[..exchange]),
                (Wire::Tcp(_), [.., (_, Fault::Cut(..))])
            ) => {}
            Fault::Noise(frame, noise) => frames[*frame].insert(0, noise.clone()),
            // TCP has a checksum of its own.
            Fault::Flip(frame, at) if !matches!(wire, Wire::Tcp(_)) => {
                *at.get_mut(&mut frames[*frame][0]) ^= 0x10;
            }
            Fault::Cut(frame, at) => {
                let frame = &mut frames[*frame][0];
                frame.truncate(1 + at.index(frame.len() - 1));
            }
            Fault::NoReply => frames[1].clear(),
            // A device that stays a reply behind leaves no sign, and nor does a request from before
            // the start.
            Fault::Late if overdue.is_none() && exchange > 0 => late = frames[1].pop(),
            _ => {}
        }
        let [request, reply] = frames;
        pieces.extend(request.into_iter().chain(overdue).chain(reply));
    }
    let skip = skip.index(pieces[0].len());
    pieces[0].drain(..skip);
    pieces
}

/// Checks each value, and returns how many exchanges had values, and how many bytes were reported.
fn check(wire: Wire, pieces: &[Vec<u8>]) -> (usize, usize) {
    let (mut answered, mut bytes) = (0, 0);
    let mut check = |event: Event<'_>| match event {
        Event::Exchange(exchange) => {
            answered += usize::from(exchange.outcome() == Outcome::Answered);
            for item in exchange.read() {
                let Item::Unnamed { address, raw } = item else {
                    panic!("{item:?}")
                };
                assert_eq!(raw, held(exchange.unit(), address).into(), "{exchange:?}");
            }
            for pdu in exchange.request().into_iter().chain(exchange.reply()) {
                bytes += wire.frame(0, &[&[0], pdu].concat()).len();
            }
        }
        Event::Noise(noise) => bytes += noise.len(),
        _ => unreachable!(),
    };
    let mut decoder = wire.decoder(DeviceDescriptor::UNKNOWN);
    for piece in pieces {
        decoder.handle_received(piece, &mut check);
        decoder.handle_silence(&mut check);
    }
    decoder.flush(&mut check);
    (answered, bytes)
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_fault_moves_a_value_or_loses_a_byte(
        wire in wires(), script in vec((reads(), faults()), 1..12), skip: Index,
    ) {
        let pieces = traffic(wire, &script, skip);
        let run = pieces.concat();
        prop_assert_eq!(check(wire, &pieces).1, run.len());
        // Only the ends of segments show that a TCP frame was cut short.
        if !matches!(wire, Wire::Tcp(_)) {
            prop_assert_eq!(check(wire, std::slice::from_ref(&run)).1, run.len());
        }
    }

    /// Noise passes a CRC by chance, which costs an exchange in about one case of 5000.
    #[test]
    fn exchanges_are_found_after_a_start_in_mid_frame_and_between_noise(
        wire in wires(), script in vec((reads(), noise()), 2..8), skip: Index,
    ) {
        let mut pieces = Vec::new();
        for (exchange, (read, noise)) in script.iter().enumerate() {
            pieces.extend(read.frames(wire, exchange));
            pieces.push(noise.clone());
        }
        let skip = 1 + skip.index(pieces[0].len() - 1);
        pieces[0].drain(..skip);
        // One reply in thousands is also a sound request, with a byte more or less.
        let is_ambiguous = |piece: &Vec<u8>| wire == Wire::Rtu && matches!(piece[..], [_, 3, 2 | 4, _, 0, 0..=125, ..]);
        prop_assume!(!pieces.iter().skip(1).step_by(3).any(is_ambiguous));
        prop_assert_eq!(check(wire, &pieces).0, script.len() - 1);
        if !matches!(wire, Wire::Tcp(_)) {
            prop_assert_eq!(check(wire, &[pieces.concat()]).0, script.len() - 1);
        }
    }

    #[test]
    fn any_split_of_any_bytes_gives_the_same_events(
        wire in wires(),
        device in select(&[N700::DESCRIPTOR, Fda7000::DESCRIPTOR, Dv51::DESCRIPTOR]),
        parts in vec((any::<bool>(), select(&[1, 3, 5, 6, 8, 15, 16, 23, 43, 0x50, 0x83]), noise()), 0..20),
        sizes in vec(1..40_usize, 1..8),
    ) {
        let part = |(is_framed, function, data): &(bool, u8, Vec<u8>)| match is_framed {
            true => wire.frame(0, &[&[1, *function], &data[..]].concat()),
            false => data.clone(),
        };
        let run = Vec::from_iter(parts.iter().flat_map(part));
        let (mut decoder, mut log, mut rest) = (wire.decoder(device), Log::default(), &run[..]);
        let whole = apart(&decoder, std::slice::from_ref(&run));
        for size in sizes.iter().cycle().take(run.len()) {
            let piece = rest.split_off(..rest.len().min(*size)).unwrap();
            decoder.handle_received(piece, |event| log.add(event));
        }
        decoder.handle_silence(|event| log.add(event));
        decoder.flush(|event| log.add(event));
        prop_assert_eq!(log.0, whole);
    }
}
