//! Each standard function beside modbus-core; exceptions; small buffers.

use modbus_core::{self as peer, Coils, Data, RequestPdu, Response};
use proptest::prelude::*;
use regbus::devices::dv51::{self, Dv51};
use regbus::devices::fda7000::{self, Fda7000};
use regbus::devices::n700::{self, N700};
use regbus::exchange::Operation;
use regbus::map::{Device, Modbus, Reading, Refusal};
use regbus::modbus::{Client, Format, Request, Rtu, Tcp};
use regbus::{Error, Target};

use crate::common::hex;
use crate::meter::{self, BANK, Meter, RELAY, WORD};
use crate::rig::{CHARACTER, Rig, Wire, message, on_each_link, serial};
use crate::{device, seeded};

/// Where the long runs of all four tables start.
const BASE: u16 = 0x1000;

/// The operation's frames in both framings must be those that modbus-core makes.
fn assert_frames<O: Operation<Modbus>>(operation: impl Fn() -> O, request: peer::Request<'_>) {
    let (pdu, mut frame) = (RequestPdu(request), [0; 300]);
    let hdr = peer::rtu::Header { slave: 1 };
    let len = peer::rtu::client::encode_request(peer::rtu::RequestAdu { hdr, pdu }, &mut frame);
    let ours = Request::new(operation(), Format::Rtu).unwrap();
    assert_eq!(ours.bytes(), &frame[..len.unwrap()]);

    let hdr = peer::tcp::Header {
        transaction_id: 0x1234,
        unit_id: 1,
    };
    let mut frame = [0; 300];
    let len = peer::tcp::client::encode_request(peer::tcp::RequestAdu { hdr, pdu }, &mut frame);
    let ours = Request::new(operation(), Format::Tcp(0x1234)).unwrap();
    assert_eq!(ours.bytes(), &frame[..len.unwrap()]);
}

/// A read of a run of `row`, whose values must be those that modbus-core finds in the reply.
fn assert_read(row: &str, function: u8, request: peer::Request<'_>, run: [u16; 2], data: &[u8]) {
    let [start, count] = run;
    let entry = |index| Meter.descriptor().find(&format!("{row}[{index}]")).unwrap();
    let mut readings = Vec::from_iter((start..start + count).map(entry).map(Reading::new));
    assert_frames(|| device().read(readings.clone().leak()), request);

    let reply = [&[function, data.len() as u8], data].concat();
    let read = Request::new(device().read(&mut readings[..]), Format::Pdu);
    read.unwrap().decode(&reply).unwrap();
    for (index, reading) in readings.iter().enumerate() {
        let theirs = match Response::try_from(&reply[..]).unwrap() {
            Response::ReadCoils(bits) | Response::ReadDiscreteInputs(bits) => {
                vec![bits.get(index).unwrap().into()]
            }
            Response::ReadHoldingRegisters(words) | Response::ReadInputRegisters(words) => {
                words.get(index).unwrap().to_le_bytes().to_vec()
            }
            other => panic!("{other:?}"),
        };
        assert_eq!(reading.raw().unwrap(), theirs);
    }
}

