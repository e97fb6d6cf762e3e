//! PKW, with the words of the manual's tables: the register, a zero byte, the toggle bit and
//! function, and two data words.

use std::time::Duration;

use regbus::{
    Error,
    devices::tesys_tera::{self as tera, CommandWord1, PkwMotorStarterOutput, TesysTera},
    enip::{CarriesPkw, Numbering, Pkw},
    map::{Access, DeviceDescriptor, Order, Refusal, Setting},
    quantity,
};

use crate::{common::hex, rig::Rig};

const PKW: Pkw = Pkw::new(Numbering::Address).with_timeout(Duration::from_millis(50));
const NONE: &str = "0000 0000 0000 0000";

fn running<C: CarriesPkw>(connection: C) -> Rig<C> {
    let mut rig = Rig::new(connection);
    rig.scanner.run().unwrap();
    rig
}

/// Shows the scanner `response` for a cycle, and checks the request that it then sends.
#[track_caller]
fn expect(rig: &mut Rig<impl CarriesPkw>, response: &str, request: &str) {
    assert_eq!(rig.cycle(&hex(response))[4..], hex(request));
}

#[test]
fn reads_and_writes_alternate_the_toggle_bit() {
    let mut rig = running(tera::PKW);
    let read = rig.scanner.start_pkw(PKW.read(tera::L1_CURRENT)).unwrap();
    expect(&mut rig, NONE, "7c15 00a6 0000 0000");
    assert_eq!(rig.scanner.poll_pkw(&read), None);
    let current = "7c15 00a6 0100 0200";
    rig.cycle(&hex(current));
    assert_eq!(
        rig.scanner.poll_pkw(&read).unwrap().unwrap().to_string(),
        "65.538 A"
    );
    assert_eq!(
        rig.scanner.poll_pkw(&read),
        Some(Err(Refusal::Finished.into()))
    );

    let write = PKW.write(tera::COMMUNICATION_LOSS_DELAY, quantity!(30 s));
    let write = rig.scanner.start_pkw(write).unwrap();
    expect(&mut rig, current, "c90e 002a 2c01 0000");
    assert_eq!(rig.scanner.poll_pkw(&write), None);
    rig.cycle(&hex("c90e 002a 0000 0000"));
    assert_eq!(rig.scanner.poll_pkw(&write), Some(Ok(())));

    let read = rig
        .scanner
        .start_pkw(PKW.read(tera::COMMUNICATION_LOSS_DELAY))
        .unwrap();
    expect(&mut rig, "c90e 002a 0000 0000", "c90e 00a5 0000 0000");
    rig.cycle(&hex("c90e 00a5 2c01 ffff"));
    assert_eq!(
        rig.scanner.poll_pkw(&read).unwrap().unwrap().to_string(),
        "30.0 s"
    );
}

#[test]
fn a_write_of_two_registers_has_the_first_one_first() {
    // The Tera has no such setting, so its currents are made writable.
    let mut device = *TesysTera::DESCRIPTOR;
    let mut rows = device.registers.to_vec();
    rows.iter_mut()
        .for_each(|row| row.access = Access::ReadWrite);
    device.registers = rows.leak();
    let device: &'static DeviceDescriptor = Box::leak(Box::new(device));

    let mut rig = running(device.find_connection("pkw").unwrap());
    let setting = Setting::parse(device.find("l1_current").unwrap(), "65.538").unwrap();
    let _write = rig.scanner.start_pkw(PKW.write_setting(setting)).unwrap();
    expect(&mut rig, NONE, "7c15 00ab 0100 0200");
}

#[test]
fn the_numbering_and_the_word_order_are_the_callers() {
    let mut rig = running(tera::PKW);
    let pkw = Pkw::new(Numbering::RegisterNumber).with_order(Order::Cdab);
    let read = rig.scanner.start_pkw(pkw.read(tera::L1_CURRENT)).unwrap();
    expect(&mut rig, NONE, "7d15 00a6 0000 0000");
    rig.cycle(&hex("7d15 00a6 0200 0100"));
    assert_eq!(
        rig.scanner.poll_pkw(&read).unwrap().unwrap().to_string(),
        "65.538 A"
    );
}

#[test]
fn a_response_from_before_the_connection_is_not_an_answer() {
    let mut rig = running(tera::PKW);
    let read = rig.scanner.start_pkw(PKW.read(tera::L1_CURRENT)).unwrap();
    expect(&mut rig, "7c15 00a6 0100 0200", NONE);
    expect(&mut rig, NONE, "7c15 00a6 0000 0000");
    assert_eq!(rig.scanner.poll_pkw(&read), None);
}

