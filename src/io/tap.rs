use core::{fmt, time::Duration};

use super::{Arrival, Traffic, asynch, blocking};
use crate::exchange::Instant;

/// A transport, blocking or async, that shows a closure all bytes in both directions.
///
/// [`Bus::with_tap`](blocking::Bus::with_tap) puts one on a bus.
pub struct Tap<T, F> {
    transport: T,
    watch: F,
}

impl<T, F: FnMut(Traffic<'_>)> Tap<T, F> {
    /// Wraps `transport`.
    pub const fn new(transport: T, watch: F) -> Self {
        Self { transport, watch }
    }

    /// The transport that the tap wraps.
    pub const fn transport_mut(&mut self) -> &mut T {
        &mut self.transport
    }

    fn show(&mut self, arrival: Arrival, buffer: &[u8]) -> Arrival {
        if let Arrival::Bytes(count @ 1..) = arrival {
            (self.watch)(Traffic::Received(buffer.get(..count).unwrap_or(buffer)));
        }
        arrival
    }
}

impl<T: fmt::Debug, F> fmt::Debug for Tap<T, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Tap").field(&self.transport).finish()
    }
}

impl<T: blocking::Transport, F: FnMut(Traffic<'_>)> blocking::Transport for Tap<T, F> {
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
}

impl<T: asynch::Transport, F: FnMut(Traffic<'_>)> asynch::Transport for Tap<T, F> {
    type Error = T::Error;

    fn now(&mut self) -> Instant {
        self.transport.now()
    }

    async fn send(&mut self, bytes: &[u8]) -> Result<(), T::Error> {
        (self.watch)(Traffic::Sent(bytes));
        self.transport.send(bytes).await
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Instant) -> Result<Arrival, T::Error> {
        let arrival = self.transport.receive(buffer, until).await?;
        Ok(self.show(arrival, buffer))
    }

    async fn reconnect(&mut self, timeout: Duration) -> Result<(), T::Error> {
        self.transport.reconnect(timeout).await
    }

    fn abort(&mut self) -> bool {
        self.transport.abort()
    }
}
