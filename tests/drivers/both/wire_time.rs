//! A HAL that holds replies back, and whose `flush` ends early.

use regbus::modbus::{Client, Rtu};

use super::{driver::Uart, *};
use crate::buffered_uart::{Buffered, CHARACTER};

const LINE: Rtu = Rtu::with_character_bits(9600, 10);

/// Reads 60 Hz and then 50 Hz, which come in replies of the same shape.
fn read_both<T: Transport<Error: Debug>>(uart: T, line: Rtu) -> [String; 2] {
    let mut bus = Bus::new(uart, Client::<_>::new(line));
    let output = read(&mut bus).unwrap();
    let setting = wait(bus.device::<N700>(1).read(n700::FREQUENCY_SETTING));
    [output, setting.unwrap().to_string()]
}

fn glitching() -> (Buffered, Uart<Buffered, Buffered>) {
    let mock = Buffered::default();
    mock.line().glitches = 2;
    (mock.clone(), Uart::new(mock.clone(), mock))
}

#[test]
fn a_reply_that_the_hal_held_back_is_stale() {
    for echoes in [false, true] {
        let (mock, uart) = glitching();
        mock.line().echoes = echoes;
        let line = LINE.with_echo(echoes);
        let values = read_both(uart.with_wire_time(&line), line);
        assert_eq!(values, ["60.00 Hz", "50.00 Hz"]);
    }
}

/// The documented limit, which also shows that the mock has the fault.
#[test]
fn without_the_wire_time_it_passes_for_the_next() {
    assert_eq!(read_both(glitching().1, LINE), ["60.00 Hz"; 2]);
}

#[test]
fn the_pin_is_up_until_the_last_bit_and_down_before_the_reply() {
    let mock = Buffered::default();
    let uart = || Uart::new(mock.clone(), mock.clone());
    let timed = uart()
        .with_wire_time(&LINE)
        .with_direction_pin(mock.clone());
    make_every_call(&mut Bus::new(timed, Client::<_>::new(LINE)));
    mock.line().device.assert_heard(EVERY_CALL);
    let lags = mock.line().pin_lags.clone();
    let is_in_gap = |lag| (0..2 * i64::from(CHARACTER)).contains(lag);
    assert!(
        lags.len() == EVERY_CALL.len() && lags.iter().all(is_in_gap),
        "{lags:?}"
    );

    let untimed = uart().with_direction_pin(mock.clone());
    let cut_off = read(&mut Bus::new(untimed, Client::<_>::new(LINE)));
    assert!(matches!(cut_off, Err(Error::Timeout(_))));
}
