//! Class 1 I/O, and PKW on it.

use std::net::SocketAddr;

use regbus::{
    devices::tesys_tera::{self as tera, TesysTera},
    enip::Numbering,
    quantity,
    sim::{Adapter, Fault, Simulator},
};

use crate::{common::hex, rig::*};

/// The run/idle header and assembly 107.
const RUN_FORWARD: &str = "01000000 0100 00 00";
const RUN_NOTHING: &str = "01000000 0000 00 00";

const PKW: Open = Open {
    serial: 9,
    output: 0x4800 + 14,
    input: 0x4800 + 10,
    path: "2004 2c65 2c6f",
    ..PROFILE
};

fn runs(rig: &Rig) -> bool {
    rig.tera.get(tera::COMMAND_WORD_1).run_forward()
}

#[test]
fn each_bad_forward_open_gets_its_extended_status() {
    let mut rig = Rig::new();
    let path = |path| Open { path, ..PROFILE };
    #[rustfmt::skip]
    let refused = [
        (Open { transport: 0xA3, ..PROFILE }, 0x0103),
        (Open { multiplier: 8, ..PROFILE }, 0x0108),
        (Open { rpi: 7_999, ..PROFILE }, 0x0111),
        (Open { rpi: 3_200_001, ..PROFILE }, 0x0111),
        (Open { output: 0x2800 + 10, ..PROFILE }, 0x0123),
        (Open { input: 0x2800 + 42, ..PROFILE }, 0x0124),
        (Open { output: 0x4800 + 6, ..PROFILE }, 0x0127),
        (Open { input: 0x4800 + 40, ..PROFILE }, 0x0128),
        (path("3404 0100 0000 0000 0000 2004 2c6b 2c75"), 0x0114),
        (path("3404 f300 1600 0234 0000 2004 2c6b 2c75"), 0x0114),
        (path("3404 f300 0200 0134 0000 2004 2c6b 2c75"), 0x0115),
        (path("3404 f300 1600 0134 0900 2004 2c6b 2c75"), 0x0116),
        (path("2004 2c75 2c6b"), 0x012A),
        (path("2004 2c6b 2c01"), 0x012B),
        (path("2004 2c6b 2c32"), 0x012F),
        (path("2099 2401"), 0x0315),
    ];
    for (open, status) in refused {
        assert_eq!(rig.open(open), Err(status));
    }
    assert_eq!(rig.adapter.poll_at(), None);
    let keyed = path("3404 f300 1600 0134 0000 2004 2c6b 2c75");
    for rpi in [8_000, 3_200_000] {
        rig.open(Open { rpi, ..keyed }).unwrap();
        assert_eq!(rig.ask(&PROFILE.closing())[2], 0);
    }
}

#[test]
fn an_assembly_has_one_owner_until_its_watchdog_runs_out() {
    let mut rig = Rig::new();
    let mut rival = rig.another(STRANGER);
    let second = Open {
        serial: 2,
        ..PROFILE
    };
    let id = rig.open(PROFILE).unwrap();
    assert_eq!(rig.open(PROFILE), Err(0x0100));
    rival.expect("1003 2004 246b 3003 01000000", "90000c00");
    rival.open(PKW).unwrap();

    // It outlives its session. The first packet may take 10 s, and the next ones 40 ms.
    drop(rig);
    let adapter = rival.adapter.clone();
    adapter.poll(ms(9_999));
    adapter.handle_datagram(&packet(&id, 1, 1, RUN_NOTHING), PEER, ms(9_999));
    adapter.poll(ms(10_038));
    assert_eq!(rival.open(second), Err(0x0106));
    assert_eq!(adapter.poll_at(), Some(ms(10_039)));
    assert_eq!(adapter.poll(ms(10_039)), []);
    assert_eq!(adapter.poll_at(), None);
    rival.open(second).unwrap();
}

#[test]
fn held_ownership_lasts_until_the_same_originator_comes_back() {
    let tera = Simulator::new(TesysTera);
    let adapter = Adapter::new(&tera).with_ownership_held();
    let mut rig = Rig::joining(&tera, &adapter, PEER);
    let rival = Open {
        originator: 0x1234,
        ..PROFILE
    };
    let restarted = Open {
        serial: 2,
        ..PROFILE
    };
    rig.open(PROFILE).unwrap();
    assert_eq!(adapter.poll(ms(13_000)), []);
    assert_eq!(rig.open(rival), Err(0x0106));
    rig.open(restarted).unwrap();

    // A Forward_Close also frees a connection that has timed out.
    assert_eq!(adapter.poll(ms(13_000)), []);
    assert_eq!(rig.open(rival), Err(0x0106));
    assert_eq!(rig.ask(&restarted.closing())[2], 0);
    rig.open(rival).unwrap();
}

#[test]
fn inputs_keep_their_rhythm_and_show_the_store() {
    let mut rig = Rig::new();
    rig.open(PROFILE).unwrap();
    rig.tera.set(tera::L1_CURRENT, quantity!(66.051 A)).unwrap();
    rig.tera.fail_next(Fault::LoseRequest);
    let data = format!("03020100{}", "00".repeat(36));
    for (sequence, now, next) in [(1, 0, 10), (2, 13, 20), (3, 55, 65)] {
        let expected = packet(&hex("44332211"), sequence, sequence as u16, &data);
        let to = SocketAddr::new(PEER, 2222);
        assert_eq!(rig.adapter.poll(ms(now)), [(expected, to)]);
        assert_eq!(rig.adapter.poll_at(), Some(ms(next)));
        assert_eq!(rig.adapter.poll(ms(next - 1)), []);
    }
}