/// A quantity from `least` to `most`, which is often one of the two.
fn quantity(least: u16, most: u16) -> impl Strategy<Value = u16> {
    prop_oneof![Just(least), Just(most), least..=most]
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn functions_1_and_2(start in 0..100_u16, count in quantity(1, 2000), data: [u8; 250]) {
        let (run, data) = ([start, count], &data[..count.div_ceil(8).into()]);
        assert_read("relay", 1, peer::Request::ReadCoils(BASE + start, count), run, data);
        let request = peer::Request::ReadDiscreteInputs(BASE + start, count);
        assert_read("contact", 2, request, run, data);
    }

    #[test]
    fn functions_3_and_4(start in 0..75_u16, count in quantity(1, 125), data: [u8; 250]) {
        let (run, data) = ([start, count], &data[..usize::from(count) * 2]);
        assert_read("bank", 3, peer::Request::ReadHoldingRegisters(BASE + start, count), run, data);
        assert_read("sample", 4, peer::Request::ReadInputRegisters(BASE + start, count), run, data);
    }

    #[test]
    fn functions_5_and_6(index in 0..200_u16, bit: bool, word: u16) {
        let write = || device().write(RELAY.get(index.into()).unwrap(), bit);
        assert_frames(write, peer::Request::WriteSingleCoil(BASE + index, bit));
        let write = || device().write(BANK.get(index.into()).unwrap(), word);
        assert_frames(write, peer::Request::WriteSingleRegister(BASE + index, word));
    }

    #[test]
    fn function_15(
        start in 0..100_u16,
        count in quantity(2, 1968),
        bits in prop::collection::vec(any::<bool>(), 1968),
    ) {
        let bits = &bits[..count.into()];
        let relays = RELAY.iter().skip(start.into());
        let values = Vec::from_iter(relays.zip(bits).map(|(relay, bit)| relay.set(*bit)));
        let mut scratch = vec![0; bits.len().div_ceil(8)];
        let coils = Coils::from_bools(bits, &mut scratch).unwrap();
        let request = peer::Request::WriteMultipleCoils(BASE + start, coils);
        assert_frames(|| device().write_all(&values[..]), request);
    }

    #[test]
    fn functions_16_and_23(start in 0..75_u16, count in quantity(2, 123), words: [u16; 123]) {
        let words = &words[..count.into()];
        let bank = BANK.iter().skip(start.into());
        let values = Vec::from_iter(bank.zip(words).map(|(register, word)| register.set(*word)));
        let mut scratch = vec![0; words.len() * 2];
        let data = Data::from_words(words, &mut scratch).unwrap();
        let request = peer::Request::WriteMultipleRegisters(BASE + start, data);
        assert_frames(|| device().write_all(&values[..]), request);

        let write_read = || device().write_read(&values[..], WORD.first::<3>());
        if count <= 121 {
            let request = peer::Request::ReadWriteMultipleRegisters(0, 3, BASE + start, data);
            assert_frames(write_read, request);
        } else {
            let refusal = Request::new(write_read(), Format::Tcp(1)).err();
            assert_eq!(refusal, Some(Refusal::TooLong.into()));
        }
    }
}

#[test]
fn function_8() {
    on_each_link!(|new| {
        let mut rig = new();
        assert_eq!(rig.answer(device().ping(0xA537), &["08 0000 A537"]), Ok(()));
        assert_eq!(rig.link.pdus(), [hex("08 0000 A537")]);
        let changed = rig.answer(device().ping(0xA537), &["08 0000 A536"]);
        assert!(matches!(changed, Err(Error::WrongEcho { .. })));
        let unserved = rig.run(Target::<N700>::new(1).ping(0), []);
        assert_eq!(unserved, Err(Refusal::Function(8).into()));
    });
    let to_all = serial().run(Target::<Meter>::broadcast().ping(0), []);
    assert_eq!(to_all, Err(Refusal::BroadcastRead.into()));
}

#[test]
fn function_23() {
    on_each_link!(|new| {
        let mut rig = new();
        let both = device().write_read(meter::LIMIT.set(5), WORD.first::<2>());
        assert_eq!(rig.answer(both, &["17 04 00FE 0ACD"]), Ok([0x00FE, 0x0ACD]));
        assert_eq!(rig.link.pdus(), [hex("17 0000 0002 0050 0001 02 0005")]);
        let apart = device().write_read(meter::LIMIT.set(5), (meter::AT_10, meter::AT_12));
        assert_eq!(rig.run(apart, []), Err(Refusal::SeveralRequests.into()));
    });
}

