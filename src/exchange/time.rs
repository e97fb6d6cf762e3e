use core::{ops::Add, time::Duration};

/// A reading of a monotonic microsecond clock, which may start anywhere and wrap.
///
/// It wraps every 71 minutes. Only differences are used, so a free-running timer will do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Instant(u32);

impl Instant {
    /// The instant at a count of microseconds. Cut a wider count down with `as u32`.
    pub const fn from_micros(micros: u32) -> Self {
        Self(micros)
    }

    /// The count of microseconds.
    pub const fn as_micros(self) -> u32 {
        self.0
    }

    /// How long until `deadline`; zero once it is here or past.
    pub const fn until(self, deadline: Self) -> Duration {
        Duration::from_micros(if self.has_reached(deadline) {
            0
        } else {
            deadline.since(self) as u64
        })
    }

    /// Whether `deadline` is here or past. It must be within 35 minutes of now.
    #[inline]
    pub const fn has_reached(self, deadline: Self) -> bool {
        self.since(deadline) <= i32::MAX as u32
    }

    #[inline]
    pub(crate) const fn since(self, earlier: Self) -> u32 {
        self.0.wrapping_sub(earlier.0)
    }

    #[inline]
    pub(crate) const fn plus(self, micros: u32) -> Self {
        Self(self.0.wrapping_add(micros))
    }

    /// What is left of `micros` that began at `start`. However long ago that was, the answer is
    /// never more than `micros`, so an idle client survives any number of wraps.
    #[inline]
    pub(crate) const fn left_of(self, start: Self, micros: u32) -> u32 {
        micros.saturating_sub(self.since(start))
    }
}

impl Add<Duration> for Instant {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        self.plus(duration.as_micros() as u32)
    }
}

/// A period that has begun. Unlike a bare deadline, it stays sound however seldom it is looked at.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timer {
    pub(crate) start: Instant,
    pub(crate) micros: u32,
}

impl Timer {
    /// A timer that has always run out.
    pub(crate) const EXPIRED: Self = Self::new(Instant(0), 0);

    #[inline]
    pub(crate) const fn new(start: Instant, micros: u32) -> Self {
        Self { start, micros }
    }

    /// Microseconds until the period ends.
    #[inline]
    pub(crate) const fn left(self, now: Instant) -> u32 {
        now.left_of(self.start, self.micros)
    }

    /// Whether the period ended before `now`.
    #[inline]
    pub(crate) const fn is_exceeded(self, now: Instant) -> bool {
        now.since(self.start) > self.micros
    }
}

/// How long a client waits, and how often it tries. A duration over ten minutes counts as ten.
///
/// ```
/// use core::time::Duration;
///
/// let timing = regbus::Timing::new().with_timeout(Duration::from_millis(200)).with_retries(0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timing {
    pub(crate) timeout: u32,
    quiet: u32,
    pub(crate) turnaround: u32,
    pub(crate) min_interval: u32,
    pub(crate) retries: u8,
}

impl Timing {
    /// The longest duration that a `Timing` holds.
    pub const LONGEST: Duration = Duration::from_secs(600);

    const AS_TIMEOUT: u32 = u32::MAX;

    /// The default timing: a timeout of 500 ms and two retries.
    pub const fn new() -> Self {
        Self {
            timeout: 500_000,
            quiet: Self::AS_TIMEOUT,
            turnaround: 100_000,
            min_interval: 0,
            retries: 2,
        }
    }

    /// How long a device may take to answer, apart from the frames' time on the wire. Default 500 ms.
    #[must_use]
    pub const fn with_timeout(self, timeout: Duration) -> Self {
        Self {
            timeout: micros(timeout),
            ..self
        }
    }

    /// How often a request is sent again when no reply comes. Default 2.
    ///
    /// A request whose repetition does harm is sent once, whatever this says.
    #[must_use]
    pub const fn with_retries(self, retries: u8) -> Self {
        Self { retries, ..self }
    }

    /// The least time from one request to the next. Default none.
    #[must_use]
    pub const fn with_min_interval(self, interval: Duration) -> Self {
        Self {
            min_interval: micros(interval),
            ..self
        }
    }

    /// RTU: how long the client stays silent after a timeout, dropping what comes. Default: as long
    /// as the timeout.
    ///
    /// An RTU reply does not say which request it answers. One that is later than the timeout and
    /// this period together can be taken for the answer to the next request of the same size.
    #[must_use]
    pub const fn with_quiet_period(self, period: Duration) -> Self {
        Self {
            quiet: micros(period),
            ..self
        }
    }

    /// RTU: how long devices get to act on a broadcast. Default 100 ms.
    #[must_use]
    pub const fn with_turnaround(self, delay: Duration) -> Self {
        Self {
            turnaround: micros(delay),
            ..self
        }
    }

    /// How long a device may take to answer.
    pub const fn timeout(&self) -> Duration {
        Duration::from_micros(self.timeout as u64)
    }

    #[inline]
    pub(crate) const fn quiet(&self) -> u32 {
        if self.quiet == Self::AS_TIMEOUT {
            self.timeout
        } else {
            self.quiet
        }
    }
}

impl Default for Timing {
    fn default() -> Self {
        Self::new()
    }
}

const fn micros(duration: Duration) -> u32 {
    let is_long = duration.as_secs() >= Timing::LONGEST.as_secs();
    (if is_long { Timing::LONGEST } else { duration }).as_micros() as u32
}
