//! The pace of a command with `--every`.

use std::time::{Duration, Instant, SystemTime};

use crate::failure::Outcome;
use crate::stop::Stop;

/// Rounds start at whole periods from the first, and those that a slow round misses are skipped.
pub struct Cadence {
    stop: Stop,
    start: Instant,
    period: Duration,
}

impl Cadence {
    pub fn start(period: Duration) -> Outcome<Self> {
        Ok(Self {
            stop: Stop::on_signal()?,
            start: Instant::now(),
            period,
        })
    }

    /// Whether a signal has come. It can be what cut a round short.
    pub fn is_stopped(&self) -> bool {
        self.stop.wait(Duration::ZERO)
    }

    /// Waits for the next round. Returns false if a signal comes first.
    pub fn wait(&self) -> bool {
        !self
            .stop
            .wait(until_next(self.start.elapsed(), self.period))
    }
}

/// The time now, in UTC.
pub fn timestamp() -> String {
    humantime::format_rfc3339_millis(SystemTime::now()).to_string()
}

fn until_next(elapsed: Duration, period: Duration) -> Duration {
    period - Duration::from_nanos_u128(elapsed.as_nanos() % period.as_nanos())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cadence_neither_drifts_nor_catches_up() {
        let wait = |ms| until_next(Duration::from_millis(ms), Duration::from_secs(1)).as_millis();
        assert_eq!([0, 30, 1030, 3700].map(wait), [1000, 970, 970, 300]);
    }
}
