//! Every value of every coding survives a write and a read, in all four orders. The words on the wire
//! are worked out here from each coding's definition.

use proptest::prelude::*;
use regbus::Target;
use regbus::exchange::Operation;
use regbus::map::{
    Assignment, Input, Kind, Modbus, Order, Reachable, Readable, Register, Row, Setting, Value,
    Writable,
};
use regbus::modbus::{Format, Request};
use regbus::sim::Simulator;
use regbus::value::{DateTime, TimeOfDay};
use regbus_compat::codings::*;
use serde_json::json;

fn run<O: Operation<Modbus>>(device: &Simulator<Codings>, operation: O) -> (O::Output, Vec<u8>) {
    let request = Request::new(operation, Format::Pdu).unwrap();
    let reply = device.answer(request.bytes()).unwrap();
    (request.decode(&reply).unwrap(), reply)
}

/// The bytes of one number's words, which are given from the most significant on.
fn on_the_wire(words: &[u16], order: Order) -> Vec<u8> {
    let mut words = words.to_vec();
    if matches!(order, Order::Cdab | Order::Dcba) {
        words.reverse();
    }
    let bytes = words.into_iter().flat_map(|word| match order {
        Order::Abcd | Order::Cdab => word.to_be_bytes(),
        _ => word.to_le_bytes(),
    });
    bytes.collect()
}

/// Writes and reads a value, typed and by name. `elements` has the words of each of its elements.
fn survives<R: Row, V>(register: Register<R>, value: V, elements: &[&[u16]])
where
    V: Input<<R::Value as Value>::Written> + Into<R::Value> + Copy + ToString,
    Register<R>: Readable<Codings, Value = R::Value> + Reachable<Modbus>,
    Assignment<R>: Writable<Codings> + Reachable<Modbus>,
{
    let entry = Codings::DESCRIPTOR
        .find(register.descriptor().name)
        .unwrap();
    for order in [Order::Abcd, Order::Cdab, Order::Badc, Order::Dcba] {
        let target = Target::<Codings>::new(1).with_order(order);
        let wire = Vec::from_iter(elements.iter().flat_map(|words| on_the_wire(words, order)));

        let device = Simulator::new(Codings).with_order(order);
        run(&device, target.write(register, value));
        let (read, reply) = run(&device, target.read(register));
        assert_eq!((read, &reply[2..]), (value.into(), &wire[..]), "{order}");

        let device = Simulator::new(Codings).with_order(order);
        let text = value.to_string();
        run(
            &device,
            target.write_all(Setting::parse(entry, &text).unwrap()),
        );
        let (read, reply) = run(&device, target.read(entry));
        assert_eq!(
            (read.value().to_string(), &reply[2..]),
            (text, &wire[..]),
            "{order}"
        );
    }
}

fn digits(number: u64, base: u128, count: u32) -> Vec<u16> {
    let digit = |place| (u128::from(number) / base.pow(place) % base) as u16;
    (0..count).rev().map(digit).collect()
}

fn binary(bits: u64, count: u32) -> Vec<u16> {
    digits(bits, 0x1_0000, count)
}

/// BCD is a number's decimal digits, read as hex.
fn bcd(number: u64, count: u32) -> Vec<u16> {
    binary(u64::from_str_radix(&number.to_string(), 16).unwrap(), count)
}

/// The value of a finite half float, by IEEE 754's formula.
fn half(bits: u16) -> f32 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f32::from(bits & 1023) / 1024.0);
    let magnitude = match exponent {
        0 => fraction * 2_f32.powi(-14),
        _ => (1.0 + fraction) * 2_f32.powi(exponent - 15),
    };
    if bits >> 15 == 1 {
        -magnitude
    } else {
        magnitude
    }
}

/// A number from `least` to `greatest`, which is often one of those two.
fn within(least: i64, greatest: i64) -> impl Strategy<Value = i64> {
    prop_oneof![1 => Just(least), 1 => Just(greatest), 8 => least..=greatest]
}

