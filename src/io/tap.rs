use core::fmt;

use super::{Arrival, Traffic};

/// A transport, blocking or async, that shows a closure all bytes in both directions.
///
/// [`Bus::with_tap`](super::blocking::Bus::with_tap) puts one on a bus.
pub struct Tap<T, F> {
    pub(super) transport: T,
    pub(super) watch: F,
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

    /// Shows the closure what a `receive` brought, and passes it on.
    pub(super) fn show(&mut self, arrival: Arrival, buffer: &[u8]) -> Arrival {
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
