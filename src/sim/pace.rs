//! Devices that are slow: they warm up, need a pause, or are busy after a write.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
    time::Duration,
};

use super::lock;
use crate::map::Dialect;

/// How slow one device is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slowness {
    pub(super) connect_delay: Duration,
    pub(super) pause: Duration,
    pub(super) busy_time: Duration,
}

impl Slowness {
    /// A spec says how long to wait for a busy device, but not when the device is busy.
    pub(super) fn of(dialect: &Dialect) -> Self {
        Self {
            connect_delay: Duration::from_millis(dialect.connect_delay_ms.into()),
            pause: Duration::from_millis(dialect.pause_ms.into()),
            busy_time: Duration::ZERO,
        }
    }
}

/// What a device does with a request, by when it comes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Readiness {
    Ready,
    Busy,
    Deaf,
}

/// The times of one link. A clone shares the devices' times, and so serves for another connection
/// to the same server. Until it is told the time, every device is ready.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pace {
    devices: Arc<Mutex<BTreeMap<u8, Times>>>,
    now: Option<Duration>,
    connected_at: Option<Duration>,
    /// Whether a request has come on this connection before its device had warmed up.
    was_rushed: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Times {
    replied_at: Option<Duration>,
    written_at: Option<Duration>,
}

impl Pace {
    /// Sets the time at which the next bytes come, counted from any one moment.
    pub(crate) const fn set_time(&mut self, now: Duration) {
        self.now = Some(now);
    }

    /// Notes that the link is a connection, which has just been opened.
    pub(crate) const fn connect(&mut self, now: Duration) {
        (self.connected_at, self.was_rushed) = (Some(now), false);
    }

    pub(crate) const fn is_connection(&self) -> bool {
        self.connected_at.is_some()
    }

    /// Tells what the device with that unit id does with a request that comes now.
    pub(super) fn admit(&mut self, unit: u8, slowness: Slowness) -> Readiness {
        let now = self.now;
        let is_within = |start: Option<Duration>, length| {
            let elapsed = now
                .zip(start)
                .and_then(|(now, start)| now.checked_sub(start));
            elapsed.is_some_and(|elapsed| elapsed < length)
        };
        // A server hears of a connection later than its client does, so it must be lenient.
        self.was_rushed |= is_within(self.connected_at, slowness.connect_delay / 4 * 3);
        let times = lock(&self.devices).get(&unit).copied().unwrap_or_default();
        if self.was_rushed || is_within(times.replied_at, slowness.pause) {
            Readiness::Deaf
        } else if is_within(times.written_at, slowness.busy_time) {
            Readiness::Busy
        } else {
            Readiness::Ready
        }
    }

    /// Notes that the unit replies after that delay.
    pub(super) fn note_reply(&self, unit: u8, delay: Duration) {
        let at = self.now.map(|now| now.saturating_add(delay));
        lock(&self.devices).entry(unit).or_default().replied_at = at;
    }

    /// Notes that the unit has carried out a write or a command.
    pub(super) fn note_write(&self, unit: u8) {
        lock(&self.devices).entry(unit).or_default().written_at = self.now;
    }
}
