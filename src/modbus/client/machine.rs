//! What the client does with each event.

use super::{Client, Phase};
use crate::{
    exchange::{Action, Dropped, Error, Instant, Machine, Symptom, Timing, link::LinkState},
    map::{Modbus, Refusal},
    modbus::{
        MAX_PDU,
        envelope::Envelope,
        framing::{Awaited, Framing, Received},
    },
    sealed::Sealed,
};

/// The exception by which a device says that it is still at work on the request.
const ACKNOWLEDGE: u8 = 0x05;

impl<F, const N: usize> Sealed for Client<F, N> {}

impl<F: Framing, const N: usize> Machine for Client<F, N> {
    type Protocol = Modbus;

    #[inline]
    fn handle_sent(&mut self, now: Instant) {
        if let Phase::AwaitingReply { .. } = self.phase {
            let on_wire = self.framing.wire_time(Self::frame_len(self.envelope.len));
            let start = &mut self.spacing.start;
            *start = start.plus(now.since(*start).saturating_sub(on_wire));
        }
    }

    #[inline(always)]
    fn handle_received(&mut self, bytes: &[u8], now: Instant) {
        if bytes.is_empty() {
            return;
        }
        self.received_at = now;
        if self.link.is_lost() {
            return;
        }
        if let Phase::AwaitingSilence { is_drained, .. } = &mut self.phase {
            *is_drained &= F::IDENTIFIES_REPLIES;
        }
        let is_awaited =
            matches!(self.phase, Phase::AwaitingReply { .. }) && !self.route.is_broadcast;
        let awaited = is_awaited.then(|| Awaited {
            sent: Self::frame(&self.outbox, self.envelope.len),
            expected: self.envelope.reply,
            inbox: &mut self.inbox,
            dropped: &mut self.dropped,
        });
        match self.framing.receive(bytes, awaited) {
            Received::Nothing => {}
            Received::Reply(len) => (self.phase, self.is_unanswered) = (Phase::Replied(len), false),
            Received::Garbage => self.lose_link(Symptom::BadHeader),
        }
    }

    fn handle_disconnect(&mut self) {
        self.lose_link(Symptom::Disconnect);
        self.link = LinkState::Down;
    }

    #[inline]
    fn is_unanswered(&self) -> bool {
        self.is_unanswered
    }

    fn timing(&self) -> Timing {
        self.timing
    }

    fn set_timing(&mut self, timing: Timing) {
        self.timing = timing;
    }

    #[inline]
    fn abandon(&mut self) {
        // A connection may still hold an unanswered request, or half of one, which the device would
        // complete with the start of the next. Whoever was told to reconnect may not have finished.
        if F::IS_CONNECTION && self.is_unanswered || self.link == LinkState::Reopened {
            self.drop_link();
        }
        self.phase = Phase::Idle;
        self.generation = self.generation.wrapping_add(1);
    }

    #[inline]
    fn message(&mut self) -> &mut [u8] {
        let end = N.saturating_sub(F::TRAILER).min(F::HEADER + MAX_PDU);
        self.outbox.get_mut(F::HEADER..end).unwrap_or_default()
    }

    #[inline]
    fn submit(&mut self, envelope: Envelope) -> Result<(), Refusal> {
        if Self::frame_len(envelope.reply.len) > N {
            return Err(Refusal::TooLong);
        }
        self.route = F::route(&envelope)?;
        self.envelope = Envelope {
            retry: envelope.retry && !self.route.is_broadcast,
            ..envelope
        };
        (self.phase, self.retries_used, self.dropped) = (Phase::Queued, 0, Dropped::NOTHING);
        Ok(())
    }

    #[inline]
    fn generation(&self) -> u32 {
        self.generation
    }

