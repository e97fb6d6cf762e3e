//! One caller's access to the queue, and its ways of waiting.

use core::task::{Poll, Waker};

use super::{
    QueueRef,
    slot::{Outcome, Stage, Ticket},
    state::State,
    time::Micros,
    units::{Event, Unit},
};
use crate::exchange::Unsent;

/// The transport in the `Handle` of a shared bus's device, as in `Handle<Seat<Q>, Caller<Q>, D>`.
/// Only a `SharedBus` makes one.
///
/// It makes one call at a time. Its `receive` waits for the scheduler, and its `abort` takes the call
/// out of the queue.
#[derive(Debug)]
pub struct Seat<Q: QueueRef> {
    pub(crate) queue: Q,
    pub(super) owner: Ticket,
    pub(crate) is_urgent: bool,
}

impl<Q: QueueRef> Seat<Q> {
    pub(crate) fn new(queue: Q, is_urgent: bool) -> Self {
        let owner = queue.with(|state| {
            state.common.seats += 1;
            state.common.ticket()
        });
        Self {
            queue,
            owner,
            is_urgent,
        }
    }

    /// Returns a second way to the same call, since a driver holds its machine and its transport apart.
    pub(crate) fn twin(&self) -> Self {
        let mut twin = Self::new(self.queue.clone(), self.is_urgent);
        twin.owner = self.owner;
        twin
    }

    /// Changes the queue, and tells the scheduler.
    pub(super) fn change<R>(
        &self,
        work: impl FnOnce(&mut State<'_, Q::Client, Q::Error>) -> R,
    ) -> R {
        let (result, runner) = self.queue.with(|state| {
            state.common.has_news = true;
            (work(state), state.common.runner.take())
        });
        runner.into_iter().for_each(Waker::wake);
        result
    }

    /// Ends the call. What it has queued is never sent.
    pub(crate) fn release(&self) {
        if self.queue.with(|state| state.slot(self.owner).is_some()) {
            self.change(|state| state.slots.retain(|slot| slot.owner != self.owner));
        }
    }

    /// Waits for the request to end. An error is the transport's.
    pub(crate) fn poll_outcome(&self, waker: &Waker) -> Poll<Result<(), Q::Error>> {
        self.queue.with(|state| {
            let Some(slot) = state.slot(self.owner) else {
                return Poll::Ready(Ok(()));
            };
            match slot.call_mut().and_then(|call| call.outcome.as_mut()) {
                Some((Outcome::Broken(error), _)) => Poll::Ready(error.take().map_or(Ok(()), Err)),
                Some(_) => Poll::Ready(Ok(())),
                None => {
                    slot.waker = Some(waker.clone());
                    Poll::Pending
                }
            }
        })
    }

    /// Ends the call but keeps its slot, so that a periodic read never finds the queue full.
    pub(super) fn sleep(&self, until: Micros) -> Result<(), Unsent> {
        self.change(|state| state.occupy(self.owner, self.is_urgent, Stage::Asleep { until }))
    }

    /// Waits until the time given to [`sleep`](Self::sleep), and returns the scheduler's time.
    pub(super) fn poll_time(&self, waker: &Waker) -> Poll<Result<Micros, Unsent>> {
        self.queue.with(|state| {
            let now = state.common.now;
            if state.common.is_closed {
                return Poll::Ready(Err(Unsent::Closed));
            }
            match state.slot(self.owner) {
                Some(slot) if matches!(slot.stage, Stage::Asleep { until } if now < until) => {
                    slot.waker = Some(waker.clone());
                    Poll::Pending
                }
                _ => Poll::Ready(Ok(now)),
            }
        })
    }

    pub(crate) fn take_event(&self) -> Option<Event> {
        self.queue.with(|state| state.common.events.pop_front())
    }

    pub(crate) fn is_down(&self, unit: u8) -> bool {
        (self.queue).with(|state| state.recipients(Some(unit)).any(Unit::is_down))
    }

    pub(crate) fn close(&self) {
        self.change(|state| state.common.is_closed = true);
    }
}

impl<Q: QueueRef> Drop for Seat<Q> {
    fn drop(&mut self) {
        self.release();
        self.change(|state| state.common.seats -= 1);
    }
}
