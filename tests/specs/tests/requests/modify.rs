//! `modify`, typed and by name.

use std::pin::pin;
use std::task::{Context, Waker};

use regbus::io::asynch;
use regbus::map::{Reading, Refusal};
use regbus::modbus::{Format, Request};
use regbus::sim::{Fault, Line};
use regbus::value::ValueError;
use regbus::{Error, Target};
use regbus_test_specs::particular::*;

use crate::common::hex;
use crate::rig::{Rig, entry, setting};

#[test]
fn it_keeps_all_other_bits() {
    let mut rig = Rig::new();
    rig.device.set(MODE, Mode::from_bits(0x8106)).unwrap();
    let mut device = rig.bus.device::<Particular>(1);
    device.modify(MODE, |mode| mode.with_eco(true)).unwrap();
    rig.assert_sent(&["03 0030 0001", "06 0030 810E"]);
}

#[test]
fn it_does_the_same_on_the_async_driver() {
    let rig = Rig::new();
    rig.device.set(MODE, Mode::from_bits(0x8106)).unwrap();
    let mut bus = asynch::Bus::simulated(Line::new().with(1, &rig.device));
    let mut device = bus.device::<Particular>(1);
    let mut call = pin!(device.modify(MODE, |mode| mode.with_eco(true)));
    let mut context = Context::from_waker(Waker::noop());
    while call
        .as_mut()
        .poll(&mut context)
        .map(Result::unwrap)
        .is_pending()
    {}
    rig.assert_sent(&["03 0030 0001", "06 0030 810E"]);
}

#[test]
fn by_name_it_sets_each_kind_of_field() {
    for (field, value, word) in [
        ("eco", "on", "810E"),
        ("HEATING", "false", "8104"),
        ("unlocked", "off", "8116"),
        ("fan", "fast", "8206"),
        ("fan", "0", "8006"),
        ("boost", "1.5 K", "BD06"),
    ] {
        let mut rig = Rig::new();
        rig.device.set(MODE, Mode::from_bits(0x8106)).unwrap();
        let mut device = rig.bus.device::<Particular>(1);
        device
            .modify(entry("mode"), |mode| mode.with_field(field, value))
            .unwrap();
        rig.assert_sent(&["03 0030 0001", &format!("06 0030 {word}")]);
    }
}

#[test]
fn the_bits_of_a_no_value_code_are_not_written_back() {
    let mut rig = Rig::new();
    rig.device.set_raw("option", &[0xFF; 2]).unwrap();
    let mut device = rig.bus.device::<Particular>(1);
    let result = device.modify(entry("option"), |option| option.with_field("eco", "off"));
    assert_eq!(result, Err(Error::Value(ValueError::MissingMarker)));
    rig.assert_sent(&["03 0050 0001"]);
}

#[test]
fn a_field_takes_only_what_it_holds() {
    let mode = setting("mode", "0");
    for (field, value) in [
        ("eco", "2"),
        ("fan", "3"),
        ("boost", "1.6"),
        ("boost", "0.05"),
        ("boost", "-0.1"),
        ("boost", "1 V"),
        ("turbo", "on"),
    ] {
        assert!(mode.with_field(field, value).is_err(), "{field}={value}");
    }
    assert!(setting("either", "0").with_field("eco", "on").is_err());
    assert!(Reading::new(entry("mode")).with_field("eco", "on").is_err());
}

#[test]
fn it_refuses_what_cannot_be_written_back_before_it_reads() {
    let mut rig = Rig::new();
    for (name, refusal) in [
        ("control", Refusal::WriteActs),
        ("limit", Refusal::NotReadable),
        ("hours", Refusal::NotWritable),
    ] {
        let result = rig
            .bus
            .device::<Particular>(1)
            .modify(entry(name), |word| word.with_field("eco", "on"));
        assert_eq!(result, Err(refusal.into()));
    }
    rig.assert_sent(&[]);
}

#[test]
fn nothing_is_written_after_a_failed_read_or_for_an_invalid_value() {
    let mut rig = Rig::new();
    rig.device.fail_next(Fault::Exception(4));
    let mut device = rig.bus.device::<Particular>(1);
    assert!(matches!(
        device.modify(ENERGY, |_| 1),
        Err(Error::Exception(_))
    ));
    let too_large = device.modify(ENERGY, |energy| energy + 70_001);
    assert!(matches!(
        too_large,
        Err(Error::Value(ValueError::OutOfRange { .. }))
    ));
    rig.assert_sent(&["03 0023 0002", "03 0023 0002"]);

    let operation = Target::<Particular>::new(1).modify(ENERGY, |energy| energy + 1);
    let mut request = Request::new(operation, Format::Pdu).unwrap();
    assert_eq!(
        request.advance(&hex("03 04 0001 1170")).map(drop),
        too_large
    );
}
