//! The meter of `tests/firmware`, on the blocking driver and with its device in a `static`. It gives
//! no identification, which its peer `meter_rmodbus` cannot.

#![no_std]
#![no_main]

#[path = "../../../../tests/firmware/src/meter/behaviour.rs"]
mod behaviour;

use regbus::io::blocking::{self, Uart};
use regbus::modbus::Rtu;
use regbus::server::LocalDevice;
use regbus_flash::{Port, Timer, input, output, power_up};

use behaviour::{Behaviour, Frontend};

regbus::include_device!(meter);

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut METER: LocalDevice<meter::Meter, Behaviour<Panel>> =
        LocalDevice::new(1, Behaviour(Panel));

    power_up();
    let uart = Uart::new(Port, Timer).with_direction_pin(|is_sending: bool| output(is_sending));
    let mut port = blocking::Port::new(uart, Rtu::new(9600));
    METER.set_unit(input() as u8);
    loop {
        output(port.serve(&mut *METER).is_err());
    }
}

struct Panel;

impl Frontend for Panel {
    fn decivolts(&mut self) -> u16 {
        input() as u16
    }

    fn milliamperes(&mut self) -> u32 {
        input()
    }

    fn watts(&mut self) -> i32 {
        input() as i32
    }

    fn centihertz(&mut self) -> Option<u16> {
        u16::try_from(input()).ok()
    }

    fn watt_hours(&mut self) -> u32 {
        input()
    }

    fn clear_energy(&mut self) {
        output(2_u8);
    }

    fn switch_relay(&mut self, is_on: bool) {
        output(is_on);
    }
}