#[test]
fn an_abandoned_read_is_seen_through_before_the_next() {
    let mut rig = running(tera::PKW);
    let first = rig.scanner.start_pkw(PKW.read(tera::L1_CURRENT)).unwrap();
    rig.cycle(&hex(NONE));
    let second = rig.scanner.start_pkw(PKW.read(tera::L1_CURRENT)).unwrap();
    expect(&mut rig, NONE, "7c15 00a6 0000 0000");
    expect(&mut rig, "7c15 00a6 0000 0100", "7c15 0026 0000 0000");
    assert_eq!(
        rig.scanner.poll_pkw(&first),
        Some(Err(Refusal::Finished.into()))
    );
    assert_eq!(rig.scanner.poll_pkw(&second), None);
}

#[test]
fn a_write_that_is_cancelled_replaced_or_refused_leaves_the_output() {
    const RUN: &str = "c002 00aa 0100 0000";
    let begin = || {
        let mut rig = running(tera::PKW);
        let run = CommandWord1::default().with_run_forward(true);
        let _write = rig.scanner.start_pkw(PKW.write(tera::COMMAND_WORD_1, run));
        expect(&mut rig, NONE, RUN);
        rig
    };
    let mut rig = begin();
    rig.scanner.cancel_pkw();
    expect(&mut rig, NONE, NONE);

    let mut rig = begin();
    let _read = rig.scanner.start_pkw(PKW.read(tera::L1_CURRENT)).unwrap();
    expect(&mut rig, NONE, "7c15 0026 0000 0000");

    expect(&mut begin(), "c002 00ce 0300 0000", NONE);
}

#[test]
fn refusals_and_wrong_echoes_are_named() {
    for (response, expected) in [
        (
            "7c15 00ce 0300 0000",
            "the device answered with exception 0x03 (register_not_found)",
        ),
        (
            "7c15 00ce 0000 0700",
            "the device answered with exception 0x07 (invalid_function_or_address)",
        ),
        (
            "7c15 00ce 0100 0000",
            "the device answered with exception 0x01",
        ),
        (
            "7d15 00a6 0000 0000",
            "wrong echo: sent 0xA600 at address 0x157C, but the device answered 0xA600 at address 0x157D",
        ),
        (
            "7c15 00a5 0000 0000",
            "wrong echo: sent 0xA600 at address 0x157C, but the device answered 0xA500 at address 0x157C",
        ),
    ] {
        let mut rig = running(tera::PKW);
        let read = rig.scanner.start_pkw(PKW.read(tera::L1_CURRENT)).unwrap();
        rig.cycle(&hex(NONE));
        rig.cycle(&hex(response));
        assert_eq!(
            rig.scanner
                .poll_pkw(&read)
                .unwrap()
                .unwrap_err()
                .to_string(),
            expected
        );
    }
}

#[test]
fn a_request_that_times_out_is_taken_back() {
    let mut rig = running(tera::PKW);
    let run = PKW.write(
        tera::COMMAND_WORD_1,
        CommandWord1::default().with_run_forward(true),
    );
    let write = rig.scanner.start_pkw(run).unwrap();
    (0..4).for_each(|_| expect(&mut rig, NONE, "c002 00aa 0100 0000"));
    expect(&mut rig, NONE, NONE);
    assert!(matches!(
        rig.scanner.poll_pkw(&write),
        Some(Err(Error::OutcomeUnknown(_)))
    ));

    // The late response has the other toggle bit.
    let read = rig.scanner.start_pkw(PKW.read(tera::L1_CURRENT)).unwrap();
    expect(&mut rig, NONE, "7c15 0026 0000 0000");
    (0..4).for_each(|_| drop(rig.cycle(&hex("c002 00aa 0000 0000"))));
    assert!(matches!(
        rig.scanner.poll_pkw(&read),
        Some(Err(Error::Timeout(_)))
    ));

    // While the channel does not clear, a command never leaves, so its outcome is known.
    let write = rig.scanner.start_pkw(run).unwrap();
    (0..6).for_each(|_| expect(&mut rig, "c002 00aa 0000 0000", NONE));
    assert!(matches!(
        rig.scanner.poll_pkw(&write),
        Some(Err(Error::Timeout(_)))
    ));
}

