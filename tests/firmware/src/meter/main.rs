//! An energy meter on RS-485, on a Cortex-M3 with no allocator.
//!
//! `board` stands for your HAL, and `behaviour` is the device.

#![no_std]
#![no_main]

mod behaviour;
#[path = "../board.rs"]
mod board;
#[path = "../glue.rs"]
mod glue;

use cortex_m_semihosting::hprintln;
use panic_semihosting as _;
use regbus::io::blocking::{Port, Uart};
use regbus::modbus::Rtu;
use regbus::server::LocalDevice;

use behaviour::{Behaviour, Frontend};
use board::Board;

regbus::include_device!(meter);

const BAUD: u32 = 9600;
const UNIT: u8 = 7;

#[cortex_m_rt::entry]
fn main() -> ! {
    let board = Board::take(BAUD).expect("nothing else takes the board");
    let uart = Uart::new(board.uart, board.ticker).with_direction_pin(board.driver_enable);
    let mut port = Port::new(uart, Rtu::new(BAUD));

    let load = Load {
        is_on: false,
        watt_hours: 123_456,
    };
    let mut meter = LocalDevice::new(UNIT, Behaviour(load)).with_identification(&[
        (0, "regbus"),
        (1, "EM-12"),
        (2, "1.0"),
    ]);

    hprintln!("serving");
    loop {
        let Err(error) = port.serve(&mut meter);
        hprintln!("failed: {}", error);
    }
}

/// QEMU has no line to measure, so this is a heater that takes 10 A at 230 V.
struct Load {
    is_on: bool,
    watt_hours: u32,
}

impl Frontend for Load {
    fn decivolts(&mut self) -> u16 {
        2300
    }

    fn milliamperes(&mut self) -> u32 {
        if self.is_on { 10_000 } else { 0 }
    }

    fn watts(&mut self) -> i32 {
        if self.is_on { 2300 } else { 0 }
    }

    fn centihertz(&mut self) -> Option<u16> {
        self.is_on.then_some(5000)
    }

    fn watt_hours(&mut self) -> u32 {
        self.watt_hours
    }

    fn clear_energy(&mut self) {
        self.watt_hours = 0;
    }

    fn switch_relay(&mut self, is_on: bool) {
        self.is_on = is_on;
    }
}
