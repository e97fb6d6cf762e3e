//! How a scheduler sets a request aside between two attempts, and takes it up again.

use super::{Client, Phase};
use crate::{
    enip::{
        envelope::{Envelope, Purpose},
        wire::router::service::{GET_ATTRIBUTE_SINGLE, GET_ATTRIBUTES_ALL},
    },
    exchange::{Attempts, Delays, Instant, Progress, Schedulable, Summary, Tally},
    map::{Refusal, Retry},
};

impl<const N: usize> Schedulable for Client<N> {
    type Message = [u8; N];

    fn blank() -> ([u8; N], Envelope) {
        ([0; N], Envelope::bare(Purpose::Close))
    }

    fn summarize(request: &[u8], envelope: &Envelope) -> Result<Summary, Refusal> {
        let code = *request.first().ok_or(Refusal::Empty)?;
        let is_read = match envelope.purpose {
            Purpose::Message => matches!(code, GET_ATTRIBUTE_SINGLE | GET_ATTRIBUTES_ALL),
            purpose => purpose == Purpose::ListIdentity,
        };
        Ok(Summary {
            // A connection leads to one device, whatever unit id its targets have.
            unit: Some(0),
            len: envelope.len,
            code,
            is_write: !is_read || envelope.retry != Retry::Yes,
            may_repeat: envelope.retry != Retry::No,
            is_echoed: false,
            // The client keeps the pauses itself, since no other device could use the time.
            delays: Delays::NONE,
        })
    }

    fn progress(&self) -> Progress {
        match self.phase {
            Phase::Idle | Phase::Queued | Phase::AwaitingTurn { .. } => Progress::BeforeAttempt,
            Phase::AwaitingReply(_) => Progress::InFlight,
            Phase::Answered(_) | Phase::Unregistered => Progress::Answered,
            Phase::Failed(_) => Progress::Failed,
        }
    }

    fn tally(&self) -> Tally {
        let is_out = self.progress() == Progress::InFlight && self.session.frame_kind.is_request();
        Tally {
            retries_used: self.retries_used,
            attempts_out: u8::from(is_out || self.was_unanswered),
            was_busy: self.was_busy,
            is_in_doubt: self.is_in_doubt(),
            dropped: self.dropped,
        }
    }

    fn resume(&mut self, tally: &Tally) {
        (self.retries_used, self.dropped) = (tally.retries_used, tally.dropped);
        (self.was_unanswered, self.was_busy) = (tally.attempts_out > 0, tally.was_busy);
    }

    /// A reply says which request it answers, so there is no such period.
    fn take_quiet_period(&mut self, _: Instant) -> u32 {
        0
    }
}
