//! One attempt at a request: what to send, what its reply means, and whether to try again.

use core::mem;

use super::{Client, Failure, Phase};
use crate::{
    enip::{
        envelope::Purpose,
        session::{Answer, FrameKind},
        wire::{
            Writer,
            encapsulation::{Deframer, Header, command, status},
        },
    },
    exchange::{
        Instant, Symptom, Timer,
        link::{self, LinkState},
    },
    map::Retry,
};

/// The general status by which a device says that it is busy, and has not carried the request out.
const RESOURCE_UNAVAILABLE: u8 = 0x02;

impl<const N: usize> Client<N> {
    /// Microseconds until the next frame may go out.
    pub(super) fn send_delay(&self, now: Instant) -> u32 {
        let mut delays = self.delays;
        if self.was_busy {
            delays.lengthen_pause();
        }
        (self.requested_at)
            .map_or(0, |at| now.left_of(at, self.timing.min_interval))
            .max(
                self.received_at
                    .map_or(0, |at| delays.left_of_pause(at, now)),
            )
            .max(delays.left_of_warm_up(self.opened_at, now))
    }

    /// Whether the connection has been silent for too long to be trusted with this request.
    pub(super) fn is_too_idle(&self, now: Instant) -> bool {
        let idle = self.received_at.map_or(0, |at| now.since(at));
        !self.has_reconnected
            && self.envelope.purpose != Purpose::Close
            && link::is_too_idle(idle, self.envelope.retry, &self.timing)
    }

    pub(super) fn transmit(&mut self, now: Instant) {
        if !mem::replace(&mut self.has_checked_age, true) {
            self.session.check_age(now);
        }
        let request = self.request.get(..self.envelope.len).unwrap_or_default();
        let frame = Writer::fill(&mut self.outbox, |out| {
            self.session
                .encode(out, self.envelope.purpose, request, now);
        });
        (self.outbox_len, self.link) = (frame.unwrap_or(0), LinkState::Up);
        self.opened_at.keep_near(now);
        if self.session.frame_kind.is_request() {
            self.requested_at = Some(now);
        }
        self.phase = if self.session.frame_kind == FrameKind::Unregister {
            self.drop_link();
            Phase::Unregistered
        } else {
            self.is_unanswered = true;
            Phase::AwaitingReply(Timer::new(now, self.timing.timeout))
        };
    }

    pub(super) fn handle_frame(&mut self, header: Header, len: usize) {
        if !matches!(self.phase, Phase::AwaitingReply(_)) || header.command == command::NOP {
            return;
        }
        let body = self.inbox.get(..len).ok_or(Symptom::TooLong);
        match body.and_then(|body| self.session.decode(self.envelope.purpose, header, body)) {
            Ok(answer) => self.handle_answer(answer),
            Err(symptom) => self.dropped.note(symptom),
        }
    }

    fn handle_answer(&mut self, answer: Answer) {
        let is_connected = self.session.frame_kind == FrameKind::Connected;
        let may_repeat = self.envelope.retry != Retry::No;
        let may_renew = match answer {
            Answer::Rejected(rejection) => {
                self.drop_link();
                // Without a session the device cannot have acted, so any request can go again.
                rejection.code() == status::INVALID_SESSION_HANDLE || is_connected && may_repeat
            }
            Answer::Refused(status) if is_connected && status.is_about_connection() => {
                self.session.doubt_connection();
                may_repeat
            }
            Answer::Data { .. } if self.envelope.purpose == Purpose::Reset => {
                self.drop_link();
                false
            }
            _ => false,
        };
        self.is_unanswered = false;
        self.phase = match answer {
            Answer::Prepared => Phase::Queued,
            Answer::Refused(status)
                if status.general() == RESOURCE_UNAVAILABLE
                    && self.delays.busy > 0
                    && self.retries_used < self.timing.retries =>
            {
                self.was_busy = true;
                self.retry()
            }
            _ if may_renew && !self.has_renewed => {
                (self.has_renewed, self.has_reconnected) = (true, false);
                Phase::Queued
            }
            _ => Phase::Answered(answer),
        };
    }

    /// A timeout ends the connection: it may be dead, and it may still hold the frame.
    pub(super) fn time_out(&mut self) {
        if self.deframer.is_inside_frame() {
            self.dropped.note(Symptom::CutShort);
        }
        self.fail_attempt(Failure::Timeout);
        self.drop_link();
    }

    fn fail_attempt(&mut self, failure: Failure) {
        let was_sent = self.session.frame_kind.is_request();
        self.was_unanswered |= was_sent;
        self.phase = match self.envelope.retry {
            Retry::No if was_sent => Phase::Failed(failure),
            _ if self.retries_used >= self.timing.retries => Phase::Failed(failure),
            _ => self.retry(),
        };
    }

    /// Uses one of the request's retries, and returns the phase in which the next attempt begins.
    const fn retry(&mut self) -> Phase {
        self.retries_used += 1;
        (self.has_reconnected, self.has_checked_age) = (false, false);
        Phase::Queued
    }

    pub(super) fn lose_link(&mut self, cause: Symptom) {
        match self.phase {
            Phase::AwaitingReply(_) => {
                self.dropped.note(cause);
                self.fail_attempt(Failure::Disconnected);
            }
            Phase::Queued | Phase::AwaitingTurn { .. } if self.has_reconnected => {
                let retry = self.envelope.retry;
                self.phase = if link::may_reconnect_again(retry, self.retries_used, &self.timing) {
                    self.retry()
                } else if self.was_unanswered && !self.dropped.is_cut_off() {
                    // The connection was only replaced because of a timeout, which is the real failure.
                    Phase::Failed(Failure::Timeout)
                } else {
                    self.dropped.note(cause);
                    Phase::Failed(Failure::Disconnected)
                };
            }
            Phase::AwaitingTurn { .. } => self.phase = Phase::Queued,
            _ => {}
        }
        self.drop_link();
    }

    pub(super) fn drop_link(&mut self) {
        self.session.forget();
        (self.link, self.deframer) = (LinkState::Broken, Deframer::new());
    }
}
