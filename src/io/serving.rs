//! What the blocking and the async driver of a server have in common.

use core::{fmt, time::Duration};

use super::Arrival;
use crate::{
    exchange::{Instant, Timing},
    modbus::MAX_ASCII_FRAME,
    server::{Server, ServerFraming},
};

/// How long a transport gets to open its link again.
pub(super) const REOPEN_TIMEOUT: Duration = Duration::from_secs(3);

/// Why a `Port` stopped serving. Its next call has the transport open the link again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ServeError<E> {
    /// The transport failed.
    Transport(E),
    /// The serial port is gone, or the connection has ended or lost its framing.
    Closed,
}

impl<E: fmt::Display> fmt::Display for ServeError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Transport(error) => error.fmt(f),
            Self::Closed => f.write_str("the link has closed"),
        }
    }
}

impl<E: fmt::Debug + fmt::Display> core::error::Error for ServeError<E> {}

/// The time for which one call serves.
pub(super) struct Period {
    end: Instant,
    /// How often the driver may still look at the port once the time is up. It takes what is waiting
    /// then, even byte by byte, but a line that is never silent must not hold it for ever.
    overtime: usize,
    was_idle: bool,
}

impl Period {
    #[inline(always)]
    pub(super) fn new(start: Instant, duration: Duration) -> Self {
        Self {
            end: start + duration.min(Timing::LONGEST),
            overtime: MAX_ASCII_FRAME,
            was_idle: true,
        }
    }

    /// Tells the server what a transport has put into its room.
    #[inline(always)]
    pub(super) fn deliver<E>(
        &mut self,
        arrival: Result<Arrival, E>,
        server: &mut Server<impl ServerFraming>,
        now: Instant,
    ) -> Result<(), ServeError<E>> {
        let arrival = arrival.map_err(ServeError::Transport)?;
        self.was_idle = arrival == Arrival::Nothing;
        match arrival {
            Arrival::Bytes(count) => server.filled(count, now),
            Arrival::Nothing => {}
            Arrival::Closed => return Err(ServeError::Closed),
        }
        Ok(())
    }

    /// Returns until when to receive next, given the server's own deadline, or `None` if the call
    /// is over. A reply that is waiting for its gap goes out first.
    #[inline(always)]
    pub(super) fn next(
        &mut self,
        deadline: Option<Instant>,
        server: &Server<impl ServerFraming>,
        now: Instant,
    ) -> Option<Instant> {
        match deadline {
            Some(deadline) if server.has_reply() => Some(deadline),
            _ if now.has_reached(self.end) => {
                self.overtime = self.overtime.checked_sub(1)?;
                (!self.was_idle).then_some(now)
            }
            Some(deadline) if self.end.has_reached(deadline) => Some(deadline),
            _ => Some(self.end),
        }
    }
}
