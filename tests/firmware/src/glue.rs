//! Lets regbus use the board's clock and direction pin.

use regbus::exchange::Instant;
use regbus::io::{DirectionPin, blocking::Clock};

use crate::board::{DriverEnable, Ticker};

impl Clock for Ticker {
    fn now(&mut self) -> Instant {
        Instant::from_micros(self.micros())
    }

    fn idle(&mut self, _until: Instant) {
        // The next tick comes long before the UART's FIFO can fill.
        cortex_m::asm::wfi();
    }
}

impl DirectionPin for DriverEnable {
    fn set_sending(&mut self, sending: bool) {
        self.set(sending);
    }
}