#[test]
fn a_late_response_does_not_confirm_the_next_write_but_one() {
    let mut rig = running(tera::PKW);
    let write = PKW.write(tera::COMMUNICATION_LOSS_DELAY, quantity!(30 s));
    for request in ["c90e 00aa 2c01 0000", "c90e 002a 2c01 0000"] {
        let _unanswered = rig.scanner.start_pkw(write).unwrap();
        expect(&mut rig, NONE, request);
        rig.scanner.idle();
        rig.scanner.run().unwrap();
    }

    // A response with either toggle bit may be on its way.
    let write = Pkw::new(Numbering::Address).write(tera::COMMUNICATION_LOSS_DELAY, quantity!(1 s));
    let write = rig.scanner.start_pkw(write).unwrap();
    expect(&mut rig, NONE, NONE);
    expect(&mut rig, "c90e 00aa 0000 0000", NONE);
    // One second and four intervals, in all.
    (0..101).for_each(|_| expect(&mut rig, NONE, NONE));
    expect(&mut rig, NONE, "c90e 00aa 0a00 0000");
    assert_eq!(rig.scanner.poll_pkw(&write), None);
    rig.cycle(&hex("c90e 00aa 0000 0000"));
    assert_eq!(rig.scanner.poll_pkw(&write), Some(Ok(())));
}

#[test]
fn a_request_that_idle_mode_ends_does_not_blame_the_connection() {
    let mut rig = running(tera::PKW);
    let run = CommandWord1::default().with_run_forward(true);
    let write = PKW.write(tera::COMMAND_WORD_1, run);
    let write = rig.scanner.start_pkw(write).unwrap();
    rig.cycle(&hex(NONE));
    rig.scanner.idle();
    let error = rig.scanner.poll_pkw(&write).unwrap().unwrap_err();
    let expected = "no reply (the scanner left run mode), so the outcome is unknown";
    assert!(error.to_string().starts_with(expected), "{error}");

    rig.scanner.run().unwrap();
    let read = rig.scanner.start_pkw(PKW.read(tera::L1_CURRENT)).unwrap();
    rig.scanner.idle();
    let error = rig.scanner.poll_pkw(&read).unwrap().unwrap_err();
    assert_eq!(error.to_string(), "no reply: the scanner left run mode");
}

#[test]
fn a_request_does_not_outlive_its_connection() {
    let mut rig = running(tera::PKW);
    let read = rig.scanner.start_pkw(PKW.read(tera::L1_CURRENT)).unwrap();
    rig.cycle(&hex(NONE));
    rig.open();
    assert!(matches!(
        rig.scanner.poll_pkw(&read),
        Some(Err(Error::Disconnected(_)))
    ));
    rig.scanner.run().unwrap();
    expect(&mut rig, NONE, NONE);
}

#[test]
fn the_channel_shares_its_assembly_with_the_starter() {
    let mut rig = running(tera::PKW_AND_EXTENDED_MOTOR_STARTER);
    let mut output = PkwMotorStarterOutput::default();
    (output.pkw, output.starter) = (
        [0x02C1, 0x2A00, 0x40, 0],
        output.starter.with_run_reverse(true),
    );
    rig.scanner.set_output(output).unwrap();
    expect(
        &mut rig,
        "0000 0000 0000 0000 0000",
        "0000 0000 0000 0000 0002",
    );
    let _read = rig.scanner.start_pkw(PKW.read(tera::L1_CURRENT)).unwrap();
    expect(
        &mut rig,
        "0000 0000 0000 0000 0000",
        "7c15 00a6 0000 0000 0002",
    );
}

#[test]
fn what_cannot_go_through_the_channel_is_refused() {
    let device = TesysTera::DESCRIPTOR;
    let read = |name| PKW.read_entry(device.find(name).unwrap());
    let mut rig = Rig::new(device.find_connection("pkw").unwrap());
    let refusal = |rig: &mut Rig<_>, name| rig.scanner.start_pkw(read(name)).unwrap_err();
    assert_eq!(refusal(&mut rig, "l1_current"), Refusal::Idle.into());
    rig.scanner.run().unwrap();
    assert_eq!(refusal(&mut rig, "motor_tag"), Refusal::TooLong.into());
    assert_eq!(
        refusal(&mut rig, "identity_vendor_id"),
        Refusal::Unreachable.into()
    );
    let current = Setting::parse(device.find("l1_current").unwrap(), "1").unwrap();
    let error = rig
        .scanner
        .start_pkw(PKW.write_setting(current))
        .unwrap_err();
    assert_eq!(error, Refusal::NotWritable.into());
    expect(&mut rig, NONE, NONE);

    let mut rig = running(device.find_connection("eios").unwrap());
    assert_eq!(refusal(&mut rig, "l1_current"), Refusal::NoPkw.into());
}
