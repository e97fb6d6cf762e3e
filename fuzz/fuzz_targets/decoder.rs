//! The decoder of other people's traffic.
//!
//! Each byte is reported once, values come only from a reply that fits its request, a named value
//! lies within the addresses that were asked for, and a sound exchange is found after any noise.

#![no_main]

use arbitrary::Arbitrary;
use libfuzzer_sys::fuzz_target;
use regbus::{
    io::Traffic,
    map::{DeviceDescriptor, Span},
    modbus::decode::{Decoder, Event, Item, Observed, Outcome},
};
use regbus_fuzz::{
    modbus::{Shape, Wire},
    pick::{self, Damage, Device, Row},
};

#[derive(Arbitrary, Debug)]
enum Action {
    /// A frame whose PDU starts with the function and the address of a real row.
    Request(Head, Row, Vec<u8>, Damage),
    /// A frame whose PDU has a byte count.
    Reply(Head, Vec<u8>, Damage),
    Repeat,
    Noise(Vec<u8>),
    Silence,
    Flush,
    /// Who sends from here on, if that is known.
    Direction(Option<bool>),
}

#[derive(Arbitrary, Debug)]
struct Head {
    transaction: u8,
    unit: Option<u8>,
    function: u8,
}

impl Head {
    fn frame(&self, wire: Wire, data: &[u8]) -> Vec<u8> {
        let pdu = [&[self.function], &data[..data.len().min(252)]].concat();
        wire.frame(self.transaction.into(), self.unit.unwrap_or(1), &pdu)
    }
}

fn check(exchange: &Observed<'_>) {
    let is_within = |item: Item, span: Option<Span>| match (item, span) {
        (Item::Named(reading), Some(span)) => {
            drop(reading.value().to_string());
            span.contains(reading.entry().span().unwrap())
        }
        (Item::Named(reading), None) => {
            reading.entry().descriptor().function == Some(exchange.function())
        }
        (Item::Unnamed { address, .. }, Some(span)) => (span.first..=span.last).contains(&address),
        _ => false,
    };
    assert!(
        exchange
            .read()
            .all(|it| is_within(it, exchange.read_span()))
    );
    assert!(
        exchange
            .written()
            .all(|it| is_within(it, exchange.written_span()))
    );
    if exchange.outcome() != Outcome::Answered {
        assert_eq!(exchange.read().next(), None);
    } else if exchange.read_span().or(exchange.written_span()).is_some() {
        let (request, reply) = (exchange.request().unwrap(), exchange.reply().unwrap());
        let fits = |width| Shape::of(request, width).allows(request[0], reply);
        assert!(fits(2) || fits(4), "{request:?} got {reply:?}");
    }
}

fuzz_target!(|input: (Option<u8>, u8, Vec<Action>)| {
    let (spec, framing, actions) = input;
    let device: Device = pick::device(spec.unwrap_or(0));
    let spec = spec.map_or(DeviceDescriptor::UNKNOWN, |_| device);
    let (wire, mut decoder) = match framing % 3 {
        0 => (Wire::Rtu, Decoder::rtu(spec)),
        1 => (Wire::Tcp, Decoder::tcp(spec)),
        _ => (Wire::Ascii, Decoder::ascii(spec)),
    };
    let (mut given, mut reported, mut last_reply) = (0, 0, None);
    let mut on_event = |event: Event<'_>| match event {
        Event::Noise(bytes) => reported += bytes.len(),
        Event::Exchange(exchange) => {
            check(&exchange);
            let pdus = exchange.request().into_iter().chain(exchange.reply());
            reported += pdus.map(|pdu| wire.frame(0, 0, pdu).len()).sum::<usize>();
            last_reply = exchange.request().and(exchange.reply()).map(Vec::from);
        }
        _ => {}
    };

    let (mut bytes, mut direction) = (Vec::new(), None);
    for action in actions {
        bytes = match action {
            Action::Request(head, row, data, damage) => {
                let address = row.of(device).span().map_or(0xFFFF, |span| span.first);
                damage.apply(head.frame(wire, &[&address.to_be_bytes(), &data[..]].concat()))
            }
            Action::Reply(head, data, damage) => {
                damage.apply(head.frame(wire, &[&[data.len() as u8], &data[..]].concat()))
            }
            Action::Repeat => bytes,
            Action::Noise(noise) => noise,
            Action::Silence => {
                decoder.handle_silence(&mut on_event);
                continue;
            }
            Action::Flush => {
                decoder.flush(&mut on_event);
                continue;
            }
            Action::Direction(is_sent) => {
                direction = is_sent;
                continue;
            }
        };
        given += bytes.len();
        match direction {
            None => decoder.handle_received(&bytes, &mut on_event),
            Some(true) => decoder.handle_traffic(Traffic::Sent(&bytes), &mut on_event),
            Some(false) => decoder.handle_traffic(Traffic::Received(&bytes), &mut on_event),
        }
    }

    decoder.flush(&mut on_event);
    let reply = [1, 1, 1];
    for pdu in [&[1, 0, 7, 0, 1], &reply[..]] {
        let frame = wire.frame(7, 1, pdu);
        given += frame.len();
        decoder.handle_received(&frame, &mut on_event);
    }
    decoder.handle_silence(&mut on_event);
    assert_eq!((reported, last_reply), (given, Some(reply.to_vec())));
});
