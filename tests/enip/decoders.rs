//! Whatever a target sends, there is no panic and no hang, and the next exchange works.

use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
    test_runner::{Config, RngSeed},
};
use regbus::{
    devices::tesys_tera::{self as tera, TesysTera},
    enip::{Client, Close, ListIdentity, Numbering, Pkw},
};

use crate::{
    common::hex,
    peer::{Kind, assert_works, bus, reframe, tera},
    rig::{Rig, SETTINGS, packet},
};

/// Damage to a frame that is otherwise right, so that it gets past the outer layers.
#[derive(Clone, Debug)]
struct Damage {
    bytes: Vec<(Index, u8)>,
    cut: Option<Index>,
    tail: Vec<u8>,
}

impl Damage {
    fn apply(&self, bytes: &[u8]) -> Vec<u8> {
        let mut bytes = bytes.to_vec();
        for (index, byte) in &self.bytes {
            *index.get_mut(&mut bytes) = *byte;
        }
        bytes.truncate(self.cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        [bytes, self.tail.clone()].concat()
    }

    fn apply_to_frame(&self, frame: &[u8], spares_header: bool) -> Vec<(u64, Vec<u8>)> {
        if spares_header {
            vec![(1, reframe(frame, &self.apply(&frame[24..])))]
        } else {
            vec![(1, self.apply(frame))]
        }
    }
}

fn damage() -> impl Strategy<Value = Damage> {
    let byte = prop_oneof![any::<u8>(), 0..4_u8];
    let tail = prop_oneof![3 => Just(vec![]), 1 => vec(any::<u8>(), 0..60)];
    let cut = proptest::option::weighted(0.25, any::<Index>());
    (vec((any::<Index>(), byte), 0..4), cut, tail).prop_map(|(bytes, cut, tail)| Damage {
        bytes,
        cut,
        tail,
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 2000,
        rng_seed: RngSeed::Fixed(44818),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn any_reply_to_any_frame(
        kind in select(&[Kind::Identify, Kind::Register, Kind::Open, Kind::Connected, Kind::Close, Kind::Unconnected][..]),
        damage in damage(),
        spares_header: bool,
    ) {
        let is_unconnected = kind == Kind::Unconnected;
        let mut bus = bus(if is_unconnected { Client::unconnected() } else { Client::connected() });
        let link = bus.transport_mut();
        link.fault(kind, move |reply| damage.apply_to_frame(&reply, spares_header));
        let start = link.micros;
        let _ = bus.run(ListIdentity::new());
        let _ = tera(&mut bus).read(tera::L2_CURRENT);
        let _ = bus.run(Close::new());
        prop_assert!(bus.transport_mut().micros - start < 2_000_000);
        bus.transport_mut().mend();
        assert_works(&mut bus);
    }

    #[test]
    fn any_data_for_any_attribute(row: Index, data in vec(prop_oneof![any::<u8>(), 0..8_u8], 0..12)) {
        let device = TesysTera::DESCRIPTOR;
        let entry = device.entry(row.index(device.registers.len()), 0).unwrap();
        let row = entry.descriptor();
        prop_assume!(row.encoding.size != 1 || row.span.is_none());
        let mut bus = bus(Client::unconnected());
        let message = [hex("8e000000"), data.clone()].concat();
        let reply = move |reply: Vec<u8>| vec![(1, crate::peer::with_message(&reply, &message))];
        bus.transport_mut().fault(Kind::Unconnected, reply);
        let reading = tera(&mut bus).read(entry);
        let is_valid = row.cip.is_some() && row.access.is_readable() && row.encoding.fits(&data);
        prop_assert_eq!(reading.is_ok(), is_valid);
        if let Ok(reading) = reading {
            prop_assert_eq!(reading.raw(), Some(&data[..]));
        }
    }

    #[test]
    fn any_reply_to_a_class_1_open(damage in damage()) {
        let mut rig = Rig::closed(tera::PKW, SETTINGS);
        let link = rig.bus.transport_mut();
        link.device.port = Some(2223);
        link.fault(Kind::Open, move |reply| damage.apply_to_frame(&reply, true));
        let is_open = rig.bus.run(rig.scanner.open()).is_ok();
        rig.pass(1);
        prop_assert_eq!(rig.sent.is_empty(), !is_open);
    }

    #[test]
    fn any_datagram(damage in damage()) {
        let mut rig = Rig::new(tera::BASIC_OVERLOAD);
        let good = packet(rig.id(), 1, 1, &[1]);
        let datagram = damage.apply(&good);
        rig.scanner.handle_received(&datagram, rig.now);
        // Only the sequence number, the count, the data and what follows the items are free.
        let is_valid = datagram.len() >= good.len()
            && datagram[..10] == good[..10]
            && datagram[14..18] == good[14..18];
        prop_assert_eq!(rig.scanner.input().is_some(), is_valid);
    }

    #[test]
    fn any_pkw_response(damage in vec((0..8_usize, any::<u8>()), 0..3)) {
        let mut rig = Rig::new(tera::PKW);
        rig.scanner.run().unwrap();
        let read = Pkw::new(Numbering::Address).read(tera::L1_CURRENT);
        let read = rig.scanner.start_pkw(read).unwrap();
        rig.cycle(&[0; 8]);
        let mut response = hex("7c15 00a6 0000 0000");
        damage.into_iter().for_each(|(index, byte)| response[index] = byte);
        rig.cycle(&response);
        let is_answer = matches!(response[..], [0x7C, 0x15, _, 0xA6, ..]);
        prop_assert_eq!(matches!(rig.scanner.poll_pkw(&read), Some(Ok(_))), is_answer);
    }
}
