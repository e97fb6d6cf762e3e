//! The handshake of a PKW channel.
//!
//! A read stays in the output until its response has come or its time is up, even if the caller has
//! lost interest, which keeps the toggle bit in step. A write that fails or is abandoned leaves the
//! output at once, so that no later packet delivers it.

use crate::{
    enip::wire::pkw::{Telegram, function},
    exchange::{Dropped, Error, Exception, Instant, Symptom},
    map::{ExceptionCode, Refusal},
    value::Bytes,
};

/// The default timeout is this many microseconds, and [`INTERVALS`] packet intervals on top.
const TIMEOUT: u32 = 1_000_000;
const INTERVALS: u32 = 4;

/// After so many requests with no response, a late one can have either toggle bit.
const TOGGLE_STATES: u8 = 2;

/// A request, whose toggle bit the channel has yet to choose.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub(super) telegram: Telegram,
    pub(super) may_retry: bool,
    pub(super) timeout: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
enum Handshake {
    /// We send no function, and wait for the device to answer with none. It holds when that began.
    Clearing(Option<Instant>),
    /// The response is the one to what we send.
    Settled,
    Asked {
        since: Instant,
        timeout: u32,
    },
}

/// What the caller waits for.
#[derive(Clone, Copy, Debug)]
enum Job {
    None,
    /// The request waits for the channel to clear, since the given time.
    Queued(Request, Option<Instant>),
    Asked {
        may_retry: bool,
    },
    Answered {
        sent: Telegram,
        response: Telegram,
    },
    Unanswered {
        is_in_doubt: bool,
        dropped: Dropped,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Channel {
    errors: &'static [ExceptionCode],
    /// The last request. Its toggle bit outlives it.
    sent: Telegram,
    handshake: Handshake,
    /// Requests in a row that got no response.
    unanswered: u8,
    job: Job,
    ticket: u32,
}

impl Channel {
    pub(crate) fn new(errors: &'static [ExceptionCode]) -> Self {
        Self {
            errors,
            sent: Telegram::default(),
            handshake: Handshake::Clearing(None),
            unanswered: 0,
            job: Job::None,
            ticket: 0,
        }
    }

    /// The telegram that the output carries.
    pub(crate) fn request(&self) -> Telegram {
        match self.sent.function {
            function::NONE => Telegram::default(),
            _ => self.sent,
        }
    }

    /// Queues a request in place of any other, and returns the ticket for [`outcome`](Self::outcome).
    pub(crate) const fn start(&mut self, request: Request) -> u32 {
        self.cancel();
        (self.job, self.ticket) = (Job::Queued(request, None), self.ticket.wrapping_add(1));
        self.ticket
    }

    /// Abandons the request under way, if there is one.
    pub(crate) const fn cancel(&mut self) {
        if let Job::Queued(..) | Job::Asked { .. } = self.job {
            self.job = Job::None;
        }
        if matches!(self.handshake, Handshake::Asked { .. }) && self.sends_write() {
            self.clear();
        }
    }

    const fn sends_write(&self) -> bool {
        matches!(self.sent.function, function::WRITE_16 | function::WRITE_32)
    }

    /// Fails the request under way, because the device no longer takes the output.
    pub(crate) const fn interrupt(&mut self, cause: Symptom) {
        let mut dropped = Dropped::NOTHING;
        dropped.note(cause);
        self.give_up(dropped);
        self.clear();
    }

    /// Moves the handshake on. `response` is in the latest input, and `interval` is that of our packets.
    pub(crate) fn advance(&mut self, response: Option<Telegram>, interval: u32, now: Instant) {
        let usual = TIMEOUT.saturating_add(interval.saturating_mul(INTERVALS));
        // A response with no function may be older than our requests, so only time can prove that
        // none is on its way.
        if let Handshake::Clearing(since) = &mut self.handshake
            && now.since(*since.get_or_insert(now)) >= usual
        {
            self.unanswered = 0;
        }
        match (self.handshake, response) {
            (Handshake::Clearing(_), Some(response))
                if response.function == function::NONE && self.unanswered < TOGGLE_STATES =>
            {
                self.handshake = Handshake::Settled;
            }
            (Handshake::Asked { .. }, Some(response))
                if response.toggle == self.sent.toggle && response.function != function::NONE =>
            {
                self.settle(response);
            }
            (Handshake::Asked { since, timeout }, _) if now.since(since) >= timeout => {
                if let Job::Asked { .. } = self.job {
                    self.give_up(Dropped::NOTHING);
                }
                self.clear();
            }
            _ => {}
        }
        let Job::Queued(request, since) = &mut self.job else {
            return;
        };
        let timeout = request.timeout.unwrap_or(usual);
        match self.handshake {
            Handshake::Settled => {
                self.sent = Telegram {
                    toggle: !self.sent.toggle,
                    ..request.telegram
                };
                self.handshake = Handshake::Asked {
                    since: now,
                    timeout,
                };
                self.unanswered = self.unanswered.saturating_add(1);
                self.job = Job::Asked {
                    may_retry: request.may_retry,
                };
            }
            Handshake::Clearing(_) if now.since(*since.get_or_insert(now)) >= timeout => {
                self.give_up(Dropped::NOTHING);
            }
            Handshake::Clearing(_) | Handshake::Asked { .. } => {}
        }
    }

    /// The response's data, or why there is none. `None` while that is open.
    pub(crate) fn outcome<E>(&mut self, ticket: u32) -> Option<Result<[u16; 2], Error<E>>> {
        if ticket != self.ticket {
            return Some(Err(Refusal::Finished.into()));
        }
        let outcome = match self.job {
            Job::Queued(..) | Job::Asked { .. } => return None,
            Job::None => Err(Refusal::Finished.into()),
            Job::Answered { sent, response } => self.check_response(sent, response),
            Job::Unanswered {
                is_in_doubt,
                dropped,
            } => Err(match (is_in_doubt, dropped.is_cut_off()) {
                (true, _) => Error::OutcomeUnknown(dropped),
                (false, true) => Error::Disconnected(dropped),
                (false, false) => Error::Timeout(dropped),
            }),
        };
        self.job = Job::None;
        Some(outcome)
    }

    fn check_response<E>(&self, sent: Telegram, response: Telegram) -> Result<[u16; 2], Error<E>> {
        let echo = |telegram: Telegram| {
            let [high, low] = telegram.register.to_be_bytes();
            Bytes::truncated(&[high, low, telegram.control(), 0])
        };
        if !echoes(response, sent) {
            return Err(Error::WrongEcho {
                sent: echo(sent),
                received: echo(response),
            });
        }
        if response.function != function::ERROR {
            return Ok(response.data);
        }
        // The code is in the two data words, in an order that is not given. All known ones are small.
        let code = u8::try_from(response.data[0] | response.data[1]).unwrap_or(u8::MAX);
        Err(Error::Exception(Exception::pkw(code, self.errors)))
    }

    fn settle(&mut self, response: Telegram) {
        let sent = self.sent;
        if let Job::Asked { .. } = self.job {
            self.job = Job::Answered { sent, response };
        }
        let is_echo = echoes(response, sent);
        if is_echo {
            (self.handshake, self.unanswered) = (Handshake::Settled, 0);
        }
        if !is_echo || response.function == function::ERROR && self.sends_write() {
            self.clear();
        }
    }

    const fn give_up(&mut self, dropped: Dropped) {
        let is_in_doubt = match self.job {
            Job::Queued(..) => false,
            Job::Asked { may_retry } => !may_retry,
            _ => return,
        };
        self.job = Job::Unanswered {
            is_in_doubt,
            dropped,
        };
    }

    const fn clear(&mut self) {
        (self.handshake, self.sent.function) = (Handshake::Clearing(None), function::NONE);
    }
}

fn echoes(response: Telegram, sent: Telegram) -> bool {
    response.register == sent.register
        && [sent.function, function::ERROR].contains(&response.function)
}
