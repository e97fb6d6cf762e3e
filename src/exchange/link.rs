//! What a client knows of its link, and how long it trusts a silent connection.

use super::Timing;
use crate::map::Retry;

/// Bytes of a stream that a driver takes from its transport at once. They lie on the stack.
pub(crate) const CHUNK: usize = if cfg!(target_os = "none") { 8 } else { 600 };

/// The state of a client's connection or serial line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LinkState {
    /// The caller opened the link, and the client has not used it yet.
    New,
    Up,
    /// The caller has said that the link ended.
    Down,
    /// The client has given the link up, and the caller may still hold it open.
    Broken,
    /// The caller was told to reconnect, and nothing has been sent since.
    Reopened,
}

impl LinkState {
    /// Whether the link is open, and nothing has been sent on it.
    pub(crate) const fn is_unused(self) -> bool {
        matches!(self, Self::New | Self::Reopened)
    }

    /// Whether the link must be opened again before the next request.
    pub(crate) const fn is_lost(self) -> bool {
        matches!(self, Self::Down | Self::Broken)
    }
}

/// A connection that has been idle for this long may have been closed by the other end, so it is
/// read before a request goes out. A busy connection is spared that system call.
pub(crate) const BUSY_MICROS: u32 = 10_000;

/// The longest silence after which a connection still carries a command that has a single attempt.
pub(crate) const COMMAND_IDLE_MICROS: u32 = 1_000_000;

/// The same for any other request when `retries` is 0. It is longer, so that ordinary polling
/// keeps its connection.
const POLL_IDLE_MICROS: u32 = 10_000_000;

/// Whether a connection that has been silent for `idle` microseconds is replaced before a request.
///
/// A firewall or a restarted device forgets a connection without a sign. A request with a retry
/// finds that out by its first timeout, but one with a single attempt would be lost. A stop tries the
/// connection that it has, since a device with one slot may refuse a new one for a moment.
pub(crate) const fn is_too_idle(idle: u32, retry: Retry, timing: &Timing) -> bool {
    match (retry, timing.retries) {
        (Retry::No, _) | (Retry::ListedValue, 0) => idle > COMMAND_IDLE_MICROS,
        (Retry::Yes, 0) => idle > POLL_IDLE_MICROS,
        _ => false,
    }
}

/// Whether a request tries again after a new connection could not be opened, or ended at once.
///
/// A request that finds its device unreachable fails at once, with the cause, unless it is a stop.
pub(crate) const fn may_reconnect_again(retry: Retry, retries_used: u8, timing: &Timing) -> bool {
    (retries_used > 0 || matches!(retry, Retry::ListedValue)) && retries_used < timing.retries
}
