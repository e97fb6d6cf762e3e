//! The parts of a shared bus that allocate, and so save a host's program some work.

use core::{
    fmt,
    pin::Pin,
    task::{Context, Poll, Waker},
    time::Duration,
};
#[cfg(not(feature = "tokio-tcp"))]
use std::time::Instant;
use std::{
    boxed::Box,
    io,
    sync::{Arc, Weak},
    task::Wake,
};

// This is the system's clock too, except that it follows a runtime whose time is paused.
#[cfg(feature = "tokio-tcp")]
use tokio::time::Instant;

use crate::{
    exchange::{Error, Machine, Operation, Schedulable, Unsent},
    schedule::{Latest, Lock, Queue, QueueRef, Sample, Sealed, Seat, State, read_every},
};

/// The queue that `Bus::share` makes for the client `M`, as in `SharedBus<HostQueue<Client<Rtu>>>`.
/// A clone is the same queue.
pub struct HostQueue<M: Schedulable, E = io::Error>(Arc<Queue<M, E, 128, 256>>);

impl<M: Schedulable, E> HostQueue<M, E> {
    pub(in crate::io) fn new() -> Self {
        Self(Arc::default())
    }
}

impl<M: Schedulable, E> Sealed for HostQueue<M, E> {}

impl<M: Schedulable, E> QueueRef for HostQueue<M, E> {
    type Client = M;
    type Error = E;

    fn with<R>(&self, work: impl FnOnce(&mut State<'_, M, E>) -> R) -> R {
        self.0.with(work)
    }
}

impl<M: Schedulable, E> Clone for HostQueue<M, E> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<M: Schedulable, E> fmt::Debug for HostQueue<M, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HostQueue").finish_non_exhaustive()
    }
}

type Clock = Box<dyn Fn() -> Duration + Send + Sync>;

/// A periodic read, from `SharedBus::read_every`. It ends when its last clone is dropped.
pub struct Periodic<V, E = io::Error> {
    latest: Arc<Latest<V, E, Clock>>,
    _task: Arc<Task>,
}

impl<V: Send + 'static, E: Send + 'static> Periodic<V, E> {
    pub(in crate::io) fn start<Q, O>(
        seat: Seat<Q>,
        interval: Duration,
        read: impl FnMut() -> O + Send + 'static,
    ) -> Result<Self, Unsent>
    where
        Q: QueueRef<Error = E> + Send + Sync + 'static,
        O: Operation<<Q::Client as Machine>::Protocol, Output = V> + 'static,
    {
        let epoch = Instant::now();
        let latest = Arc::new(Latest::new(Box::new(move || epoch.elapsed()) as Clock));
        let written = Arc::clone(&latest);
        let reads = Box::pin(async move { read_every(seat, interval, read, &written).await });
        let task = Arc::new(Task(Lock::new(Some(reads))));
        match Task::poll(&task) {
            Poll::Ready(why) => Err(why),
            Poll::Pending => Ok(Self {
                latest,
                _task: task,
            }),
        }
    }
}

impl<V, E> Periodic<V, E> {
    /// The latest value and its age, or `None` until a read has succeeded.
    pub fn get(&self) -> Option<Sample<V>>
    where
        V: Clone,
    {
        self.latest.get()
    }

    /// Takes the error of the last read, if that has failed.
    pub fn take_error(&self) -> Option<Error<E>> {
        self.latest.take_error()
    }
}

impl<V, E> Clone for Periodic<V, E> {
    fn clone(&self) -> Self {
        Self {
            latest: Arc::clone(&self.latest),
            _task: Arc::clone(&self._task),
        }
    }
}

impl<V, E> fmt::Debug for Periodic<V, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Periodic").finish_non_exhaustive()
    }
}

type Reads = Pin<Box<dyn Future<Output = Unsent> + Send>>;

/// A periodic read's future, until it ends. It needs no executor: only the scheduler wakes it, and
/// its waker polls it then and there.
struct Task(Lock<Option<Reads>>);

impl Task {
    fn poll(task: &Arc<Self>) -> Poll<Unsent> {
        let waker = Waker::from(Arc::new(PollOnWake(Arc::downgrade(task))));
        task.0.with(|reads| {
            let Some(future) = reads else {
                return Poll::Pending;
            };
            let poll = future.as_mut().poll(&mut Context::from_waker(&waker));
            if poll.is_ready() {
                *reads = None;
            }
            poll
        })
    }
}

/// The queue holds this waker, which therefore must not keep the read alive.
struct PollOnWake(Weak<Task>);

impl Wake for PollOnWake {
    fn wake(self: Arc<Self>) {
        if let Some(task) = self.0.upgrade() {
            _ = Task::poll(&task);
        }
    }
}
