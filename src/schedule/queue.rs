//! The storage of a shared bus.

use core::{fmt, ops::Deref};

use heapless::Vec;

use super::{
    lock::Lock,
    slot::Slot,
    state::{Common, State},
    units::Unit,
};
use crate::exchange::Schedulable;

/// The calls that wait for one link, and what is known of its units. It allocates nothing.
///
/// `M` is the link's client, and `E` its transport's error.
///
/// - `CALLS` is how many calls and periodic reads it holds at once, and at least 2. A quarter of
///   them, rounded up, are kept for urgent calls. Each has a buffer as large as the client's.
/// - `UNITS` is how many units it tells apart. Any further ones are never backed off, and wait for
///   each other's pauses and late replies.
///
/// It is `Sync`, and so can be a `static`, on a host or with the feature `critical-section`.
/// Otherwise it serves the tasks of one executor.
pub struct Queue<M: Schedulable, E, const CALLS: usize, const UNITS: usize>(
    Lock<Storage<M, E, CALLS, UNITS>>,
);

struct Storage<M: Schedulable, E, const CALLS: usize, const UNITS: usize> {
    common: Common<M>,
    slots: Vec<Slot<M, E>, CALLS>,
    units: Vec<Unit<M>, UNITS>,
}

impl<M: Schedulable, E, const CALLS: usize, const UNITS: usize> Queue<M, E, CALLS, UNITS> {
    /// An empty queue, for one [`Scheduler`](super::Scheduler).
    pub const fn new() -> Self {
        const { assert!(CALLS >= 2, "a queue needs room for 2 calls") };
        Self(Lock::new(Storage {
            common: Common::new(),
            slots: Vec::new(),
            units: Vec::new(),
        }))
    }
}

impl<M: Schedulable, E, const CALLS: usize, const UNITS: usize> Default
    for Queue<M, E, CALLS, UNITS>
{
    fn default() -> Self {
        Self::new()
    }
}

impl<M: Schedulable, E, const CALLS: usize, const UNITS: usize> fmt::Debug
    for Queue<M, E, CALLS, UNITS>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Queue").finish_non_exhaustive()
    }
}

/// Keeps other crates from implementing [`QueueRef`]. The crate's common seal cannot be given to
/// every pointer.
pub trait Sealed {}

impl<P, M: Schedulable, E, const CALLS: usize, const UNITS: usize> Sealed for P where
    P: Deref<Target = Queue<M, E, CALLS, UNITS>>
{
}

/// A pointer to a [`Queue`]: a reference, an `Rc`, an `Arc`, or the `HostQueue` that `Bus::share`
/// makes. The trait is sealed.
pub trait QueueRef: Clone + Sealed {
    /// The client of the queue's link.
    type Client: Schedulable;
    /// The error of the link's transport.
    type Error;

    /// Runs `work` with the queue locked.
    #[doc(hidden)]
    fn with<R>(&self, work: impl FnOnce(&mut State<'_, Self::Client, Self::Error>) -> R) -> R;
}

impl<P, M: Schedulable, E, const CALLS: usize, const UNITS: usize> QueueRef for P
where
    P: Deref<Target = Queue<M, E, CALLS, UNITS>> + Clone,
{
    type Client = M;
    type Error = E;

    fn with<R>(&self, work: impl FnOnce(&mut State<'_, M, E>) -> R) -> R {
        self.0.with(|storage| {
            work(&mut State {
                common: &mut storage.common,
                slots: &mut storage.slots,
                units: &mut storage.units,
            })
        })
    }
}
