//! What a client knows of its link, and how long it trusts a silent connection.

use super::Timing;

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
    /// Whether the link must be opened again before the next request.
    pub(crate) const fn is_lost(self) -> bool {
        matches!(self, Self::Down | Self::Broken)
    }
}

/// A connection that has been idle for this long may have been closed by the other end, so it is
/// read before a request goes out. A busy connection is spared that system call.
pub(crate) const BUSY_MICROS: u32 = 10_000;

/// The longest silence after which a connection still carries a request that is sent only once.
pub(crate) const COMMAND_IDLE_MICROS: u32 = 1_000_000;

/// The same for a repeatable request when `retries` is 0. It is longer, so that ordinary polling
/// keeps its connection.
const POLL_IDLE_MICROS: u32 = 10_000_000;

/// Whether a connection that has been silent for `idle` microseconds is replaced before a request.
///
/// A firewall or a restarted device forgets a connection without a sign. A request with a retry
/// finds that out by its first timeout, but a request with a single attempt would be lost.
pub(crate) const fn is_too_idle(idle: u32, is_repeatable: bool, timing: &Timing) -> bool {
    if is_repeatable {
        timing.retries == 0 && idle > POLL_IDLE_MICROS
    } else {
        idle > COMMAND_IDLE_MICROS
    }
}
