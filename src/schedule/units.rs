//! What the scheduler knows of each unit: whether it answers, and when it may next be asked.

use core::{fmt, time::Duration};

use heapless::Vec;

use super::{
    slot::Ticket,
    time::{Micros, micros},
};
use crate::exchange::{EnvelopeOf, Schedulable, Summary, Tally};

/// A change in whether a unit answers. Over EtherNet/IP, the one device is unit 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Event {
    /// The unit with this id has stopped answering, and is backed off.
    Down(u8),
    /// The unit with this id answers again. It may have restarted.
    Up(u8),
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Down(unit) => write!(f, "unit {unit} has stopped answering"),
            Self::Up(unit) => write!(f, "unit {unit} answers again"),
        }
    }
}

/// How often a unit that has stopped answering is probed. The wait doubles after each probe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Backoff {
    first: Micros,
    longest: Micros,
}

impl Backoff {
    /// The default: the first probe after 1 s, and at most 10 s between two.
    pub const fn new() -> Self {
        Self {
            first: 1_000_000,
            longest: 10_000_000,
        }
    }

    /// The wait before the first probe, and the longest wait before a later one.
    #[must_use]
    pub fn with_waits(self, first: Duration, longest: Duration) -> Self {
        Self {
            first: micros(first),
            longest: micros(longest.max(first)),
        }
    }
}

impl Default for Backoff {
    fn default() -> Self {
        Self::new()
    }
}

/// Room for any Modbus read, and for a CIP read with the longest path.
const PROBE_LEN: usize = 16;

/// One of the program's own reads, kept to ask whether the unit is back. No request would suit
/// every device, since some are silent about a function or an address that they lack.
pub(super) struct Probe<M: Schedulable> {
    pub(super) summary: Summary,
    pub(super) envelope: EnvelopeOf<M>,
    pub(super) message: Vec<u8, PROBE_LEN, u8>,
    /// Whether the unit has ever answered this read.
    is_proven: bool,
}

/// The time for which a unit has been backed off.
#[derive(Clone, Copy)]
struct Outage {
    probe_at: Micros,
    /// The wait that ends at `probe_at`.
    wait: Micros,
}

pub(super) struct Unit<M: Schedulable> {
    /// `None` in the entry that all units share for which the table has no room.
    pub(super) id: Option<u8>,
    /// When the last attempt at a request to the unit ended.
    attempted_at: Option<Micros>,
    /// Until this time a late reply may come from the unit.
    quiet_until: Micros,
    /// The codes of the requests that such a reply may answer, as a bit for each code modulo 32.
    late_codes: u32,
    /// How many attempts in a row have had no answer.
    misses: u8,
    outage: Option<Outage>,
    pub(super) probe: Option<Probe<M>>,
    /// The first ticket of the latest urgent call that writes to the unit.
    pub(super) urgent_write: Ticket,
}

impl<M: Schedulable> Unit<M> {
    pub(super) const fn new(id: Option<u8>) -> Self {
        Self {
            id,
            attempted_at: None,
            quiet_until: 0,
            late_codes: 0,
            misses: 0,
            outage: None,
            probe: None,
            urgent_write: 0,
        }
    }

    /// When the pause is over that the device needs before this request.
    pub(super) fn rested_at(&self, summary: &Summary, tally: &Tally) -> Micros {
        let mut delays = summary.delays;
        if tally.was_busy {
            delays.lengthen_pause();
        }
        let pause = 1000 * Micros::from(delays.pause);
        self.attempted_at.map_or(0, |at| at + pause)
    }

    /// When no late reply can come any more.
    pub(super) const fn quiet_until(&self) -> Micros {
        self.quiet_until
    }

    /// Whether a late reply could pass for the reply to this request.
    pub(super) const fn may_confuse(&self, summary: &Summary) -> bool {
        self.late_codes & code_bit(summary) != 0
    }

    /// An attempt has ended, and its reply may still come for `quiet` microseconds.
    pub(super) fn note_attempt(&mut self, summary: &Summary, quiet: Micros, now: Micros) {
        self.attempted_at = Some(now);
        if now >= self.quiet_until {
            self.late_codes = 0;
        }
        if quiet > 0 {
            self.quiet_until = self.quiet_until.max(now + quiet);
            self.late_codes |= code_bit(summary);
        }
    }

    /// Keeps a read as the probe, unless that would replace a proven one with a doubtful one.
    pub(super) fn offer_probe(
        &mut self,
        (summary, envelope, message): (&Summary, &EnvelopeOf<M>, &[u8]),
        is_proven: bool,
    ) {
        let is_better = is_proven || self.probe.as_ref().is_none_or(|probe| !probe.is_proven);
        let message = message.get(..summary.len).map(Vec::from_slice);
        if let (true, false, Some(Ok(message))) = (is_better, summary.is_write, message) {
            self.probe = Some(Probe {
                summary: *summary,
                envelope: *envelope,
                message,
                is_proven,
            });
        }
    }

    pub(super) const fn is_down(&self) -> bool {
        self.outage.is_some()
    }

    /// When the next probe is due, if the unit is down.
    pub(super) fn probe_at(&self) -> Option<Micros> {
        Some(self.outage?.probe_at)
    }

    /// Whether ordinary calls fail at once. A unit that the program has never read has no probe, so
    /// there a call is let through in place of one.
    pub(super) fn is_backed_off(&self, now: Micros) -> bool {
        (self.probe_at()).is_some_and(|at| self.probe.is_some() || now < at)
    }

    pub(super) fn note_answer(&mut self) -> Option<Event> {
        self.misses = 0;
        self.outage.take().and(self.id).map(Event::Up)
    }

    /// An attempt has had no answer. With `limit` of those in a row, the unit is down.
    pub(super) fn note_miss(&mut self, limit: u8, backoff: Backoff, now: Micros) -> Option<Event> {
        let id = self.id?;
        self.misses = self.misses.saturating_add(1);
        let wait = match self.outage {
            None if self.misses >= limit => backoff.first,
            Some(Outage { probe_at, wait }) if now >= probe_at => {
                wait.saturating_mul(2).min(backoff.longest)
            }
            _ => return None,
        };
        let probe_at = now.saturating_add(wait);
        let was_up = self.outage.replace(Outage { probe_at, wait }).is_none();
        was_up.then_some(Event::Down(id))
    }
}

const fn code_bit(summary: &Summary) -> u32 {
    1 << (summary.code % 32)
}
