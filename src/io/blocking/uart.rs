use core::{mem, time::Duration};

use embedded_io::{Read, ReadReady, Write};

use super::Transport;
use crate::{
    exchange::Instant,
    io::{
        Arrival, DirectionPin, UartError,
        uart::{self, Sending, Transmission, Uart, WireTime},
    },
};

/// The time, for a blocking [`Uart`]. A closure that gives an [`Instant`] is one.
pub trait Clock {
    /// The current time. A clock that ticks in steps can cut the gap between frames short by one step.
    fn now(&mut self) -> Instant;

    /// Called while no byte has come, and nothing else is due before `until`. It may sleep or let
    /// other tasks run, but not for so long that the receiver overflows. By default it returns at
    /// once.
    fn idle(&mut self, until: Instant) {
        let _ = until;
    }
}

impl<F: FnMut() -> Instant> Clock for F {
    #[inline]
    fn now(&mut self) -> Instant {
        self()
    }
}

impl<P: Read + ReadReady + Write, C: Clock, D: DirectionPin, W: WireTime> Transport
    for Uart<P, C, D, W>
{
    type Error = UartError<P::Error>;

    #[inline]
    fn now(&mut self) -> Instant {
        self.clock.now()
    }

    fn send(&mut self, mut bytes: &[u8]) -> Result<(), Self::Error> {
        let _sending = Sending::begin(&mut self.direction);
        let transmission = self.wire.transmission(bytes.len(), || self.clock.now());
        // Not `write_all`, which panics on `Ok(0)` and gives up when it is interrupted.
        while !bytes.is_empty() {
            bytes = uart::unsent(bytes, self.port.write(bytes))?;
        }
        if let Some(Transmission { end, echoes }) = transmission {
            while !self.clock.now().has_reached(end) {
                // A line error is as stale as a byte, and any other shows again in `receive`.
                if !echoes && matches!(self.port.read_ready(), Ok(true)) {
                    let _ = self.port.read(&mut [0; 8]);
                } else {
                    self.clock.idle(end);
                }
            }
        }
        flush(&mut self.port)
    }

    fn receive(&mut self, buffer: &mut [u8], until: Instant) -> Result<Arrival, Self::Error> {
        let mut may_idle = true;
        loop {
            let read = match self.port.read_ready() {
                Ok(true) => self.port.read(buffer),
                Err(error) => Err(error),
                // The port is looked at once more, so that what comes in the last sleep counts.
                Ok(false) if mem::take(&mut may_idle) && !self.now().has_reached(until) => {
                    self.clock.idle(until);
                    continue;
                }
                Ok(false) => return Ok(Arrival::Nothing),
            };
            if let Some(arrival) = uart::arrival(read, buffer) {
                return arrival;
            }
        }
    }

    /// Lets what a failed call left in the transmitter run out, with the direction pin released.
    fn reconnect(&mut self, _: Duration) -> Result<(), Self::Error> {
        flush(&mut self.port)
    }
}

fn flush<P: Write>(port: &mut P) -> Result<(), UartError<P::Error>> {
    while uart::completed(port.flush())?.is_none() {}
    Ok(())
}
