//! Each kind of row, with the bytes that the spec format gives it.

use regbus::quantity;
use regbus::server::{LocalDevice, State};
use regbus::sim::Simulator;
use regbus::units::Watt;
use regbus::value::{DateTime, ValueError};

use super::check;
use crate::common::hex;
use crate::kinds::{self, Kinds};
use crate::odd::Odd;
use crate::simulated::{self, Simulated};

fn device() -> LocalDevice<Kinds> {
    LocalDevice::new(1, ())
}

#[test]
fn a_state_starts_with_what_the_spec_says() {
    const STATE: State<Kinds> = State::new();
    assert_eq!(STATE.get(kinds::LABEL).to_string(), "abc");
    assert_eq!(STATE.get(kinds::MAKER), 21365);
    assert_eq!(
        kinds::OCTET.first().map(|octet| STATE.get(octet)),
        [192, 168, 1]
    );
    assert_eq!(STATE.get(kinds::SHOWN), 40);
    assert_eq!(STATE.get(kinds::BETWEEN), None);
    assert_eq!(STATE.get(kinds::CHANNEL_GAIN.at::<2>()), 1);
    assert_eq!(STATE.get(kinds::CLOCK), DateTime::new(2000, 1, 1));
    assert!(!STATE.get(kinds::CONTROL).enabled());
}

#[test]
fn values_lie_in_their_registers_by_type_and_order() -> Result<(), regbus::value::ValueError> {
    let mut device = device();
    let state = device.state_mut();
    state.set(kinds::ABCD, 0x0A0B_0C0D)?;
    state.set(kinds::CDAB, 0x0A0B_0C0D)?;
    state.set(kinds::BADC, 0x0A0B_0C0D)?;
    state.set(kinds::DCBA, 0x0A0B_0C0D)?;
    state.set(kinds::LONG, 0x0102_0304_0506_0708)?;
    state.set(kinds::THREE, 0x0102_0304_0506)?;
    state.set(kinds::REAL, quantity!(230 V))?;
    state.set(kinds::HALF, 1.0)?;
    state.set(kinds::DIGITS, 1234)?;
    state.set(kinds::SIGN, -5)?;
    state.set(kinds::TOTAL, 12_3456)?;
    state.set(kinds::SMALL, -2)?;
    state.set(kinds::FLAG, true)?;
    state.set(kinds::LABEL, "Hello")?;
    state.set(kinds::WIDE_LABEL, "Hi")?;
    state.set(kinds::STAMP, DateTime::new(2000, 1, 1))?;
    state.set(kinds::CLOCK, DateTime::new(2026, 3, 4).with_time(5, 6, 7))?;
    state.put(kinds::LEVELS, [Some(-1), None])?;
    state.set(kinds::SPLIT, 0x0102_0304)?;
    check(
        &mut device,
        &[
            ("03 0000 0008", "03 10 0A0B0C0D 0C0D0A0B 0B0A0D0C 0D0C0B0A"),
            ("03 0008 0007", "03 0E 0708050603040102 010203040506"),
            ("03 000F 0007", "03 0E 43660000 3C00 1234 8005 000C0D80"),
            ("03 0016 0007", "03 0E FFFE 0001 48656C6C6F00 00480069"),
            (
                "03 001D 0009",
                "03 12 386D4380 1A0304050607 FFFF8000 00000000",
            ),
            ("04 0000 0003", "04 06 0102 FFFF 0304"),
            // A read may start and end inside a value.
            ("03 0001 0002", "03 04 0C0D 0C0D"),
            ("03 000D 0001", "03 02 0304"),
        ],
    );
    Ok(())
}

