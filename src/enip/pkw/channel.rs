//! The handshake of a PKW channel.
//!
//! A request stays in the output until its response has come or its time is up, even if the caller
//! has lost interest. Otherwise the toggle bit could come round to where an old response matches.

use crate::{
    enip::wire::pkw::{Telegram, function},
    exchange::{Dropped, Error, Exception, Instant, Symptom},
    map::{ExceptionCode, Refusal},
    value::Bytes,
};

/// By default the device gets this long, and the packets some intervals on top.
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
enum Line {
    /// We send no function, and wait for the device to answer with none. With the time since when.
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
    /// With the time since when it has waited for the line to clear.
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
    line: Line,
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
            line: Line::Clearing(None),
            unanswered: 0,
            job: Job::None,
            ticket: 0,
        }
    }

    /// What the output carries.
    pub(crate) fn request(&self) -> Telegram {
        match self.sent.function {
            function::NONE => Telegram::default(),
            _ => self.sent,
        }
    }

    /// Returns the ticket for [`outcome`](Self::outcome).
    pub(crate) const fn start(&mut self, request: Request) -> u32 {
        (self.job, self.ticket) = (Job::Queued(request, None), self.ticket.wrapping_add(1));
        self.ticket
    }

    /// The device no longer takes the output.
    pub(crate) const fn interrupt(&mut self, cause: Symptom) {
        let mut dropped = Dropped::NOTHING;
        dropped.note(cause);
        self.give_up(dropped);
        self.clear();
    }

    /// `response` is in the latest input; `interval` is that of our packets.
    pub(crate) fn advance(&mut self, response: Option<Telegram>, interval: u32, now: Instant) {
        let usual = TIMEOUT.saturating_add(interval.saturating_mul(INTERVALS));
        // A response with no function may be older than our requests, so only time can prove that
        // none is on its way.
        if let Line::Clearing(since) = &mut self.line
            && now.since(*since.get_or_insert(now)) >= usual
        {
            self.unanswered = 0;
        }
        match (self.line, response) {
            (Line::Clearing(_), Some(response))
                if response.function == function::NONE && self.unanswered < TOGGLE_STATES =>
            {
                self.line = Line::Settled;
            }
            (Line::Asked { .. }, Some(response))
                if response.toggle == self.sent.toggle && response.function != function::NONE =>
            {
                self.settle(response);
            }
            (Line::Asked { since, timeout }, _) if now.since(since) >= timeout => {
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
        match self.line {
            Line::Settled => {
                self.sent = Telegram {
                    toggle: !self.sent.toggle,
                    ..request.telegram
                };
                self.line = Line::Asked {
                    since: now,
                    timeout,
                };
                self.unanswered = self.unanswered.saturating_add(1);
                self.job = Job::Asked {
                    may_retry: request.may_retry,
                };
            }
            Line::Clearing(_) if now.since(*since.get_or_insert(now)) >= timeout => {
                self.give_up(Dropped::NOTHING);
            }
            Line::Clearing(_) | Line::Asked { .. } => {}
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
            Job::Answered { sent, response } => self.judge(sent, response),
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

    fn judge<E>(&self, sent: Telegram, response: Telegram) -> Result<[u16; 2], Error<E>> {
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
        if echoes(response, sent) {
            (self.line, self.unanswered) = (Line::Settled, 0);
        } else {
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
        (self.line, self.sent.function) = (Line::Clearing(None), function::NONE);
    }
}

fn echoes(response: Telegram, sent: Telegram) -> bool {
    response.register == sent.register
        && [sent.function, function::ERROR].contains(&response.function)
}
