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

    fn disconnect(&mut self) {
        self.transport.disconnect();
    }
}
