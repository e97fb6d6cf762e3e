//! The N700 controller on the blocking driver, with its bus in a `static`: the smallest firmware.

#![no_std]
#![no_main]

use regbus_flash::blocking::{N700Line, controller, line};
use regbus_flash::{output, power_up, report};

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut LINE: N700Line = line();

    power_up();
    loop {
        output(controller(LINE).unwrap_or_else(report));
    }
}
