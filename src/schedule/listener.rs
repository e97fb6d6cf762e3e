//! A wait for an event, by any number of tasks and with no allocation.
//!
//! The queue holds the waker of the last task that began to wait. Each listener holds the waker that
//! it has displaced, and wakes that in its turn. So one wake runs down the whole chain, which those
//! that still wait then build again.

use core::task::{Poll, Waker};

use super::{QueueRef, units::Event};

/// One wait for an event.
pub(crate) struct Listener<'a, Q: QueueRef> {
    queue: &'a Q,
    link: Option<Link>,
}

/// A listener's place in a chain.
struct Link {
    generation: u64,
    own: Waker,
    displaced: Option<Waker>,
}

impl Link {
    /// `will_wake` alone may deny that a waker is its own clone, and the chain would then never rest.
    fn wakes(&self, waker: &Waker) -> bool {
        self.own.will_wake(waker) || !waker.data().is_null() && waker.data() == self.own.data()
    }
}

impl<'a, Q: QueueRef> Listener<'a, Q> {
    pub(crate) const fn new(queue: &'a Q) -> Self {
        Self { queue, link: None }
    }

    /// Waits for an event, and takes it. `None` means that the bus has ended.
    pub(crate) fn poll(&mut self, waker: &Waker) -> Poll<Option<Event>> {
        let generation = self.queue.with(|state| state.common.listeners.generation);
        let is_current = |link: &Link| link.generation == generation && link.wakes(waker);
        if !self.link.as_ref().is_some_and(is_current) {
            self.leave();
        }
        self.queue.with(|state| {
            let common = &mut *state.common;
            if common.is_closed || !common.events.is_empty() {
                return Poll::Ready(common.events.pop_front());
            }
            self.link.get_or_insert_with(|| Link {
                generation: common.listeners.generation,
                own: waker.clone(),
                displaced: common.listeners.last.replace(waker.clone()),
            });
            Poll::Pending
        })
    }

    /// Leaves the chain. That breaks it, so the listeners on both sides are woken.
    fn leave(&mut self) {
        let Some(link) = self.link.take() else { return };
        let last = self.queue.with(|state| {
            let chain = &mut state.common.listeners;
            (chain.generation == link.generation).then(|| chain.dissolve())?
        });
        last.into_iter().chain(link.displaced).for_each(Waker::wake);
    }
}

impl<Q: QueueRef> Drop for Listener<'_, Q> {
    fn drop(&mut self) {
        self.leave();
    }
}