#[test]
fn a_socket_address_item_chooses_the_port_and_never_the_host() {
    let mut rig = Rig::new();
    let items = sized("00000000 0000 0300 00000000 b200", &PROFILE.message());
    let socket = hex("0180 1000 0002 3039 7f000002 0000000000000000");
    rig.send(&frame(0x6F, &rig.handle, &[items, socket].concat()));
    assert_eq!(rig.adapter.poll(ms(0))[0].1, SocketAddr::new(PEER, 12345));
}

#[test]
fn only_new_outputs_in_run_mode_are_applied() {
    let mut rig = Rig::new();
    let id = rig.open(PROFILE).unwrap();
    let last = u32::MAX;
    for (datagram, from) in [
        (packet(&id, last - 2, 1, "00000000 0100 00 00"), PEER),
        (packet(&id, last - 2, 2, RUN_FORWARD), PEER),
        (packet(&id, last - 3, 2, RUN_FORWARD), PEER),
        (packet(&id, last - 1, 1, RUN_FORWARD), PEER),
        (packet(&id, last, 2, RUN_FORWARD), STRANGER),
        (packet(&[9; 4], last, 2, RUN_FORWARD), PEER),
        (packet(&id, last, 2, "01000000 0100 00"), PEER),
        (packet(&id, last, 2, "01000000 0100 00 00 00"), PEER),
    ] {
        rig.adapter.handle_datagram(&datagram, from, ms(0));
        assert!(!runs(&rig), "{datagram:02x?}");
    }
    (rig.adapter).handle_datagram(&packet(&id, 0, 2, RUN_FORWARD), PEER, ms(0));
    assert!(runs(&rig));

    // An old packet does not feed the watchdog, and nothing is taken once that has run out.
    (rig.adapter).handle_datagram(&packet(&id, 0, 3, RUN_NOTHING), PEER, ms(39));
    rig.adapter.poll(ms(40));
    (rig.adapter).handle_datagram(&packet(&id, 1, 3, RUN_NOTHING), PEER, ms(41));
    assert!(runs(&rig));
}

/// Gives a function that sends a PKW request, and checks the response in the next input.
fn channel(rig: &mut Rig) -> impl FnMut(&str, &str) + use<> {
    let (id, adapter, mut turn) = (rig.open(PKW).unwrap(), rig.adapter.clone(), 0);
    move |request, response| {
        turn += 1;
        let now = ms(10 * u64::from(turn));
        let output = packet(&id, turn.into(), turn, &format!("01000000 {request}"));
        adapter.handle_datagram(&output, PEER, now);
        assert_eq!(adapter.poll(now)[0].0[20..], hex(response), "{request}");
    }
}

#[test]
fn pkw_serves_a_request_when_its_function_or_toggle_changes() {
    let mut rig = Rig::new();
    let mut exchange = channel(&mut rig);
    rig.tera.set(tera::L1_CURRENT, quantity!(66.051 A)).unwrap();
    exchange("7c15 0026 0000 0000", "7c15 0026 0100 0302");
    exchange("7211 00a5 0000 0000", "7211 00a5 1900 0000");
    exchange("7211 002b 0a00 1400", "7211 002b 0000 0000");
    assert_eq!(
        rig.tera.get(tera::SPEED_2_FULL_LOAD_CURRENT),
        quantity!(2 A)
    );

    let write = "7211 00aa 1e00 0000";
    exchange(write, "7211 00aa 0000 0000");
    rig.tera
        .set(tera::FULL_LOAD_CURRENT, quantity!(7 A))
        .unwrap();
    exchange(write, "7211 00aa 0000 0000");
    assert_eq!(rig.tera.get(tera::FULL_LOAD_CURRENT), quantity!(7 A));
    exchange("0000 0000 0000 0000", "0000 0000 0000 0000");
    exchange(write, "7211 00aa 0000 0000");
    assert_eq!(rig.tera.get(tera::FULL_LOAD_CURRENT), quantity!(3 A));
}

#[test]
fn pkw_refuses_with_the_specs_codes() {
    let mut rig = Rig::new();
    let mut exchange = channel(&mut rig);
    exchange("f0ff 0025 0000 0000", "f0ff 004e 0300 0000");
    exchange("ffff 00a6 0000 0000", "ffff 00ce 0300 0000");
    exchange("7c15 002a 0100 0000", "7c15 004e 0300 0000");
    exchange("7211 00aa 0000 0000", "7211 00ce 0300 0000");
    exchange("7211 0033 0000 0000", "7211 004e 0700 0000");
    rig.tera.fail_next(Fault::Exception(9));
    exchange("7211 00a5 0000 0000", "7211 00ce 0900 0000");
}

#[test]
fn pkw_also_works_by_register_numbers_and_explicit_messages() {
    let tera = Simulator::new(TesysTera);
    let adapter = Adapter::new(&tera).with_numbering(Numbering::RegisterNumber);
    tera.set(tera::FULL_LOAD_CURRENT, quantity!(0.7 A)).unwrap();
    let mut rig = Rig::joining(&tera, &adapter, PEER);
    rig.expect("1003 20c5 2401 3001 7311 0025 0000 0000", "90000000");
    rig.expect("0e03 20c5 2401 3002", "8e000000 7311 0025 0700 0000");
}
