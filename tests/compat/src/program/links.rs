//! Taking back a request that got no reply, and a UART that knows its wire time.

use std::io;

use regbus::Target;
use regbus::devices::tesys_tera;
use regbus::enip::{ScanSettings, Scanner};
use regbus::exchange::{Instant, Machine, Step};
use regbus::io::{asynch, blocking};
use regbus::modbus::{Client, Rtu};

use super::{LOOPBACK, Outcome, UNIT};
use crate::plain::Plain;

#[test]
fn a_dropped_exchange_is_unanswered() {
    let mut client = Client::tcp();
    let mut exchange = client.start(Target::<Plain>::new(UNIT).ping(1));
    assert!(!client.is_unanswered());
    while !matches!(
        client.poll(&mut exchange, Instant::default()),
        Step::Transmit(_)
    ) {}
    assert!(client.is_unanswered());
}

#[test]
fn transports_abort() {
    let mut boxed: Box<dyn blocking::Transport<Error = io::Error>> =
        Box::new(blocking::Tcp::lazy(LOOPBACK));
    assert!(blocking::Transport::abort(&mut boxed));
    assert!(asynch::Transport::abort(&mut asynch::Tcp::lazy(LOOPBACK)));
}

#[test]
fn a_pkw_request_can_be_cancelled_at_any_time() -> Outcome {
    let settings = ScanSettings::new(std::time::Duration::from_millis(20));
    let mut scanner = Scanner::new(tesys_tera::PKW, settings, 1)?;
    scanner.cancel_pkw();
    assert!(!scanner.is_open());
    Ok(())
}

#[test]
fn a_uart_takes_its_wire_time_and_its_pin_in_either_order() {
    let (line, new) = (Rtu::new(9600), || blocking::Uart::new('p', 'c'));
    let uarts: [blocking::Uart<char, char, (), Rtu>; 2] = [
        new().with_wire_time(&line).with_direction_pin(()),
        new().with_direction_pin(()).with_wire_time(&line),
    ];
    assert_eq!(uarts.map(blocking::Uart::into_parts), [('p', 'c', ()); 2]);
}
