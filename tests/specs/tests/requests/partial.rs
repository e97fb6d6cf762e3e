//! Partial reads.

use proptest::prelude::*;
use regbus::devices::tesys_tera::{self as tera, TesysTera};
use regbus::exchange::{Instant, Machine, Partial, PartialReading, Step};
use regbus::io::blocking::Bus;
use regbus::modbus::{Client, Format, Request};
use regbus::sim::{Fault, Line, Responder, Simulator};
use regbus::{Error, Target};
use regbus_test_specs::particular::*;

use crate::rig::{Rig, addresses, entry, over_enip};

fn code<T>(result: Result<T, Error>) -> Result<T, u8> {
    result.map_err(|error| match error {
        Error::Exception(exception) => exception.code(),
        Error::Status(status) => status.general(),
        other => panic!("{other}"),
    })
}

#[test]
fn it_gives_what_the_device_has_and_searches_once() {
    let mut rig = Rig::lacking(12);
    let mut wanted = Partial::new((OUTSIDE, FLOW, BACK));
    for poll in 0..3 {
        rig.device.set(FLOW, 40 + poll).unwrap();
        rig.device.set(BACK, 30).unwrap();
        let (outside, flow, back) = rig
            .bus
            .device::<Particular>(1)
            .read_partial(&mut wanted)
            .unwrap();
        assert_eq!((flow, back, code(outside)), (Ok(40 + poll), Ok(30), Err(2)));
        match poll {
            0 => rig.assert_sent(&["03 000A 0003", "03 000A 0002", "03 000C 0001"]),
            _ => rig.assert_sent(&["03 000A 0002"]),
        }
    }
    wanted.forget();
    rig.device.on_request(|_, _| None);
    let (outside, ..) = rig
        .bus
        .device::<Particular>(1)
        .read_partial(&mut wanted)
        .unwrap();
    assert_eq!(outside, Ok(0));
}

#[test]
fn a_refused_address_that_is_only_bridged_costs_no_value() {
    let mut rig = Rig::lacking(11);
    let mut wanted = Partial::new((FLOW, OUTSIDE));
    for _ in 0..2 {
        rig.sent();
        let values = rig.bus.device::<Particular>(1).read_partial(&mut wanted);
        assert_eq!(values, Ok((Ok(0), Ok(0))));
    }
    rig.assert_sent(&["03 000A 0001", "03 000C 0001"]);
}

#[test]
fn a_block_is_absent_as_a_whole() {
    let mut wanted = Partial::new((HEAT, FLOW, PANEL));
    let (heat, flow, panel) = Rig::lacking(12)
        .bus
        .device::<Particular>(1)
        .read_partial(&mut wanted)
        .unwrap();
    assert_eq!((code(heat), flow, panel.is_ok()), (Err(2), Ok(0), true));
}

#[test]
fn a_passing_failure_marks_nothing_as_absent() {
    let faults = [4, 5, 6, 0x0A, 0x0B].map(Fault::Exception);
    for fault in faults
        .into_iter()
        .chain([Fault::LoseRequest, Fault::Corrupt])
    {
        // The failure comes in the middle of a search.
        let mut rig = Rig::with_faults(move |pdu| match addresses(pdu).len() {
            3 => Some(Fault::Exception(3)),
            1 => Some(fault.clone()),
            _ => None,
        });
        let mut readings = ["flow", "back", "outside"].map(|name| PartialReading::new(entry(name)));
        assert!(
            rig.bus
                .device::<Particular>(1)
                .read_partial(&mut readings[..])
                .is_err()
        );
        assert!(readings[2].result().is_none());

        rig.device.on_request(|_, _| None);
        rig.bus
            .device::<Particular>(1)
            .read_partial(&mut readings[..])
            .unwrap();
        assert!(
            readings
                .iter()
                .all(|reading| matches!(reading.result(), Some(Ok(_))))
        );
    }
}

