//! The `expect` column and `check_device`, and `missing` on a bit field. `expecting/` is the spec.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use regbus::Error;
use regbus::io::{CheckError, asynch, blocking::Bus};
use regbus::map::Mismatch;
use regbus::sim::{Fault, Line, Simulator};
use regbus::{Target, quantity};

use crate::expecting::{ALARMS, Alarms, Expecting, LEVEL, MAKER, REVISION};

fn line(device: &Simulator<Expecting>) -> Line {
    Line::new().with(1, device)
}

fn mismatch<E: std::fmt::Debug>(result: Result<(), CheckError<E>>) -> Mismatch {
    match result {
        Err(CheckError::Mismatch(mismatch)) => mismatch,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_simulator_starts_as_expected_and_a_change_is_named() {
    assert_eq!(MAKER.descriptor().expect, Some(&b"ACME\0\0"[..]));
    assert_eq!(LEVEL.descriptor().expect, None);
    let mut bus = Bus::simulated(line(&Simulator::new(Expecting)));
    let mut device = bus.device::<Expecting>(1);
    device.check_device().unwrap();

    device.write(LEVEL, 6).unwrap();
    device.write(MAKER, "ACME  ").unwrap();
    device.check_device().unwrap();

    device.write(REVISION, quantity!(0.2)).unwrap();
    let found = mismatch(device.check_device());
    assert_eq!(found.row(), "revision");
    assert_eq!(found.expected(), 70_001_u32.to_le_bytes());
    assert_eq!(found.found(), [2, 0, 0, 0]);

    device.write(MAKER, "ACMEX").unwrap();
    let by_name = bus
        .target(Target::of(Expecting::DESCRIPTOR, 1))
        .check_device();
    assert_eq!(
        mismatch(by_name).to_string(),
        r#"`maker` holds "ACMEX", but the spec expects "ACME""#
    );
}

#[test]
fn the_async_driver_checks_too() {
    let simulator = Simulator::new(Expecting);
    let mut bus = asynch::Bus::simulated(line(&simulator));
    let mut check = || {
        let mut device = bus.device::<Expecting>(1);
        let mut call = pin!(device.check_device());
        loop {
            if let Poll::Ready(result) = call.as_mut().poll(&mut Context::from_waker(Waker::noop()))
            {
                break result;
            }
        }
    };
    check().unwrap();
    Bus::simulated(line(&simulator))
        .device::<Expecting>(1)
        .write(MAKER, "Other")
        .unwrap();
    assert_eq!(mismatch(check()).row(), "maker");
}

#[test]
fn a_check_that_cannot_be_made_does_not_pass() {
    let simulator = Simulator::new(Expecting);
    simulator.on_request(|_, _| Some(Fault::Exception(2)));
    let mut bus = Bus::simulated(line(&simulator));
    let refused = bus.device::<Expecting>(1).check_device();
    assert!(matches!(
        refused,
        Err(CheckError::Unread {
            row: "maker",
            error: Error::Exception(_),
            ..
        })
    ));
    let unchecked = bus.device::<crate::plain::Plain>(1).check_device();
    assert!(matches!(unchecked, Err(CheckError::NothingExpected)));
}

#[test]
fn a_bit_field_can_have_no_value() {
    let simulator = Simulator::new(Expecting);
    let mut bus = Bus::simulated(line(&simulator));
    let mut device = bus.device::<Expecting>(1);
    assert_eq!(device.read(ALARMS).unwrap(), Some(Alarms::new()));
    assert!(matches!(
        device.write(ALARMS, Alarms::from_bits(0xFFFF)),
        Err(Error::Value(_))
    ));
    simulator.set_raw("alarms", &[0xFF; 2]).unwrap();
    assert_eq!(device.read(ALARMS).unwrap(), None);
}