#[test]
fn what_a_row_does_not_take_is_refused_and_changes_nothing() {
    let mut device = device();
    let before = format!("{:?}", device.state());
    check(
        &mut device,
        &[
            ("10 000F 0002 04 43C88000", "90 03"), // 401 V
            ("10 000F 0002 04 7FC00000", "90 03"), // not a number
            ("06 0012 12A4", "86 03"),
            ("10 0014 0002 04 0000 2710", "90 03"),
            ("06 0016 0080", "86 03"),
            ("06 0017 0002", "86 03"),
            ("06 0017 0100", "86 03"),
            ("10 001B 0002 04 0100 0041", "90 03"),
            ("10 001F 0003 06 1A0D01000000", "90 03"), // month 13
            ("10 0022 0002 04 0000 0006", "90 03"),
            ("10 0022 0002 04 0000 8000", "90 03"),
            ("06 005A 0065", "86 03"), // outside the range of the row behind the alias
            ("06 0024 0000", "86 02"), // reserved
            // Half of a value, at either end.
            ("06 0000 0001", "86 02"),
            ("06 0001 0001", "86 02"),
            ("10 0000 0003 06 000100020003", "90 02"),
            // Good values before a bad one, and a good write before a bad read.
            ("10 003C 0004 08 0005 00000007 000A", "90 03"),
            ("17 0100 0001 003C 0001 02 0005", "97 02"),
        ],
    );
    assert_eq!(format!("{:?}", device.state()), before);
}

#[test]
fn repeats_have_values_of_their_own() {
    let mut device = device();
    check(
        &mut device,
        &[
            ("10 003F 0004 08 0005 00010002 0009", "10 003F 0004"),
            (
                "03 003C 0009",
                "03 12 0001 00000000 0005 00010002 0009 00000000",
            ),
            ("03 0048 0001", "03 02 00A8"),
            ("03 0047 0001", "83 02"),
            ("03 004C 0001", "83 02"),
        ],
    );
    assert_eq!(
        device.state().get(kinds::CHANNEL_COUNT.at::<1>()),
        0x0001_0002
    );
}

#[test]
fn aliases_agree_with_their_homes() {
    let mut device = device();
    check(
        &mut device,
        &[
            ("10 0027 0002 04 04030201", "10 0027 0002"),
            ("03 0000 0002", "03 04 01020304"),
            ("06 0026 0A06", "="),
            ("01 0010 000C", "01 02 060A"),
            ("01 0001 0001", "01 01 01"),
            ("05 0010 FF00", "="),
            ("05 0001 0000", "="),
            ("03 0026 0001", "03 02 0A03"),
        ],
    );
    device
        .state_mut()
        .set(kinds::CONTROL_ENABLED, true)
        .unwrap();
    check(&mut device, &[("03 0026 0001", "03 02 0A01")]);
}

#[test]
fn a_via_obeys_the_register_that_it_shows_and_makes_no_circle() {
    let mut device = LocalDevice::<Simulated>::new(1, ());
    check(
        &mut device,
        &[
            ("10 0014 0002 04 0002 0016", "10 0014 0002"),
            ("06 0016 0007", "="),
            ("06 0016 0008", "86 03"),
            ("03 0016 0002", "03 04 0007 0000"),
            ("06 0017 0007", "86 02"),
            ("06 0015 000A", "="),
            ("06 0017 0001", "86 02"), // half of a value
        ],
    );
    assert_eq!(device.state().get(simulated::STEPPED), 7);
}

#[test]
fn setting_through_a_via_that_leads_nowhere_says_so() {
    let mut state = State::<Simulated>::new();
    state.set(simulated::POINTER.at::<0>(), 0x7000).unwrap();
    let result = state.set(simulated::WINDOW.at::<0>(), 1);
    assert_eq!(result, Err(ValueError::BadVia));
}

