//! `alone`, a row's write function, overlapping maps and bare commands.

use regbus::io::blocking::Bus;
use regbus::map::{Order, Reading, Refusal};
use regbus::modbus::{Format, Request};
use regbus::sim::{Fault, Line};
use regbus::{Error, Target};
use regbus_test_specs::particular::*;

use crate::common::hex;
use crate::rig::{Rig, entry, setting};

#[test]
fn no_read_shares_or_bridges_a_row_that_is_alone() {
    let mut rig = Rig::new();
    let [voltage, current, power] = ["03 0000 0001", "03 0001 0001", "03 0002 0001"];
    rig.device.set(PANEL_CURRENT, 7).unwrap();
    assert_eq!(
        rig.bus.device::<Particular>(1).read(PANEL).unwrap().current,
        7
    );
    rig.assert_sent(&[voltage, current, power]);

    rig.bus
        .device::<Particular>(1)
        .read((PANEL_VOLTAGE, PANEL_POWER))
        .unwrap();
    rig.assert_sent(&[voltage, power]);

    let mut readings = ["cell[1]", "cell[0]", "panel_power"].map(|name| Reading::new(entry(name)));
    rig.bus
        .device::<Particular>(1)
        .read(&mut readings[..])
        .unwrap();
    rig.assert_sent(&[power, "03 0003 0001", "03 0004 0001"]);
}

#[test]
fn a_block_of_words_follows_the_byte_order() {
    let reply = hex("03 06 0102 0304 0506");
    for (order, expected) in [
        (Order::Abcd, [0x0102, 0x0304, 0x0506]),
        (Order::Cdab, [0x0102, 0x0304, 0x0506]),
        (Order::Badc, [0x0201, 0x0403, 0x0605]),
        (Order::Dcba, [0x0201, 0x0403, 0x0605]),
    ] {
        let read = Target::<Particular>::new(1)
            .with_order(order)
            .read((OUTSIDE, HEAT));
        let mut request = Request::new(read, Format::Pdu).unwrap();
        assert!(!request.advance(&reply).unwrap());
        let (outside, heat) = request.finish().unwrap();
        assert_eq!([heat.flow, heat.back, heat.outside], expected);
        assert_eq!(outside, heat.outside);
    }
}

#[test]
fn no_write_shares_a_row_that_is_alone() {
    let mut rig = Rig::new();
    let mut device = rig.bus.device::<Particular>(1);
    device
        .write_all([setting("cell[0]", "1"), setting("cell[1]", "2")])
        .unwrap();
    assert_eq!(
        device.write_read(EITHER.set(1), PANEL_CURRENT),
        Err(Refusal::SeveralRequests.into())
    );
    rig.assert_sent(&["06 0003 0001", "06 0004 0002"]);
}

#[test]
fn each_row_is_written_with_its_own_function() {
    let mut rig = Rig::new();
    let mut device = rig.bus.device::<Particular>(1);
    device.write(MULTIPLE, 9).unwrap();
    device
        .write_all((
            SINGLE.set(1),
            EITHER.set(2),
            MULTIPLE.set(3),
            ENERGY.set(0x1_0004),
            LIMIT.set(5),
        ))
        .unwrap();
    assert_eq!(
        device.write_read((EITHER.set(2), MULTIPLE.set(3)), FLOW),
        Err(Refusal::Function(23).into())
    );
    rig.assert_sent(&[
        "10 0022 0001 02 0009",
        "06 0020 0001",
        "10 0021 0002 04 0002 0003",
        "06 0023 0001",
        "06 0024 0004",
        "06 0042 0005",
    ]);
}

#[test]
fn the_simulator_refuses_what_a_row_rules_out() {
    let device = Rig::new().device;
    for (request, reply) in [
        ("03 0000 0002", "83 02"),
        ("03 0003 0002", "83 02"),
        ("10 0003 0002 04 0000 0000", "90 02"),
        ("10 0020 0001 02 0001", "90 01"),
        ("06 0022 0001", "86 01"),
        ("42 0000", "C2 03"),
        ("41 0001", "C1 03"),
    ] {
        assert_eq!(device.answer(&hex(request)), Some(hex(reply)), "{request}");
    }
}