    #[inline(always)]
    fn advance(&mut self, now: Instant) -> Action {
        loop {
            match self.phase {
                Phase::Queued if self.link.is_lost() => {
                    (self.link, self.is_unanswered) = (LinkState::Reopened, false);
                    return Action::Reconnect;
                }
                Phase::Queued => {
                    if let Some(delay) = self.begin_attempt(now) {
                        let until = now.plus(delay);
                        return Action::Receive { until };
                    }
                }
                Phase::AwaitingSilence { limit, is_drained } => match self.send_delay(now) {
                    0 if is_drained && self.framing.is_inside_frame() => {
                        self.lose_link(Symptom::CutShort);
                    }
                    0 if self.is_too_idle(now) => self.lose_link(Symptom::Disconnect),
                    0 if is_drained => {
                        self.transmit(now);
                        return Action::Transmit;
                    }
                    _ if limit.is_exceeded(now) => self.phase = Phase::LineBusy,
                    delay => {
                        let (is_drained, until) = (true, now.plus(delay));
                        self.phase = Phase::AwaitingSilence { limit, is_drained };
                        return Action::Receive { until };
                    }
                },
                Phase::AwaitingReply { timeout } => {
                    match now.left_of(self.spacing.start, timeout) {
                        0 if self.route.is_broadcast => {
                            (self.received_at, self.spacing.micros) =
                                (now, self.timing.min_interval);
                            (self.phase, self.is_unanswered) = (Phase::BroadcastDone, false);
                        }
                        0 => self.time_out(),
                        left => {
                            let until = now.plus(left);
                            return Action::Receive { until };
                        }
                    }
                }
                _ if !F::IS_CONNECTION => return Action::Finished,
                _ => match self.link {
                    LinkState::Broken if self.is_unanswered => {
                        (self.link, self.is_unanswered) = (LinkState::Reopened, false);
                        return Action::Abort;
                    }
                    LinkState::Reopened => (self.link, self.received_at) = (LinkState::Up, now),
                    _ => return Action::Finished,
                },
            }
        }
    }

    #[inline]
    fn retry_reconnect(&mut self) -> bool {
        let may_retry = F::IS_CONNECTION && (1..self.timing.retries).contains(&self.retries_used);
        if may_retry {
            (self.link, self.retries_used) = (LinkState::Down, self.retries_used + 1);
        }
        may_retry
    }

    #[inline]
    fn outgoing(&self) -> &[u8] {
        Self::frame(&self.outbox, self.envelope.len)
    }

    fn is_in_doubt(&self) -> bool {
        matches!(self.phase, Phase::AwaitingReply { .. }) && !self.envelope.retry
    }

    #[inline]
    fn outcome<E>(&mut self) -> Result<&[u8], Error<E>> {
        match core::mem::replace(&mut self.phase, Phase::Idle) {
            Phase::Replied(len) => {
                let request = self.outbox.get(F::HEADER..).unwrap_or_default();
                let reply = self.inbox.get(F::HEADER..F::HEADER + usize::from(len));
                let data = self.envelope.open(request, reply.unwrap_or_default());
                // Another reply may be to come: after a retry this one may answer the earlier
                // attempt, a wrong echo may be a stale reply, and an acknowledge is no last word.
                let is_last = match data {
                    Err(Error::Exception(exception)) => exception.code() != ACKNOWLEDGE,
                    _ => data.is_ok(),
                };
                if is_last && self.retries_used == 0 {
                    self.spacing.micros = self.timing.min_interval;
                }
                data
            }
            Phase::BroadcastDone => Ok(&[]),
            Phase::TimedOut | Phase::Disconnected { was_sent: true } if !self.envelope.retry => {
                Err(Error::OutcomeUnknown(self.dropped))
            }
            Phase::TimedOut => Err(Error::Timeout(self.dropped)),
            Phase::Disconnected { .. } => Err(Error::Disconnected(self.dropped)),
            Phase::LineBusy if self.retries_used == 0 => Err(Error::LineBusy),
            Phase::LineBusy => {
                self.dropped.note(Symptom::Noise);
                Err(Error::Timeout(self.dropped))
            }
            _ => Err(Refusal::Finished.into()),
        }
    }
}