#[test]
fn a_new_exponent_cannot_take_a_value_out_of_its_range() {
    // The power is at most 5000 W.
    let exchanges = [
        ("06 0032 0033", "="),
        ("06 0033 0002", "86 03"),
        ("03 0032 0002", "03 04 0033 FFFF"),
        ("06 0033 0001", "="),
        ("06 0032 0032", "="),
        ("06 0033 0002", "="),
    ];
    let (mut device, simulator) = (device(), Simulator::new(Kinds));
    check(&mut device, &exchanges);
    for (request, reply) in exchanges {
        let expected = hex(if reply == "=" { request } else { reply });
        assert_eq!(simulator.answer(&hex(request)), Some(expected), "{request}");
    }

    // "No value" is in range at any scale.
    device.state_mut().put(kinds::POWER, None).unwrap();
    check(&mut device, &[("06 0033 0001", "=")]);
    simulator.set_raw("power", &[0x00, 0x80]).unwrap();
    let write = hex("06 0033 0001");
    assert_eq!(simulator.answer(&write), Some(write));
}

#[test]
fn an_amount_follows_its_exponent() {
    let mut device = device();
    let state = device.state_mut();
    state.set(kinds::POWER, quantity!(123.4 W)).unwrap();
    assert!(state.set(kinds::POWER, Watt::hundredths(12_345)).is_err());
    assert!(state.set(kinds::POWER, Watt::whole(4000)).is_err());
    check(
        &mut device,
        &[
            ("03 0032 0002", "03 04 04D2 FFFF"),
            ("10 0032 0002 04 0033 0002", "90 03"),
            ("10 0032 0002 04 0032 0002", "10 0032 0002"),
        ],
    );
    assert_eq!(
        device.state().get(kinds::POWER).unwrap().to_string(),
        "5000 W"
    );
    device.state_mut().put(kinds::POWER, None).unwrap();
    check(&mut device, &[("03 0032 0001", "03 02 8000")]);
}

#[test]
fn a_rows_rules_for_requests_hold() {
    let mut device = device();
    device.state_mut().set(kinds::HISTORY, [1, 2]).unwrap();
    check(
        &mut device,
        &[
            ("04 0004 0001", "04 02 0000"),
            ("04 0003 0002", "84 02"),
            ("06 0050 0001", "="),
            ("10 0050 0001 02 0001", "90 01"),
            ("06 0051 0001", "86 01"),
            ("06 0052 0009", "="),
            ("03 0052 0001", "03 02 0007"),
            ("05 0000 FF00", "="),
            ("05 0000 0000", "85 03"),
            ("01 0000 0001", "81 02"),
            ("46 0898 0002", "="),
            ("46 0898 0003", "C6 03"),
            ("46 0899 0001", "C6 02"),
            ("50 0836 0003", "50 04 00010002"),
            ("42", "="),
            ("42 00", "C2 03"),
            ("08 0000 A537", "="),
        ],
    );
    assert_eq!(device.state().get(kinds::LIMIT), 9);
}

#[test]
fn the_dialect_sets_functions_limits_and_exceptions() {
    check(
        &mut LocalDevice::<Odd>::new(1, ()),
        &[
            ("04 0000 0001", "84 01"),
            ("03 0000 0005", "83 03"),
            ("03 0000 0003", "03 06 0000 0000 ABCD"),
            ("03 0002 0001", "83 02"),
            ("03 0000 0004", "83 02"),
            ("06 0000 000B", "86 21"),
            ("06 0001 0000", "86 23"),
            ("06 0002 0000", "86 02"),
            ("2B 0E 01 00", "AB 01"),
        ],
    );
}

/// The example of section 6.21 of the Modbus application protocol, with the right lengths, and with
/// the conformity level of a device that also gives single objects.
#[test]
fn function_43_gives_the_identification() {
    let objects = &[(2, "V2.11"), (0, "Company"), (1, "XX")];
    check(
        &mut device().with_identification(objects),
        &[
            (
                "2B 0E 01 00",
                "2B 0E 01 81 00 00 03 0007436F6D70616E79 01025858 020556322E3131",
            ),
            ("2B 0E 04 01", "2B 0E 04 81 00 00 01 01025858"),
            ("2B 0E 04 05", "AB 02"),
        ],
    );
}
