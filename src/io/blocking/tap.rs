use core::time::Duration;

use super::Transport;
use crate::{
    exchange::Instant,
    io::{Arrival, Tap, Traffic},
};

impl<T: Transport, F: FnMut(Traffic<'_>)> Transport for Tap<T, F> {
    type Error = T::Error;

    fn now(&mut self) -> Instant {
        self.transport.now()
    }

    fn send(&mut self, bytes: &[u8]) -> Result<(), T::Error> {
        (self.watch)(Traffic::Sent(bytes));
        self.transport.send(bytes)
    }

    fn receive(&mut self, buffer: &mut [u8], until: Instant) -> Result<Arrival, T::Error> {
        let arrival = self.transport.receive(buffer, until)?;
        Ok(self.show(arrival, buffer))
    }

    fn reconnect(&mut self, timeout: Duration) -> Result<(), T::Error> {
        self.transport.reconnect(timeout)
    }

    fn abort(&mut self) -> bool {
        self.transport.abort()
    }

    fn disconnect(&mut self) {
        self.transport.disconnect();
    }
}