#[test]
fn a_value_in_two_single_writes_may_pass_through_a_mix_that_is_out_of_range() {
    let mut rig = Rig::new();
    rig.device.set(ENERGY, 0xFFFF).unwrap();
    rig.bus
        .device::<Particular>(1)
        .write(ENERGY, 0x1_0000)
        .unwrap();
    rig.assert_sent(&["06 0023 0001", "06 0024 0000"]);
    assert_eq!(rig.device.get(ENERGY), 0x1_0000);
}

#[test]
fn a_failure_between_two_single_writes_says_so() {
    let failing = |address: u8, fault: Fault| {
        Rig::with_faults(move |pdu| (pdu[2] == address).then(|| fault.clone()))
    };
    let half = |error: Error| match error {
        Error::HalfWritten {
            confirmed,
            exception,
            ..
        } => Some((confirmed, exception.map(|exception| exception.code()))),
        _ => None,
    };
    for (address, fault, expected, held) in [
        (0x23, Fault::Exception(4), None, 0),
        (0x23, Fault::LoseReply, Some((0, None)), 0x1_0000),
        (0x24, Fault::Exception(4), Some((1, Some(4))), 0x1_0000),
        (0x24, Fault::LoseRequest, Some((1, None)), 0x1_0000),
    ] {
        let mut rig = failing(address, fault);
        let mut device = rig.bus.device::<Particular>(1);
        assert_eq!(half(device.write(ENERGY, 0x1_0002).unwrap_err()), expected);
        let list = device
            .write_all([setting("single", "1"), setting("energy", "65538")])
            .unwrap_err();
        assert_eq!(
            (list.written, list.in_request, half(list.error)),
            (1, 1, expected)
        );
        let run = rig
            .bus
            .run(Target::<Particular>::new(1).write(ENERGY, 0x1_0002));
        assert_eq!(half(run.unwrap_err()), expected);
        assert_eq!(rig.device.get(ENERGY), held);
    }
}

#[test]
fn one_address_can_read_as_one_row_and_take_another() {
    let mut rig = Rig::new();
    rig.device.set(HOURS, 1200).unwrap();
    let mut device = rig.bus.device::<Particular>(1);
    device.write(LIMIT, 80).unwrap();
    assert_eq!(device.read(HOURS), Ok(1200));
    assert_eq!(rig.device.get(LIMIT), 80);
}

#[test]
fn a_bare_command_is_its_code_and_its_payload() {
    // The energy reset of a Peacefair PZEM-004T.
    let target = Target::<Particular>::new(1).with_address_offset(-1);
    let request = Request::new(target.execute(RESET_ENERGY), Format::Rtu).unwrap();
    assert_eq!(request.bytes(), hex("01 42 80 11"));
    assert_eq!(request.decode(&hex("01 42 80 11")), Ok(()));

    let mut rig = Rig::new();
    let mut device = rig.bus.device::<Particular>(1);
    device.execute(RESET_ENERGY).unwrap();
    device
        .write_all([setting("calibrate", ""), setting("reset_energy", "")])
        .unwrap();
    rig.assert_sent(&["42", "41 3721", "42"]);
    assert_eq!(entry("calibrate").span(), None);
}

#[test]
fn a_bare_command_can_be_refused_and_is_sent_once() {
    let mut rig = Rig::with_faults(|_| Some(Fault::Exception(4)));
    let refused = rig.bus.device::<Particular>(1).execute(RESET_ENERGY);
    assert!(
        matches!(refused, Err(Error::Exception(exception)) if exception.code() == 4),
        "{refused:?}"
    );

    let mut rig = Rig::with_faults(|_| Some(Fault::LoseReply));
    let lost = rig.bus.device::<Particular>(1).execute(RESET_ENERGY);
    assert!(matches!(lost, Err(Error::OutcomeUnknown(_))), "{lost:?}");
    rig.assert_sent(&["42"]);
}

#[test]
fn a_bare_command_works_in_every_framing() {
    let line = || Line::new().with(1, &Rig::new().device);
    let reset = || Target::<Particular>::new(1).execute(RESET_ENERGY);
    assert_eq!(Bus::simulated_tcp(line()).run(reset()), Ok(()));
    assert_eq!(Bus::simulated_udp(line()).run(reset()), Ok(()));
    assert_eq!(Bus::simulated_ascii(line()).run(reset()), Ok(()));
}
