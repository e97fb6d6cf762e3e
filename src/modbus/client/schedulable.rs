//! How a scheduler sets a request aside between two attempts, and takes it up again.

use super::{Client, Phase};
use crate::{
    exchange::{Attempts, Instant, Progress, Schedulable, Summary, Tally},
    map::{Refusal, Retry},
    modbus::{
        Framing,
        adu::Adu,
        envelope::{Envelope, Form},
        function::WRITE_READ_REGISTERS,
    },
};

impl<F: Framing, const N: usize> Schedulable for Client<F, N> {
    type Message = [u8; N];

    fn blank() -> ([u8; N], Envelope) {
        ([0; N], Envelope::NONE)
    }

    fn summarize(pdu: &[u8], envelope: &Envelope) -> Result<Summary, Refusal> {
        let route = F::adu().route(envelope)?;
        let code = *pdu.first().ok_or(Refusal::Empty)?;
        let is_confirmed = envelope.reply.form == Form::Confirmation;
        Ok(Summary {
            unit: (!route.is_broadcast).then_some(route.unit),
            len: envelope.len.into(),
            code,
            is_write: is_confirmed || code == WRITE_READ_REGISTERS || envelope.retry != Retry::Yes,
            may_repeat: envelope.retry != Retry::No,
            is_echoed: is_confirmed && envelope.reply.len == envelope.len && !route.is_broadcast,
            delays: envelope.delays,
        })
    }

    fn progress(&self) -> Progress {
        match self.phase {
            Phase::Idle | Phase::Queued | Phase::AwaitingSilence { .. } => Progress::BeforeAttempt,
            Phase::AwaitingReply { .. } => Progress::InFlight,
            Phase::Replied(_) | Phase::BroadcastDone => Progress::Answered,
            Phase::LineBusy | Phase::TimedOut | Phase::Disconnected => Progress::Failed,
        }
    }

    fn tally(&self) -> Tally {
        let delays = self.envelope.delays;
        Tally {
            retries_used: self.retries_used,
            attempts_out: self.attempts_out,
            // A busy device leaves two traces: a retry for no open attempt, and a longer pause.
            was_busy: self.retries_used > self.attempts_out
                && (1..=delays.pause).contains(&delays.busy),
            is_in_doubt: self.is_in_doubt(),
            dropped: self.dropped,
        }
    }

    fn resume(&mut self, tally: &Tally) {
        (self.retries_used, self.attempts_out) = (tally.retries_used, tally.attempts_out);
        self.dropped = tally.dropped;
        if tally.was_busy {
            self.envelope.delays.lengthen_pause();
        }
    }

    fn take_quiet_period(&mut self, now: Instant) -> u32 {
        let is_quiet = self.spacing.micros > self.timing.min_interval;
        let left = if is_quiet { self.spacing.left(now) } else { 0 };
        self.spacing.micros = self.timing.min_interval;
        left
    }
}
