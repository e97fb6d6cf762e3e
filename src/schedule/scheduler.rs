//! The state machine that serves a queue.

use core::task::{Poll, Waker};

use super::{
    QueueRef,
    loan::Loan,
    order::Choice,
    slot::{Delay, Slot},
    state::State,
    time::{Micros, micros},
    units::Backoff,
};
use crate::exchange::{Action, Attempts, Carrier, Instant, Machine, Progress, Schedulable};

/// The longest wait that the scheduler asks for. It must see its clock well within each wrap.
const LONGEST_IDLE: Micros = 60_000_000;

/// After a probe in vain, others wait this many times as long as it took. So however many units are
/// down, probes take no more than a fifth of the link's time.
const REST_AFTER_PROBE: Micros = 4;

/// What the caller of [`Scheduler::poll`] must do before it polls again. It tells the client what
/// happens on the link, with the `handle_` methods of [`Machine`].
#[derive(Debug, PartialEq, Eq)]
#[must_use]
pub enum Duty<'a> {
    /// As [`Step::Transmit`](crate::exchange::Step::Transmit).
    Transmit(&'a [u8]),
    /// As [`Step::Receive`](crate::exchange::Step::Receive).
    Receive {
        /// When to poll again, if nothing comes.
        until: Instant,
    },
    /// As [`Step::Reconnect`](crate::exchange::Step::Reconnect).
    Reconnect,
    /// Discard what the link has not sent, so that a failed or dropped write never arrives later:
    /// clear a serial port's output queue, or reset a connection and call `handle_disconnect`.
    Discard,
    /// The link is not needed. Poll again as soon as a call has been made, polled or dropped.
    Idle {
        /// When to poll again in any case.
        until: Instant,
    },
}

/// A [`Duty`] as the drivers take it, which borrows nothing.
#[derive(Clone, Copy)]
pub(crate) enum Next {
    Link(Action),
    Discard,
    Idle { until: Instant },
}

/// Lends one client to the calls in a [`Queue`](super::Queue), an attempt at a time. It does no I/O.
/// The [module](super) has an example.
///
/// A queue has one scheduler. Dropping that closes the queue, and ends every call in it.
#[derive(Debug)]
pub struct Scheduler<Q: QueueRef> {
    queue: Q,
    lender: Lender,
}

/// The scheduler's own state, apart from the queue that it locks.
#[derive(Debug)]
struct Lender {
    backoff: Backoff,
    polled_at: Option<Instant>,
    loan: Option<Loan>,
    /// The earliest time for a probe of any unit.
    probes_at: Micros,
}

impl<Q: QueueRef> Scheduler<Q> {
    /// A scheduler for that queue. Give it this same client in each [`poll`](Self::poll).
    pub fn new(queue: Q, client: &mut Q::Client) -> Self {
        client.abandon();
        let room = client.draft().message.len();
        queue.with(|state| state.common.room = room);
        let lender = Lender {
            backoff: Backoff::new(),
            polled_at: None,
            loan: None,
            probes_at: 0,
        };
        Self { queue, lender }
    }

    /// The same scheduler, with another [`Backoff`].
    #[must_use]
    pub const fn with_backoff(mut self, backoff: Backoff) -> Self {
        self.lender.backoff = backoff;
        self
    }

    /// Advances the calls, wakes those that can go on, and tells the caller what to do next.
    pub fn poll<'a>(&mut self, client: &'a mut Q::Client, now: Instant) -> Duty<'a> {
        match self.advance(client, now) {
            Next::Link(Action::Transmit) => Duty::Transmit(client.outgoing()),
            Next::Link(Action::Receive { until }) => Duty::Receive { until },
            Next::Link(Action::Reconnect | Action::Abort) => Duty::Reconnect,
            Next::Link(Action::Finished) => Duty::Idle { until: now },
            Next::Discard => Duty::Discard,
            Next::Idle { until } => Duty::Idle { until },
        }
    }

    pub(crate) fn advance(&mut self, client: &mut Q::Client, now: Instant) -> Next {
        let next = self.queue.with(|state| {
            self.lender.tick(state, now);
            self.lender.advance(state, client, now)
        });
        match (next, self.wake_due()) {
            // A loop that polls its calls itself must do so before it sleeps.
            (Next::Idle { .. }, true) => Next::Idle { until: now },
            _ => next,
        }
    }

    /// The link has failed at a [`Duty`]. This ends the call that has the client with that error, and
    /// the next request begins with [`Duty::Reconnect`].
    ///
    /// If the client [`is_unanswered`](Machine::is_unanswered), first do as for [`Duty::Discard`].
    pub fn handle_error(&mut self, client: &mut Q::Client, error: Q::Error, now: Instant) {
        self.queue.with(|state| {
            self.lender.tick(state, now);
            if let Some(loan) = self.lender.loan.take() {
                self.lender.rest_after(&loan, state.common.now);
                loan.fail(state, client, error, now);
            }
        });
        client.handle_disconnect();
        client.abandon();
    }

    /// Counts time that has passed, though the link's clock has not shown it.
    pub(crate) fn skip(&mut self, now: Instant, until: Instant) {
        let micros = micros(now.until(until));
        self.queue.with(|state| state.common.now += micros);
    }

    /// Whether nothing can ever be asked of the link again.
    pub(crate) fn is_over(&self) -> bool {
        (self.queue).with(|state| state.common.is_closed || state.common.seats == 0)
    }

    /// Waits until a caller has changed anything.
    pub(crate) fn poll_news(&self, waker: &Waker) -> Poll<()> {
        self.poll_until(waker, |state| state.common.has_news)
    }

    /// Waits until the call is dropped whose write is in flight.
    pub(crate) fn poll_recall(&self, waker: &Waker) -> Poll<()> {
        let loan = self.lender.loan.as_ref();
        self.poll_until(waker, |state| {
            loan.is_some_and(|loan| loan.needs_recall(state))
        })
    }

    fn poll_until(
        &self,
        waker: &Waker,
        is_met: impl FnOnce(&mut State<'_, Q::Client, Q::Error>) -> bool,
    ) -> Poll<()> {
        self.queue.with(|state| {
            if is_met(state) {
                return Poll::Ready(());
            }
            state.common.runner = Some(waker.clone());
            Poll::Pending
        })
    }

    /// Wakes each task that can go on, and returns whether there was one.
    fn wake_due(&self) -> bool {
        let mut has_woken = false;
        while let Some(waker) = self.queue.with(|state| state.take_due_waker()) {
            waker.wake();
            has_woken = true;
        }
        has_woken
    }
}

