//! The scheduler's own time.

use core::time::Duration;

/// A time on the scheduler's clock, or a duration, in microseconds. Unlike an
/// [`Instant`](crate::exchange::Instant), it does not wrap.
pub(super) type Micros = u64;

pub(super) fn micros(duration: Duration) -> Micros {
    duration.as_micros().try_into().unwrap_or(Micros::MAX)
}
