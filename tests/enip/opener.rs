//! Replies as devices built on OpENer send them.

use regbus::{devices::tesys_tera as tera, enip::Client};

use crate::{
    common::hex,
    peer::{self, Kind, reframe, with_message},
    rig::{Rig, SETTINGS, packet},
};

/// A socket address item, which OpENer leaves behind the two items that a refusal counts.
const UNCOUNTED: &str = "0180 1000 0002 c001 00000000 0000000000000000";

fn with_uncounted_item(reply: &[u8]) -> Vec<u8> {
    reframe(reply, &[&reply[24..], &hex(UNCOUNTED)].concat())
}

/// The message of a Forward_Open that is refused with that extended status.
fn refused_open(extended: u16, change: fn(&[u8]) -> Vec<u8>) -> String {
    let mut rig = Rig::closed(tera::BASIC_OVERLOAD, SETTINGS.with_port(0xC001));
    rig.bus.transport_mut().fault(Kind::Open, move |reply| {
        let (status, triad) = (extended.to_le_bytes(), &reply[52..60]);
        let refusal = [&hex("d4000101")[..], &status, triad, &[0, 0]].concat();
        vec![(1, change(&with_message(&reply, &refusal)))]
    });
    rig.bus.run(rig.scanner.open()).unwrap_err().to_string()
}

#[test]
fn a_refusal_with_an_uncounted_item_is_no_timeout() {
    let message = refused_open(0x0106, with_uncounted_item);
    assert!(message.ends_with("(ownership_conflict)"), "{message}");
}

#[test]
fn bytes_after_the_items_of_any_reply_are_ignored() {
    for (client, kind) in [
        (Client::unconnected(), Kind::Unconnected),
        (Client::connected(), Kind::Connected),
    ] {
        let mut bus = peer::bus(client).with_timing(regbus::Timing::new().with_retries(0));
        let link = bus.transport_mut();
        link.device.set("2072 2401 3001", "39300000");
        link.fault(kind, |reply| vec![(1, with_uncounted_item(&reply))]);
        let current = peer::tera(&mut bus).read(tera::L1_CURRENT).unwrap();
        assert_eq!(current.to_string(), "12.345 A");
    }
}

#[test]
fn bytes_after_the_items_of_a_packet_are_ignored() {
    let mut rig = Rig::new(tera::BASIC_OVERLOAD);
    let datagram = [packet(rig.id(), 1, 1, &[1]), hex(UNCOUNTED)].concat();
    rig.scanner.handle_received(&datagram, rig.now);
    assert!(rig.scanner.input().unwrap().tripped());
}

#[test]
fn a_refused_path_points_at_the_configuration_instance() {
    for extended in [0x0118, 0x0129, 0x012F] {
        let message = refused_open(extended, <[u8]>::to_vec);
        assert!(message.contains("with_configuration"), "{message}");
    }
}
