//! The programs on the blocking driver.

use core::convert::Infallible;

use regbus::exchange::Instant;
use regbus::io::blocking::{Bus, Clock, Uart};
use regbus::modbus::{Client, Rtu};

use crate::{Port, Timer};

crate::programs::programs!([] []);

pub type Line<const N: usize> = Bus<Uart<Port, Timer>, Client<Rtu, N>>;

#[inline(always)]
pub const fn line<const N: usize>() -> Line<N> {
    Bus::new(Uart::new(Port, Timer), Client::new(Rtu::new(9600)))
}

impl Clock for Timer {
    fn now(&mut self) -> Instant {
        Self::read()
    }
}

impl embedded_io::ReadReady for Port {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(Self::has_byte())
    }
}

impl embedded_io::Read for Port {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        Ok(Self::take(buffer))
    }
}

impl embedded_io::Write for Port {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        self.flush()?;
        Ok(Self::give(bytes))
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        while Self::is_sending() {}
        Ok(())
    }
}