#[test]
fn exceptions_have_each_devices_own_names_and_are_not_retried() {
    let mut rig = serial().retrying(2);
    let servo = Target::<Fda7000>::new(2).read(fda7000::MOTOR_SPEED);
    let drive = || Target::<Dv51>::new(3).read(dv51::FREQUENCY_SETTING);
    let messages = [
        message(rig.answer(servo, &["83 08"])),
        message(rig.answer(drive(), &["83 08"])),
        message(rig.answer(drive(), &["83 21"])),
        message(rig.answer(device().read(meter::FIRST), &["83 21"])),
    ];
    let names = [
        "0x08 (servo_on_notice)",
        "0x08 (memory_parity_error)",
        "0x21 (out_of_range)",
        "0x21",
    ];
    let expected = names.map(|name| format!("the device answered with exception {name}"));
    assert_eq!(messages, expected);
    assert_eq!(rig.link.sent.len(), 1);
}

#[test]
fn a_small_buffer_takes_what_fits_and_refuses_the_rest() {
    let mut rig = Rig::new(Client::<_, 9>::new(Rtu::new(9600)), Wire::Rtu, CHARACTER);
    let two = || device().read(WORD.first::<2>());
    assert_eq!(rig.answer(two(), &["03 04 0001 0002"]), Ok([1, 2]));
    let three = rig.run(device().read(WORD.first::<3>()), []);
    assert_eq!(three, Err(Refusal::TooLong.into()));
    let short_then_long = (meter::LIMIT.set(1), meter::TOTAL.set(1));
    let write = rig.run(device().write_all(short_then_long), []);
    assert_eq!(
        (write, rig.link.sent.len()),
        (Err(Refusal::TooLong.into()), 0)
    );

    let flood = format!("03 FA {}", "11".repeat(250));
    assert!(matches!(
        rig.answer(two(), &[&flood]),
        Err(Error::Timeout(_))
    ));
    rig.assert_recovers();
    let mut rig = Rig::new(Client::<_, 13>::new(Tcp::new()), Wire::Tcp, 0);
    assert!(matches!(
        rig.answer(two(), &[&flood]),
        Err(Error::Timeout(_))
    ));
    rig.assert_recovers();

    let mut none = Rig::new(Client::<_, 0>::new(Tcp::new()), Wire::Tcp, 0);
    assert_eq!(none.run(two(), []), Err(Refusal::TooLong.into()));
}

#[test]
fn a_devices_longest_frame_is_buffer_enough() {
    let client = Client::<_, { N700::LONGEST_RTU_FRAME }>::new(Rtu::new(9600));
    let mut rig = Rig::new(client, Wire::Rtu, CHARACTER);
    let eight = device().read(WORD.first::<8>());
    let reply = format!("03 10 {}", "0007".repeat(8));
    assert_eq!(rig.answer(eight, &[&reply]), Ok([7; 8]));
    let read = Target::<N700>::new(1).read(n700::OUTPUT_FREQUENCY);
    assert_eq!(rig.answer(read, &["03 02 1770"]).unwrap().scaled(), 6000);
}

#[test]
fn a_request_that_was_refused_midway_gives_no_bytes_and_no_value() {
    let second_is_below_zero = device().with_address_offset(-8);
    let read = || second_is_below_zero.read((meter::FIRST, meter::LEVEL));
    for format in [Format::Pdu, Format::Rtu] {
        let mut request = Request::new(read(), format).unwrap();
        let reply = match format {
            Format::Pdu => hex("03 02 006F"),
            _ => hex("01 03 02 006F F868"),
        };
        assert_eq!(request.advance(&reply), Err(Refusal::AddressOffset.into()));
        assert_eq!(request.bytes(), [0; 0]);
        assert_eq!(request.decode(&[]), Err(Refusal::Finished.into()));
    }
}

#[test]
fn vendor_reads_that_overlap_each_get_their_request() {
    let both = crate::device().read((crate::meter::VENDOR_LONG, crate::meter::VENDOR_WORD));
    let read = crate::rig::serial().answer(both, &["50 02 0102", "50 04 0304 0506"]);
    assert_eq!(read, Ok((0x0304_0506, 0x0102)));
}