impl<Q: QueueRef> Drop for Scheduler<Q> {
    fn drop(&mut self) {
        self.queue.with(|state| {
            state.common.is_closed = true;
            state.withdraw_forbidden();
        });
        self.wake_due();
    }
}

impl Lender {
    fn tick<M: Schedulable, E>(&mut self, state: &mut State<'_, M, E>, now: Instant) {
        let before = self.polled_at.replace(now).unwrap_or(now);
        state.common.now += Micros::from(now.since(before));
        state.common.has_news = false;
        for call in state.slots.iter_mut().filter_map(Slot::call_mut) {
            if let Delay::Unseen = call.delay {
                call.delay = Delay::Since(state.common.now);
            }
        }
    }

    fn advance<M: Schedulable, E>(
        &mut self,
        state: &mut State<'_, M, E>,
        client: &mut M,
        now: Instant,
    ) -> Next {
        loop {
            if let Some(loan) = &mut self.loan {
                if loan.take_discard(state, client) {
                    return Next::Discard;
                }
                if client.progress() == Progress::BeforeAttempt {
                    loan.note_retry(state, client, now);
                }
            }
            let is_free = self.loan.is_none() || client.progress() == Progress::BeforeAttempt;
            if is_free && let Err(wake_at) = self.lend(state, client) {
                let idle = wake_at.saturating_sub(state.common.now).min(LONGEST_IDLE);
                let until = now.plus(idle as u32);
                return Next::Idle { until };
            }
            let Some(loan) = &mut self.loan else { continue };
            let action = client.advance(now);
            match action {
                Action::Transmit => loan.note_transmit(state, client),
                Action::Finished if loan.take_discard(state, client) => return Next::Discard,
                Action::Finished => {
                    self.finish(state, client, now);
                    continue;
                }
                _ => {}
            }
            loan.save_tally(state, client);
            return Next::Link(match (action, is_free, client.progress()) {
                // The attempt has just timed out. The client would now wait for its retry, but
                // another request may use that time.
                (Action::Receive { .. }, false, Progress::BeforeAttempt) => {
                    Action::Receive { until: now }
                }
                _ => action,
            });
        }
    }

    /// Gives the client the request that goes next. If none can, returns when that may change.
    fn lend<M: Schedulable, E>(
        &mut self,
        state: &mut State<'_, M, E>,
        client: &mut M,
    ) -> Result<(), Micros> {
        state.withdraw_forbidden();
        let probes_at = match state.common.is_closed || state.common.seats == 0 {
            true => Micros::MAX,
            false => self.probes_at,
        };
        let choice = state.choose(probes_at, client.timing().retries > 0);
        if self.loan.as_ref().map(|loan| loan.choice) != choice.ok() {
            let begin = |choice| Loan::begin(choice, self.backoff, state, client);
            self.loan = choice.ok().and_then(begin);
            if self.loan.is_none() {
                client.abandon();
            }
        }
        choice.map(drop)
    }

    fn finish<M: Schedulable, E>(
        &mut self,
        state: &mut State<'_, M, E>,
        client: &mut M,
        now: Instant,
    ) {
        let Some(mut loan) = self.loan.take() else {
            return;
        };
        if !loan.finish(state, client, now) {
            self.rest_after(&loan, state.common.now);
        }
    }

    /// Holds other probes back, if this loan was a probe in vain.
    const fn rest_after(&mut self, loan: &Loan, now: Micros) {
        if let Choice::Probe(_) = loan.choice {
            self.probes_at = now + REST_AFTER_PROBE * (now - loan.began_at);
        }
    }
}
