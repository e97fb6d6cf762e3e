use embedded_io::ErrorKind;
use regbus::Timing;
use regbus::io::{Traffic, UartError};
use regbus::modbus::{Client, Rtu};

use super::{driver::Uart, *};
use crate::common::{hex, rtu};
use crate::mock_uart::{Event::*, Mock};

type MockBus = Bus<Uart<Mock, Mock, Mock>, Client<Rtu>>;

fn bus_with(framing: Rtu) -> (Mock, MockBus) {
    let mock = Mock::default();
    let uart = Uart::new(mock.clone(), mock.clone()).with_direction_pin(mock.clone());
    (mock, Bus::new(uart, Client::new(framing)))
}

fn bus() -> (Mock, MockBus) {
    bus_with(Rtu::new(9600))
}

#[test]
fn every_call() {
    let (mock, mut bus) = bus();
    make_every_call(&mut bus);
    mock.line().device.assert_heard(EVERY_CALL);
}

#[test]
fn every_call_through_an_adapter_that_echoes() {
    let (mock, mut bus) = bus_with(Rtu::new(9600).with_echo(true));
    mock.line().echoes = true;
    make_every_call(&mut bus);
    mock.line().device.assert_heard(EVERY_CALL);

    let mut absent = bus.device::<N700>(ABSENT);
    let only_the_echo = wait(absent.write(n700::FREQUENCY_COMMAND, quantity!(60 Hz)));
    assert!(matches!(only_the_echo, Err(Error::Timeout(_))));
}

#[test]
fn the_pin_is_up_from_the_first_byte_to_the_end_of_the_flush() {
    let (mock, mut bus) = bus();
    assert_reads(&mut bus);
    let sending = [Pin(true), Write(3), Write(3), Write(2), Flush, Pin(false)];
    assert_eq!(mock.line().events, [&[Pin(false)], &sending[..]].concat());
}

#[test]
fn interrupted_calls_are_made_again() {
    let (mock, mut bus) = bus();
    let interrupted = ErrorKind::Interrupted;
    mock.line().write_faults.extend([Err(interrupted); 2]);
    mock.line().flush_faults.extend([interrupted; 2]);
    mock.line().read_faults.extend([Err(interrupted); 2]);
    assert_reads(&mut bus);
    mock.line().device.assert_heard(&[READ_FREQUENCY]);
}

#[test]
fn an_interrupted_read_does_not_hide_a_stale_reply() {
    let (mock, mut bus) = bus();
    assert_reads(&mut bus);
    mock.line().arrive(&rtu(&hex("01 03 02 006F")));
    mock.line().now += 1_000_000;
    mock.line()
        .read_faults
        .push_back(Err(ErrorKind::Interrupted));
    assert_reads(&mut bus);
}

#[test]
fn a_failed_write_drops_the_pin() {
    let broken = ErrorKind::BrokenPipe;
    for (fault, error) in [
        (Ok(0), UartError::WriteZero),
        (Err(broken), UartError::Port(broken)),
    ] {
        let (mock, mut bus) = bus();
        mock.line().write_faults.push_back(fault);
        assert_eq!(read(&mut bus), Err(Error::Transport(error)));
        assert!(!mock.line().is_sending);
        assert_reads(&mut bus);
    }
}

#[test]
fn a_failed_flush_drops_the_pin_and_leaves_a_command_in_doubt() {
    let (mock, mut bus) = bus();
    mock.line().flush_faults.push_back(ErrorKind::Other);
    let error = UartError::Port(ErrorKind::Other);
    assert_eq!(run_forward(&mut bus), Err(Error::Interrupted(error)));
    assert!(!mock.line().is_sending);
    // The command is still in the transmitter, and must not go out ahead of the read.
    assert_reads(&mut bus);
    mock.line().device.assert_heard(&[READ_FREQUENCY]);
}

#[test]
fn a_line_error_at_any_byte_costs_one_retry() {
    for kind in [ErrorKind::Other, ErrorKind::InvalidData] {
        for byte in 0..7 {
            let (mock, mut bus) = bus();
            mock.line().damage = Some((byte, kind));
            assert_reads(&mut bus);
            mock.line().device.assert_heard(&[READ_FREQUENCY; 2]);
        }
    }
}

#[test]
fn a_receiver_that_only_fails_is_a_busy_line() {
    let (mock, mut bus) = bus();
    mock.line().stuck = Some(ErrorKind::Other);
    assert_eq!(read(&mut bus), Err(Error::LineBusy));
    mock.line().stuck = None;
    assert_reads(&mut bus);
}

#[test]
fn other_read_errors_reach_the_caller() {
    let (mock, mut bus) = bus();
    let kind = ErrorKind::NotConnected;
    mock.line().read_faults.push_back(Err(kind));
    assert_eq!(read(&mut bus), Err(Error::Transport(UartError::Port(kind))));
    assert_reads(&mut bus);
}

#[test]
fn a_port_at_its_end_is_an_error_and_no_endless_loop() {
    let (mock, mut bus) = bus();
    mock.line().read_faults.extend([Ok(0); 100]);
    assert!(matches!(read(&mut bus), Err(Error::Disconnected(_))));
    mock.line().read_faults.clear();
    assert_reads(&mut bus);
}

#[test]
fn requests_keep_the_least_interval() {
    let (mock, bus) = bus();
    let mut bus = bus.with_timing(Timing::new().with_min_interval(Duration::from_millis(50)));
    (0..3).for_each(|_| assert_reads(&mut bus));
    let sent_at = mock.line().sent_at.clone();
    assert_eq!(sent_at, [0, 50_000, 100_000].map(|at| sent_at[0] + at));
}

#[test]
fn a_tap_shows_both_directions() {
    let mut shown = Vec::new();
    let watch = |traffic: Traffic<'_>| shown.push(traffic.to_string());
    assert_reads(&mut bus().1.with_tap(watch));
    assert_eq!(shown[0], "> 01 03 01 01 00 01 D4 36");
    assert_eq!(shown[1..].concat(), "< 01< 03< 02< 17< 70< B6< 50");
}
