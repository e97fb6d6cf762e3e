//! The delays that one device needs, as against the [`Timing`](super::Timing) of a whole link.

use core::time::Duration;

use super::Instant;
use crate::map::Dialect;

/// A delay in milliseconds, or the word that the device's spec decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Delay(u16);

impl Delay {
    const OF_SPEC: Self = Self(u16::MAX);

    /// Rounds up to whole milliseconds, since a device needs at least this long.
    pub(crate) const fn new(duration: Duration) -> Self {
        let millis = duration.as_nanos().div_ceil(1_000_000);
        let longest = Dialect::LONGEST_DELAY_MS;
        Self(if millis < longest as u128 {
            millis as u16
        } else {
            longest
        })
    }

    /// Returns the delay in microseconds, given what the spec says in milliseconds.
    #[inline]
    const fn micros(self, of_spec: u16) -> u32 {
        1000 * if self.0 == Self::OF_SPEC.0 {
            of_spec
        } else {
            self.0
        } as u32
    }
}

/// A target's delays. Its methods take the device's dialect, and return microseconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Delays {
    pub(crate) connect: Delay,
    pub(crate) pause: Delay,
    pub(crate) busy: Delay,
}

impl Delays {
    pub(crate) const OF_SPEC: Self = Self {
        connect: Delay::OF_SPEC,
        pause: Delay::OF_SPEC,
        busy: Delay::OF_SPEC,
    };

    #[inline]
    pub(crate) const fn connect_delay(&self, dialect: &Dialect) -> u32 {
        self.connect.micros(dialect.connect_delay_ms)
    }

    #[inline]
    pub(crate) const fn pause(&self, dialect: &Dialect) -> u32 {
        self.pause.micros(dialect.pause_ms)
    }

    #[inline]
    pub(crate) const fn busy_pause(&self, dialect: &Dialect) -> u32 {
        self.busy.micros(dialect.busy_pause_ms)
    }

    /// Makes the pause at least as long as the one for a busy device.
    #[inline]
    pub(crate) const fn pause_as_busy(&mut self, dialect: &Dialect) {
        if self.pause(dialect) < self.busy_pause(dialect) {
            self.pause = Delay((self.busy_pause(dialect) / 1000) as u16);
        }
    }
}

/// When a connection was opened, for a device's `connect_delay`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OpenedAt(pub(crate) Instant);

impl OpenedAt {
    /// Moves the instant up to the longest delay before `now`. A connection that is in use would
    /// otherwise look new again each time the clock wraps.
    #[inline]
    pub(crate) fn keep_near(&mut self, now: Instant) {
        let longest = 1000 * u32::from(Dialect::LONGEST_DELAY_MS);
        self.0 = self.0.plus(now.since(self.0).saturating_sub(longest));
    }
}
