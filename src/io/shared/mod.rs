//! What the blocking and the async shared bus have in common.

#[cfg(feature = "tcp")]
pub(super) mod host;

use super::Arrival;
use crate::{
    exchange::Instant,
    schedule::{QueueRef, Scheduler},
};

impl<Q: QueueRef> Scheduler<Q> {
    /// Takes what an idle link gave while its virtual clock was brought up to `until`, where `None`
    /// is an error. Returns whether reading it again would move the clock.
    pub(super) fn catch_up(
        &mut self,
        client: &mut Q::Client,
        arrival: Option<Arrival>,
        buffer: &[u8],
        now: Instant,
        until: Instant,
    ) -> bool {
        let arrival = arrival.unwrap_or(Arrival::Closed);
        arrival.deliver(buffer, client, now);
        if arrival == Arrival::Closed {
            self.skip(now, until);
        }
        arrival != Arrival::Closed
    }
}

/// Defines a driver's `SharedBus` and `Runner`, with those of their methods that never wait.
macro_rules! shared_bus {
    ($(#[$doc:meta])*) => {
        $(#[$doc])*
        pub struct SharedBus<Q: QueueRef>(Bus<Seat<Q>, Caller<Q>>);

        impl<Q: QueueRef> SharedBus<Q> {
            /// A handle on the bus that this queue belongs to.
            pub fn new(queue: Q) -> Self {
                Self::at(Seat::new(queue, false))
            }

            fn at(seat: Seat<Q>) -> Self {
                Self(Bus::new(seat.twin(), Caller::new(seat)))
            }

            const fn seat(&self) -> &Seat<Q> {
                &self.0.transport
            }

            fn another_seat(&self, is_urgent: bool) -> Seat<Q> {
                Seat::new(self.queue().clone(), is_urgent)
            }

            /// The bus's queue. With it, a thread and a task can each have their kind of handle.
            pub const fn queue(&self) -> &Q {
                &self.seat().queue
            }

            /// A handle whose calls are urgent: they go next, even to a unit that is backed off.
            ///
            /// An urgent write also ends the earlier calls that have yet to write to its device, so
            /// that no start follows a stop. They fail with [`Unsent::Overtaken`].
            #[must_use]
            pub fn urgent(&self) -> Self {
                Self::at(self.another_seat(true))
            }

            /// The device of kind `D` with that unit id, as on a [`Bus`].
            pub fn device<D>(&mut self, unit: u8) -> Handle<'_, Seat<Q>, Caller<Q>, D>
            where
                D: Device<Reach: Reaches<<Q::Client as Machine>::Protocol, D>> + Default,
            {
                self.0.device(unit)
            }

            /// As [`device`](Self::device), for a [`Target`] with settings of its own.
            pub fn target<D>(&mut self, target: Target<D>) -> Handle<'_, Seat<Q>, Caller<Q>, D>
            where
                D: Device<Reach: Reaches<<Q::Client as Machine>::Protocol, D>>,
            {
                self.0.target(target)
            }

            /// Reads a selection at that interval, for as long as the result or a clone of it lives.
            /// The runner does the work, and the read takes one place in the queue. It is never urgent.
            #[cfg(feature = "tcp")]
            pub fn read_every<D, S>(
                &self,
                interval: Duration,
                target: Target<D>,
                selection: S,
            ) -> Result<crate::io::Periodic<S::Value, Q::Error>, Unsent>
            where
                Q: QueueRef<Error: Send> + Send + Sync + 'static,
                D: Device + 'static,
                S: Readable<D> + Reachable<<Q::Client as Machine>::Protocol>,
                S: Selection<Value: Send> + Clone + Send + 'static,
            {
                let read = move || target.read(selection.clone());
                crate::io::Periodic::start(self.another_seat(false), interval, read)
            }

            /// Takes the oldest event, if there is one. Each goes to one taker, and the last 64 are kept.
            pub fn try_next_event(&self) -> Option<Event> {
                self.seat().take_event()
            }

            /// Whether the unit has stopped answering, and has not answered since.
            pub fn is_down(&self, unit: u8) -> bool {
                self.seat().is_down(unit)
            }

            /// Ends the bus for all its handles, once the attempt in flight is over. Other requests
            /// fail with [`Unsent::Closed`], urgent ones too.
            pub fn close(&self) {
                self.seat().close();
            }
        }

        impl<Q: QueueRef> Clone for SharedBus<Q> {
            fn clone(&self) -> Self {
                Self::at(self.another_seat(self.seat().is_urgent))
            }
        }

        impl<Q: QueueRef> fmt::Debug for SharedBus<Q> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct("SharedBus")
                    .field("is_urgent", &self.seat().is_urgent)
                    .finish_non_exhaustive()
            }
        }

        /// Owns the link of a [`SharedBus`], and serves its calls. Once it has ended or is dropped,
        /// they fail with [`Unsent::Closed`].
        #[must_use = "no call is sent until the runner runs"]
        pub struct Runner<T, Q: QueueRef> {
            transport: T,
            client: Q::Client,
            scheduler: Scheduler<Q>,
        }

        impl<T, Q: QueueRef> Runner<T, Q> {
            /// The same runner, with another [`Backoff`].
            pub fn with_backoff(self, backoff: Backoff) -> Self {
                let scheduler = self.scheduler.with_backoff(backoff);
                Self { scheduler, ..self }
            }
        }

        impl<T, Q: QueueRef> fmt::Debug for Runner<T, Q> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct("Runner").finish_non_exhaustive()
            }
        }

        impl<T: Transport, M: Schedulable> Bus<T, M> {
            /// Makes this a [`SharedBus`], with room for 128 calls and periodic reads.
            ///
            /// Each has a buffer as large as the client's, and they are first made on the stack. For a
            /// client with buffers of kilobytes, use [`share_through`](Self::share_through).
            #[cfg(feature = "tcp")]
            pub fn share(
                self,
            ) -> (
                SharedBus<crate::io::HostQueue<M, T::Error>>,
                Runner<T, crate::io::HostQueue<M, T::Error>>,
            ) {
                self.share_through(crate::io::HostQueue::new())
            }

            /// Makes this a [`SharedBus`] with a [`Queue`](crate::schedule::Queue) of your own, which
            /// no other bus has used. It allocates nothing.
            pub fn share_through<Q>(self, queue: Q) -> (SharedBus<Q>, Runner<T, Q>)
            where
                Q: QueueRef<Client = M, Error = T::Error>,
            {
                let (transport, mut client) = self.into_parts();
                let scheduler = Scheduler::new(queue.clone(), &mut client);
                let runner = Runner {
                    transport,
                    client,
                    scheduler,
                };
                (SharedBus::new(queue), runner)
            }
        }
    };
}

pub(super) use shared_bus;