fn below(limit: i64) -> impl Strategy<Value = u64> {
    within(0, limit - 1).prop_map(|number| number as u64)
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn bcd_numbers(short in below(10_000), long in below(10_i64.pow(16)), middle in below(10_i64.pow(8))) {
        survives(SHORT_DIGITS, short as u16, &[&bcd(short, 1)]);
        survives(LONG_DIGITS, long, &[&bcd(long, 4)]);
        let volume = regbus::units::Unitless::hundredths(middle as u32);
        survives(VOLUME, volume, &[&bcd(middle, 2)]);
    }

    #[test]
    fn signs_and_magnitudes(short in within(-0x7FFF, 0x7FFF), long in within(-0x7FFF_FFFF, 0x7FFF_FFFF)) {
        let bits = |number: i64, sign: u32| number.unsigned_abs() | u64::from(number < 0) << sign;
        survives(AIR, short as i16, &[&binary(bits(short, 15), 1)]);
        survives(TORQUE, long as i32, &[&binary(bits(long, 31), 2)]);
    }

    #[test]
    fn three_registers(total in below(1 << 48), balance in within(-(1 << 47), (1 << 47) - 1)) {
        survives(TOTAL, total, &[&binary(total, 3)]);
        survives(BALANCE, balance, &[&binary(balance as u64, 3)]);
    }

    #[test]
    fn digits_in_registers(number in below(10_i64.pow(16))) {
        survives(HEAT, (number % 1_000_000) as u32, &[&digits(number, 1000, 2)]);
        survives(ENERGY, (number % 100_000_000) as u32, &[&digits(number, 10_000, 2)]);
        survives(ENERGY_X3, number % 10_u64.pow(12), &[&digits(number, 10_000, 3)]);
        survives(ENERGY_X4, number, &[&digits(number, 10_000, 4)]);
    }

    #[test]
    fn half_floats(magnitude in below(0x7C00), sign in 0..2_u16) {
        let bits = sign << 15 | magnitude as u16;
        survives(HALF, half(bits), &[&[bits]]);
    }

    #[test]
    fn dates_and_times(
        [year, month, day, hour, minute, second] in [0..100_u16, 1..13, 1..32, 0..24, 0..60, 0..60],
    ) {
        survives(CHARGE_START, TimeOfDay::new(hour, minute, 0), &[&[hour << 8 | minute]]);

        let time = DateTime::new(2000 + year, month, day).with_time(hour, minute, second);
        prop_assume!(time.is_valid());
        let pair = |high: u16, low: u16| bcd((100 * high + low).into(), 1);
        survives(CLOCK, time, &[&pair(year, month), &pair(day, hour), &pair(minute, second)]);

        // This is the formula of POSIX's "Seconds Since the Epoch", whose years count from 1900.
        const DAYS_BEFORE: [u64; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
        let leap_day = u64::from(year % 4 == 0 && month > 2);
        let of_year = DAYS_BEFORE[usize::from(month - 1)] + leap_day + u64::from(day - 1);
        let [year, hour, minute, second] = [year + 100, hour, minute, second].map(u64::from);
        let days = of_year + (year - 70) * 365 + (year - 69) / 4 - (year - 1) / 100 + (year + 299) / 400;
        survives(STARTED, time, &[&binary(second + 60 * minute + 3600 * hour + 86_400 * days, 2)]);
    }

    #[test]
    fn wide_text(text in "[ -~]{0,4}") {
        let mut words = [[0]; 4];
        words.iter_mut().zip(text.bytes()).for_each(|(word, byte)| *word = [byte.into()]);
        let text: regbus::value::Text<4> = text.parse().unwrap();
        survives(MODEL, text, &words.each_ref().map(|word| &word[..]));
    }

    #[test]
    fn any_bits_that_may_be_written_print_as_text_for_the_same_value(
        // Small bytes make valid digits and dates likely.
        bytes in prop::collection::vec(prop_oneof![0..10_u8, any::<u8>()], 8),
    ) {
        for row in Codings::DESCRIPTOR.registers {
            let (encoding, raw) = (&row.encoding, &bytes[..row.encoding.size.into()]);
            let text = encoding.decode(raw).to_string();
            if encoding.check(raw).is_ok() && !matches!(encoding.kind, Kind::Bitfield(_)) {
                let again = encoding.parse(&text).map(|raw| encoding.decode(&raw).to_string());
                prop_assert_eq!(again, Ok(text), "{}", row.name);
            }
        }
    }

    #[test]
    fn fields(magnitude in -127..=127_i8, complement: i8, minute in 0..80_u8, others: u16) {
        let sensors = Sensors::from_bits(others).with_battery(magnitude).unwrap();
        let byte = u16::from(magnitude.unsigned_abs()) | u16::from(magnitude < 0) << 7;
        prop_assert_eq!((sensors.bits(), sensors.battery()), (others & 0xFF00 | byte, magnitude));

        let offsets = Offsets::from_bits(others).with_day(complement).unwrap();
        let bits = u16::from(complement as u8) << 8 | others & 0xFF;
        prop_assert_eq!((offsets.bits(), offsets.day()), (bits, complement));

        let alarm = Alarm::from_bits(others).with_minute(minute).unwrap();
        let bits = others & 0xFF80 | bcd(minute.into(), 1)[0];
        prop_assert_eq!((alarm.bits(), alarm.minute()), (bits, Some(minute)));
        prop_assert_eq!(serde_json::from_value::<Alarm>(json!(alarm)).unwrap(), alarm);
    }
}

#[test]
fn every_half_float_is_exact_and_a_tie_goes_to_the_even_one() {
    let encoding = &HALF.descriptor().encoding;
    let stored = |value: f32| {
        let raw = encoding.parse(&value.to_string()).ok()?;
        Some(u16::from_le_bytes([raw[0], raw[1]]))
    };
    for bits in 0..0x7C00_u16 {
        assert_eq!(
            encoding.decode(&bits.to_le_bytes()).to_string(),
            half(bits).to_string()
        );
        let tie = half(bits).midpoint(half(bits + 1));
        let finite = |bits: u16| (bits < 0x7C00).then_some(bits);
        assert_eq!(stored(tie.next_down()), Some(bits));
        assert_eq!(stored(tie), finite(bits.next_multiple_of(2)));
        assert_eq!(stored(tie.next_up()), finite(bits + 1));
    }
    assert_eq!(encoding.decode(&[0x00, 0xFC]).to_string(), "-inf");
    assert_eq!(encoding.decode(&[0x00, 0x7E]).to_string(), "NaN");
}

#[test]
fn the_simulator_starts_with_values_and_refuses_bits_that_are_none() {
    let device = Simulator::new(Codings);
    for entry in Codings::DESCRIPTOR.entries() {
        let reading = device.get_by_name(&entry.to_string()).unwrap();
        assert_ne!(reading.value().to_string(), "no value", "{entry}");
    }
    for (address, word) in [(23, 0x123A_u16), (18, 0x1800), (0, 0x7FFE)] {
        let [high, low] = word.to_be_bytes();
        assert_eq!(
            device.answer(&[6, 0, address, high, low]),
            Some(vec![0x86, 3])
        );
    }
}

#[test]
fn times_and_wide_text_serialize_as_they_print() {
    let device = Simulator::new(Codings);
    device.set_by_name("charge_start", "06:45").unwrap();
    let by_name = |name| json!(device.get_by_name(name).unwrap().value());
    assert_eq!(
        [json!(device.get(CHARGE_START)), by_name("charge_start")],
        ["06:45"; 2]
    );
    assert_eq!([json!(device.get(MODEL)), by_name("model")], ["H3"; 2]);
    let time: TimeOfDay = serde_json::from_value(json!("06:45")).unwrap();
    assert_eq!(time, TimeOfDay::new(6, 45, 0));
}
