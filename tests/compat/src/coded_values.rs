//! What `codings/` means: the words on the wire for each value, typed and by name.

use regbus::map::{
    AnyValue, FieldCoding, Kind, LayoutKind, Missing, Register, Row, Scalar, Setting, WideText,
};
use regbus::map::{Modbus, Reachable, Readable, Writable};
use regbus::modbus::{Format, Request};
use regbus::value::{DateTime, Text, TimeOfDay, ValueError};
use regbus::{Target, quantity, units::Volt};

use crate::codings::*;

fn bytes(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

fn reply_to<S: Readable<Codings> + Reachable<Modbus>>(selection: S, words: &[u16]) -> S::Value {
    let reply = [vec![3, 2 * words.len() as u8], bytes(words)].concat();
    let request = Request::new(Target::<Codings>::new(1).read(selection), Format::Pdu);
    request.unwrap().decode(&reply).unwrap()
}

/// The typed value of those words, which by name print as `text`.
#[track_caller]
fn read<R: Row>(register: Register<R>, words: &[u16], text: &str) -> R::Value
where
    Register<R>: Readable<Codings, Value = R::Value> + Reachable<Modbus>,
{
    let entry = Codings::DESCRIPTOR
        .find(register.descriptor().name)
        .unwrap();
    assert_eq!(reply_to(entry, words).value().to_string(), text);
    reply_to(register, words)
}

fn parse(name: &str, text: &str) -> Result<Setting, ValueError> {
    Setting::parse(Codings::DESCRIPTOR.find(name).unwrap(), text)
}

/// Asserts that the typed value, and the text for that name, are both written as those words.
#[track_caller]
fn writes(
    typed: impl Writable<Codings> + Reachable<Modbus>,
    name: &str,
    text: &str,
    words: &[u16],
) {
    let target = Target::<Codings>::new(1);
    let typed = Request::new(target.write_all(typed), Format::Pdu).unwrap();
    let by_name = Request::new(target.write_all(parse(name, text).unwrap()), Format::Pdu).unwrap();
    assert_eq!(typed.bytes(), by_name.bytes());
    assert_eq!(
        typed.bytes()[if words.len() == 1 { 3 } else { 6 }..],
        bytes(words)
    );
}

#[test]
fn several_codes_mean_no_value() {
    for code in [0x7FFD, 0x7FFE, 0x7FFF] {
        assert_eq!(read(OUTDOOR, &[code], "no value"), None);
    }
    assert_eq!(
        read(OUTDOOR, &[0x7FFC], "327.64 °C").unwrap().scaled(),
        32_764
    );
    assert_eq!(read(LEVEL, &[0x8000], "no value"), None);
    assert_eq!(read(LEVEL, &[0xFFFF], "no value"), None);
    assert_eq!(read(LEVEL, &[0x8001], "32769"), Some(0x8001));
    assert_eq!(LEVEL.set(0x8000).check(), Err(ValueError::MissingMarker));
    assert_eq!(parse("outdoor", "327.66"), Err(ValueError::MissingMarker));
    assert_eq!(
        OUTDOOR.descriptor().encoding.missing,
        Some(Missing::Ranges(&[(32_765, 32_767)]))
    );
}

#[test]
fn bcd() {
    assert_eq!(
        read(VOLUME, &[0x0012, 0x3456], "1234.56").unwrap(),
        quantity!(1234.56)
    );
    assert_eq!(read(VOLUME, &[0x0012, 0x345A], "no value"), None);
    writes(
        VOLUME.set(quantity!(1234.56)),
        "volume",
        "1234.56",
        &[0x0012, 0x3456],
    );
    assert_eq!(read(SHORT_DIGITS, &[0x9999], "9999"), Some(9999));
    assert!(SHORT_DIGITS.set(10_000).check().is_err());
    assert!(parse("short_digits", "0x1234").is_err());
}

#[test]
fn a_bcd_clock() {
    let (words, text) = ([0x2612, 0x3123, 0x5958], "2026-12-31T23:59:58");
    let time = DateTime::new(2026, 12, 31).with_time(23, 59, 58);
    assert_eq!(read(CLOCK, &words, text), Some(time));
    writes(CLOCK.set(time), "clock", text, &words);
    assert_eq!(read(CLOCK, &[0x2602, 0x3023, 0x5958], "no value"), None);
    assert_eq!(read(CLOCK, &[0x2612, 0x3123, 0x590A], "no value"), None);
    assert!(CLOCK.set(DateTime::new(2100, 1, 1)).check().is_err());
}

#[test]
fn a_date_that_cannot_be() {
    let words = [0x2612, 0x3123, 0x5958];
    assert_eq!(read(TRIPPED, &words, "no value"), None);
    assert!(!read(STOPPED, &words, "no value").is_valid());
    assert_eq!(
        TRIPPED.descriptor().encoding.missing,
        Some(Missing::Invalid)
    );
}

#[test]
fn sign_and_magnitude() {
    assert_eq!(read(AIR, &[0x8005], "-5"), -5);
    assert_eq!(read(AIR, &[0x8000], "0"), 0);
    writes(AIR.set(-5), "air", "-5", &[0x8005]);
    assert!(AIR.set(i16::MIN).check().is_err());
}

#[test]
fn fields_with_a_sign() -> Result<(), ValueError> {
    let sensors = read(SENSORS, &[0x1985], "{battery: -5, controller: 25}");
    assert_eq!((sensors.battery(), sensors.controller()), (-5_i8, 25));
    assert_eq!(
        Sensors::new().with_battery(-5)?.with_controller(25)?,
        sensors
    );
    assert!(sensors.with_battery(-128).is_err());

    let offsets = read(OFFSETS, &[0xFB14], "{night: 20, day: -5}");
    assert_eq!((offsets.day(), offsets.night()), (-5_i8, 20));
    assert_eq!(Offsets::new().with_night(20)?.with_day(-5)?, offsets);
    Ok(())
}

#[test]
fn fields_that_fill_no_byte() -> Result<(), ValueError> {
    let alarm = read(ALARM, &[0x3FD9], "{minute: 59, enabled, trim: -0.1 V}");
    assert_eq!((alarm.minute(), alarm.trim()), (Some(59), Volt::tenths(-1)));
    assert_eq!(
        alarm.with_minute(79)?.with_trim(Volt::tenths(-32))?.bits(),
        0x20F9
    );
    assert!(alarm.with_minute(80).is_err() && alarm.with_trim(Volt::tenths(32)).is_err());
    assert_eq!(
        read(ALARM, &[0x000A], "{minute: no value, trim: 0.0 V}").minute(),
        None
    );
    Ok(())
}

#[test]
fn digits_in_registers() {
    assert_eq!(read(HEAT, &[0x026F, 0x0002], "2623"), Some(2623));
    assert_eq!(read(HEAT, &[1000, 2], "no value"), None);
    writes(HEAT.set(2623), "heat", "2623", &[0x026F, 0x0002]);
    assert_eq!(
        read(ENERGY_X3, &[12, 3456, 7890], "1234567890"),
        Some(1_234_567_890)
    );
}

#[test]
fn half_floats() {
    assert_eq!(read(BATTERY, &[0x4A40], "12.5 V").get(), 12.5);
    writes(BATTERY.set(quantity!(12.5 V)), "battery", "12.5", &[0x4A40]);
    // The nearest half floats are 12.1015625 and 14.6015625.
    writes(
        FLOAT_VOLTAGE.set(Volt::float(12.1)),
        "float_voltage",
        "12.1",
        &[0x4A0D],
    );
    writes(
        FLOAT_VOLTAGE.set(Volt::float(14.6)),
        "float_voltage",
        "14.6",
        &[0x4B4D],
    );
    assert!(parse("float_voltage", "14.61").is_err() && parse("half", "65520").is_err());
}

#[test]
fn three_registers() {
    assert_eq!(read(TOTAL, &[1, 2, 3], "4295098371"), 4_295_098_371);
    writes(TOTAL.set(4_295_098_371), "total", "4295098371", &[1, 2, 3]);
    assert!(TOTAL.set(1 << 48).check().is_err());
    assert_eq!(read(BALANCE, &[0xFFFF, 0xFFFF, 0xFFFE], "-2"), -2);
}

#[test]
fn unix_time() {
    let (words, text) = ([0x6B27, 0x9A00], "2026-12-20T09:04:00");
    let time = DateTime::new(2026, 12, 20).with_time(9, 4, 0);
    assert_eq!(read(STARTED, &words, text), time);
    writes(STARTED.set(time), "started", text, &words);
    read(STARTED, &[0xFFFF, 0xFFFF], "2106-02-07T06:28:15");
    for text in [
        "1969-12-31T23:59:59",
        "2106-02-07T06:28:16",
        "2026-01-01T00:00:00.500",
    ] {
        assert!(parse("started", text).is_err(), "{text}");
    }
    assert_eq!(read(SERVICED, &[0, 0], "no value"), None);
    assert!(parse("serviced", "1999-12-31T00:00:00").is_err());
}

#[test]
fn time_of_day() {
    let time @ TimeOfDay {
        hour,
        minute,
        second,
        ..
    } = TimeOfDay::new(6, 45, 0);
    assert_eq!((hour, minute, second, time.is_valid()), (6, 45, 0, true));
    assert_eq!(read(CHARGE_START, &[0x062D], "06:45"), Some(time));
    writes(CHARGE_START.set(time), "charge_start", "06:45", &[0x062D]);
    assert_eq!(read(CHARGE_START, &[0x063C], "no value"), None);
    assert_eq!(parse("charge_start", "24:00"), Err(ValueError::InvalidDate));
    assert_eq!(
        parse("charge_start", "06:45:30"),
        Err(ValueError::TooPrecise)
    );
}

#[test]
fn wide_text() {
    let words = [0x0048, 0x0031, 0x002D, 0x0035];
    let model: Option<Text<4>> = read(MODEL, &words, "H1-5");
    assert_eq!(model.unwrap(), "H1-5");
    writes(MODEL.set("H1-5"), "model", "H1-5", &words);
    writes(MODEL.set("H"), "model", "H", &[0x0048, 0, 0, 0]);
    assert_eq!(read(MODEL, &[0x4831, 0x2D35, 0, 0], "no value"), None);
    assert_eq!(parse("model", "H1-50"), Err(ValueError::TooLong { max: 4 }));
    assert_eq!(MODEL.default_value().flatten().unwrap(), "H3");
}

#[test]
fn the_descriptors_name_the_codings() {
    use Scalar::*;
    let rows = Codings::DESCRIPTOR.registers;
    for scalar in [
        F16, U48, I48, Bcd16, Bcd32, Bcd64, Sm16, Sm32, Mod1000, Mod10000, Mod10000x3, Mod10000x4,
    ] {
        assert!(rows.iter().any(|row| row.encoding.scalar == scalar));
    }
    assert_eq!(STARTED.descriptor().encoding.kind, Kind::UnixTime);
    assert_eq!(MODEL.descriptor().encoding.kind, Kind::WideAscii);
    let time = &CHARGE_START.descriptor().encoding;
    assert!(matches!(time.kind, Kind::Layout(LayoutKind::Time, _)));
    assert!(matches!(time.decode(&[0, 0]), AnyValue::TimeOfDay(_)));
    let AnyValue::WideText(text) = MODEL.descriptor().encoding.decode(b"A\0\0\0") else {
        panic!("wide text has a variant of its own");
    };
    assert!(WideText::bytes(text).eq(*b"A"));

    let codings = |kind| match kind {
        Kind::Bitfield(fields) => Vec::from_iter(fields.iter().map(|field| field.coding)),
        _ => Vec::new(),
    };
    let expected = [FieldCoding::Bcd, FieldCoding::Unsigned, FieldCoding::Signed];
    assert_eq!(codings(ALARM.descriptor().encoding.kind), expected);
    assert_eq!(
        codings(SENSORS.descriptor().encoding.kind),
        [FieldCoding::SignMagnitude; 2]
    );
}
