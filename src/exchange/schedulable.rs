//! What a scheduler needs of a client, to lend it to many calls one attempt at a time.
//!
//! The rules for retries stay in the client. Between two attempts the scheduler takes the request's
//! [`Tally`], may let the client work on other requests, and later gives the tally back.

use super::{Delays, Dropped, Error, Instant, Machine, Protocol};
use crate::map::Refusal;

/// The envelope of a request to the client `M`.
pub(crate) type EnvelopeOf<M> = <<M as Machine>::Protocol as Protocol>::Envelope;

/// A client that a [`Scheduler`](crate::schedule::Scheduler) can share: that of Modbus, with any
/// framing, and that of EtherNet/IP.
pub trait Schedulable: Machine {
    /// Room for any request, and for the data of any reply.
    #[doc(hidden)]
    type Message: AsRef<[u8]> + AsMut<[u8]> + Copy + Send + Sync;

    /// Returns the buffers for a request, with none in them.
    #[doc(hidden)]
    fn blank() -> (Self::Message, EnvelopeOf<Self>);

    /// Describes a drafted request, or refuses one that this kind of link cannot carry.
    #[doc(hidden)]
    fn summarize(message: &[u8], envelope: &EnvelopeOf<Self>) -> Result<Summary, Refusal>;

    /// Returns how far the submitted request has come.
    #[doc(hidden)]
    fn progress(&self) -> Progress;

    /// Returns what the attempts at the submitted request have come to.
    #[doc(hidden)]
    fn tally(&self) -> Tally;

    /// Makes the request that has just been submitted go on from that tally.
    #[doc(hidden)]
    fn resume(&mut self, tally: &Tally);

    /// Returns for how many more microseconds a late reply to the last attempt could pass for
    /// another request's. The client then no longer holds requests back for that, so the caller must.
    #[doc(hidden)]
    fn take_quiet_period(&mut self, now: Instant) -> u32;
}

/// What a scheduler must know of a request, in any protocol.
#[derive(Clone, Copy, Debug)]
pub struct Summary {
    /// The unit id, or `None` for a broadcast.
    pub(crate) unit: Option<u8>,
    /// The length of the message.
    pub(crate) len: usize,
    /// The function or service code. A reply never passes for that of a request with another code.
    pub(crate) code: u8,
    /// False only if the request is known to change nothing.
    pub(crate) is_write: bool,
    pub(crate) may_repeat: bool,
    /// Whether the reply repeats the whole request, and so cannot confirm any other.
    pub(crate) is_echoed: bool,
    pub(crate) delays: Delays,
}

impl Summary {
    /// Whether one device could get both requests.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.unit.zip(other.unit).is_none_or(|(a, b)| a == b)
    }
}

/// How far a client has come with a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// The next attempt has not gone out, so another request may take the client.
    BeforeAttempt,
    InFlight,
    /// A reply has come, which may be a refusal. A broadcast ends here too.
    Answered,
    Failed,
}

/// What the attempts at one request have come to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub(crate) retries_used: u8,
    /// How many attempts have gone out that the device may have acted on.
    pub(crate) attempts_out: u8,
    /// Whether the device has said that it is busy.
    pub(crate) was_busy: bool,
    /// Whether those attempts were of a command.
    pub(crate) is_in_doubt: bool,
    pub(crate) dropped: Dropped,
}

impl Tally {
    /// Whether the request has yet to make its first attempt.
    pub(crate) const fn is_new(&self) -> bool {
        self.retries_used == 0 && self.attempts_out == 0
    }

    /// Returns the error of a request that gets no further attempt, if one has gone out.
    pub(crate) const fn cut_short(&self) -> Option<Error> {
        match self.attempts_out {
            0 => None,
            _ if self.is_in_doubt => Some(Error::OutcomeUnknown(self.dropped)),
            _ if self.dropped.is_cut_off() => Some(Error::Disconnected(self.dropped)),
            _ => Some(Error::Timeout(self.dropped)),
        }
    }
}
