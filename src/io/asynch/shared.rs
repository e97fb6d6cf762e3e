//! A bus that tasks share, on tokio or in firmware.

use core::{fmt, future::poll_fn, pin::pin, task::Poll, time::Duration};

use super::{Bus, Handle, Transport, race::before};
#[cfg(feature = "tcp")]
use crate::map::Selection;
use crate::{
    exchange::{
        Action, Attempts, Error, Instant, LocatedError, Machine, Operation, Schedulable, Target,
        Unsent,
    },
    io::{
        Arrival,
        link::{AbortGuard, perform},
        shared::shared_bus,
    },
    map::{Device, Reachable, Reaches, Readable},
    schedule::{
        Backoff, Caller, Event, Latest, Listener, Next, QueueRef, Scheduler, Seat, read_every,
    },
};

shared_bus! {
    /// A handle on a bus that tasks share, from `Bus::share` or [`Bus::share_through`]. Give each task
    /// a clone.
    ///
    /// Its devices have the calls of any [`Handle`]. A unit that stops answering is backed off, so
    /// that it does not hold up the others, and an [`urgent`](Self::urgent) call goes next.
    ///
    /// A call is queued when it is first polled, and what it has not sent when it is dropped is never
    /// sent. An ordinary write that was made before an urgent one to its device fails, whenever it is
    /// polled. As with a mutex, a call that is queued but no longer polled holds up later ones to its
    /// device, though no urgent write.
}

impl<Q: QueueRef> SharedBus<Q> {
    /// Carries out any operation.
    pub fn run<V, O>(&mut self, operation: O) -> impl Future<Output = Result<V, Error<Q::Error>>>
    where
        O: Operation<<Q::Client as Machine>::Protocol, Output = V>,
    {
        self.0.machine.begin_call(O::WILL_WRITE);
        self.0.run(operation)
    }

    /// As [`run`](Self::run), with an error that names the failed request's rows and addresses.
    pub fn run_located<V, O>(
        &mut self,
        operation: O,
    ) -> impl Future<Output = Result<V, LocatedError<Q::Error>>>
    where
        O: Operation<<Q::Client as Machine>::Protocol, Output = V>,
    {
        self.0.machine.begin_call(O::WILL_WRITE);
        self.0.run_located(operation)
    }

    /// Waits for an event, and takes it. `None` means that the bus has ended.
    ///
    /// Those that wait wake each other in turn, so keep polling this future or drop it.
    pub async fn next_event(&self) -> Option<Event> {
        let mut listener = Listener::new(self.queue());
        poll_fn(|context| listener.poll(context.waker())).await
    }

    /// Reads a selection at that interval into `latest`, for as long as this future is polled. It
    /// allocates nothing, takes one place in the queue, and is never urgent.
    ///
    /// It ends only if the queue has no such place, or when the bus ends.
    pub async fn read_every_into<D: Device, S, V>(
        &self,
        interval: Duration,
        target: Target<D>,
        selection: S,
        latest: &Latest<V, Q::Error, impl Fn() -> Duration>,
    ) -> Unsent
    where
        S: Readable<D, Value = V> + Reachable<<Q::Client as Machine>::Protocol> + Clone,
    {
        let read = move || target.read(selection.clone());
        read_every(self.another_seat(false), interval, read, latest).await
    }
}

impl<T: Transport, Q: QueueRef<Error = T::Error>> Runner<T, Q> {
    /// Serves the calls, until the bus is closed or its last handle and periodic read are dropped.
    ///
    /// `sleep` is your executor's timer, such as `tokio::time::sleep`.
    pub async fn run<F: Future<Output = ()>>(mut self, mut sleep: impl FnMut(Duration) -> F) {
        let scheduler = &mut self.scheduler;
        let mut guard = AbortGuard::new(&mut self.transport, &mut self.client, T::abort);
        let (transport, client) = guard.parts();
        let mut buffer = Q::Client::receive_buffer();
        let buffer = buffer.as_mut();
        // The timer outlasts the calls that interrupt it, or a virtual clock might never reach its end.
        let (mut timer, mut timer_end) = (pin!(None), None);
        loop {
            let now = transport.now();
            match scheduler.advance(client, now) {
                Next::Link(action) => {
                    let work = async { perform!(action, transport, client, buffer, Ok(()), await) };
                    let recall = poll_fn(|context| match action {
                        Action::Receive { .. } => scheduler.poll_recall(context.waker()),
                        _ => Poll::Pending,
                    });
                    if let Some(Err(error)) = before(work, recall).await {
                        if client.is_unanswered() {
                            transport.abort();
                        }
                        scheduler.handle_error(client, error, transport.now());
                    }
                }
                Next::Discard => _ = transport.abort(),
                Next::Idle { .. } if scheduler.is_over() => return,
                Next::Idle { until } if until == now => {}
                Next::Idle { until } => {
                    let news = poll_fn(|context| scheduler.poll_news(context.waker()));
                    if timer_end.replace(until) != Some(until) {
                        timer.set(Some(sleep(now.until(until))));
                    }
                    if let Some(running) = timer.as_mut().as_pin_mut()
                        && before(running, news).await.is_none()
                    {
                        continue;
                    }
                    timer_end = None;
                    // A virtual clock moves only while its link is read.
                    while !transport.now().has_reached(until) {
                        let read = async { transport.receive(buffer, until).await.ok() };
                        let news = poll_fn(|context| scheduler.poll_news(context.waker()));
                        let Some(arrival) = before(read, news).await else {
                            break;
                        };
                        if !scheduler.catch_up(client, arrival, buffer, transport.now(), until) {
                            break;
                        }
                    }
                }
            }
        }
    }
}

impl<Q: QueueRef> Transport for Seat<Q> {
    type Error = Q::Error;

    fn now(&mut self) -> Instant {
        Instant::default()
    }

    async fn send(&mut self, _: &[u8]) -> Result<(), Q::Error> {
        Ok(())
    }

    async fn receive(&mut self, _: &mut [u8], _: Instant) -> Result<Arrival, Q::Error> {
        poll_fn(|context| self.poll_outcome(context.waker())).await?;
        Ok(Arrival::Nothing)
    }

    fn abort(&mut self) -> bool {
        self.release();
        true
    }
}