#[test]
fn it_runs_on_a_machine_and_as_bare_requests() {
    let device = Rig::lacking(11).device;
    let (target, expected) = (Target::<Particular>::new(1), (Ok(0), Err(2)));

    let mut responder = Responder::rtu(Line::new().with(1, &device));
    let (mut client, mut wanted) = (Client::rtu(9600), Partial::new((FLOW, BACK)));
    let (mut exchange, mut now) = (
        client.start(target.read_partial(&mut wanted)),
        Instant::from_micros(0),
    );
    let (flow, back) = loop {
        match client.poll(&mut exchange, now) {
            Step::Transmit(frame) => {
                let replies = responder.handle_received(frame);
                client.handle_sent(now);
                client.handle_received(&replies[0].bytes, now);
            }
            Step::Receive { until } => now = until,
            Step::Reconnect => {}
            Step::Done(result) => break result.unwrap(),
        }
    };
    assert_eq!((flow, code(back)), expected);

    let mut wanted = Partial::new((FLOW, BACK));
    let mut request = Request::new(target.read_partial(&mut wanted), Format::Pdu).unwrap();
    while request
        .advance(&device.answer(request.bytes()).unwrap())
        .unwrap()
    {}
    let (flow, back) = request.finish().unwrap();
    assert_eq!((flow, code(back)), expected);
}

#[test]
fn over_cip_an_attribute_is_absent_but_a_state_conflict_is_not() {
    let relay = Simulator::new(TesysTera);
    let (_server, mut bus) = over_enip(&relay);
    let mut wanted = Partial::new((tera::STALLED_ROTOR_PICKUP, tera::STALLED_ROTOR_DELAY));
    relay.fail_next(Fault::Exception(0x10));
    assert!(
        bus.device::<TesysTera>(1)
            .read_partial(&mut wanted)
            .is_err()
    );

    relay.fail_next(Fault::Exception(0x14));
    for _ in 0..2 {
        let (pickup, delay) = bus
            .device::<TesysTera>(1)
            .read_partial(&mut wanted)
            .unwrap();
        assert_eq!(
            (code(pickup), delay),
            (Err(0x14), Ok(relay.get(tera::STALLED_ROTOR_DELAY)))
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    /// The device lacks some of 40 registers, and refuses a read of more than `longest`.
    #[test]
    fn any_device_gives_all_that_it_has_and_is_soon_refused_nothing(
        lacking in prop::collection::btree_set(0..40_u16, 0..6),
        mut wanted in prop::collection::vec(0..40_u16, 1..40),
        longest in prop_oneof![1..10_usize, Just(125)],
        wants_all_that_it_lacks: bool,
    ) {
        wanted.extend(lacking.iter().filter(|_| wants_all_that_it_lacks));
        // An absent item is found at once. A gap or a length can hide behind another cause.
        let most_searches = if wants_all_that_it_lacks && longest == 125 { 1 } else { wanted.len() };
        let base = tera::USER_MAP_ADDRESS.at::<0>().descriptor().span.unwrap().first;
        let (relay, (refusals, refused)) = (Simulator::new(TesysTera), std::sync::mpsc::channel());
        for index in 0..40 {
            relay.set(tera::USER_MAP_ADDRESS.get(index).unwrap(), 1000 + index as u16).unwrap();
        }
        let absent = lacking.clone();
        relay.on_request(move |_, request| {
            let mut read = addresses(request.pdu().unwrap());
            let is_refused = read.len() > longest || read.any(|address| absent.contains(&(address - base)));
            is_refused.then(|| refusals.send(()).map(|()| Fault::Exception(2)).unwrap())
        });
        let find = |index| TesysTera::DESCRIPTOR.find(&format!("user_map_address[{index}]")).unwrap();
        let mut readings = Vec::from_iter(wanted.iter().map(find).map(PartialReading::new));
        let mut bus = Bus::simulated_tcp(Line::new().with(1, &relay));

        let mut searches = 0;
        loop {
            bus.device::<TesysTera>(1).read_partial(&mut readings[..]).unwrap();
            for (index, reading) in wanted.iter().zip(&readings) {
                let value = code(reading.result().unwrap()).map(|reading| reading.value().to_string());
                let expected = if lacking.contains(index) { Err(2) } else { Ok((1000 + index).to_string()) };
                prop_assert_eq!(value, expected);
            }
            if refused.try_iter().count() == 0 {
                break;
            }
            searches += 1;
            prop_assert!(searches <= most_searches);
        }
    }
}
