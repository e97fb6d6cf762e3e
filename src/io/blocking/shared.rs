//! A bus that threads share.

use core::{
    fmt,
    task::{Poll, Waker},
    time::Duration,
};
use std::{sync::Arc, task::Wake, thread, time};

use super::{Bus, Handle, Transport};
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
    map::{Device, Reachable, Reaches, Readable, Selection},
    schedule::{Backoff, Caller, Event, Listener, Next, QueueRef, Scheduler, Seat},
};

shared_bus! {
    /// A handle on a bus that threads share, from [`Bus::share`]. Give each thread a clone.
    ///
    /// Its devices have the calls of any [`Handle`]. A unit that stops answering is backed off, so
    /// that it does not hold up the others, and an [`urgent`](Self::urgent) call goes next.
    ///
    /// ```
    /// use regbus::devices::n700::{self, N700, RunCommand};
    /// use regbus::io::blocking::Bus;
    /// use regbus::sim::{Line, Simulator};
    ///
    /// let (mut bus, runner) = Bus::simulated(Line::new().with(1, &Simulator::new(N700))).share();
    /// std::thread::spawn(|| runner.run());
    ///
    /// bus.device::<N700>(1).write(n700::RUN_COMMAND, RunCommand::Forward)?;
    /// bus.urgent().device::<N700>(1).write(n700::RUN_COMMAND, RunCommand::Stop)?;
    /// # Ok::<(), regbus::Error>(())
    /// ```
}

impl<Q: QueueRef> SharedBus<Q> {
    /// Carries out any operation.
    pub fn run<V>(
        &mut self,
        operation: impl Operation<<Q::Client as Machine>::Protocol, Output = V>,
    ) -> Result<V, Error<Q::Error>> {
        self.0.run(operation)
    }

    /// As [`run`](Self::run), with an error that names the failed request's rows and addresses.
    pub fn run_located<V>(
        &mut self,
        operation: impl Operation<<Q::Client as Machine>::Protocol, Output = V>,
    ) -> Result<V, LocatedError<Q::Error>> {
        self.0.run_located(operation)
    }

    /// Waits for an event, and takes it. `None` means that the bus has ended.
    pub fn next_event(&self) -> Option<Event> {
        let mut listener = Listener::new(self.queue());
        park_for(Duration::MAX, |waker| listener.poll(waker))?
    }
}

impl<T: Transport, Q: QueueRef<Error = T::Error>> Runner<T, Q> {
    /// Serves the calls, until the bus is closed or its last handle and periodic read are dropped.
    pub fn run(mut self) {
        let scheduler = &mut self.scheduler;
        let mut guard = AbortGuard::new(&mut self.transport, &mut self.client, T::abort);
        let (transport, client) = guard.parts();
        let mut buffer = Q::Client::receive_buffer();
        let buffer = buffer.as_mut();
        loop {
            let now = transport.now();
            match scheduler.advance(client, now) {
                Next::Link(action) => {
                    let result = perform!(action, transport, client, buffer, Ok(()));
                    if let Err(error) = result {
                        if client.is_unanswered() {
                            transport.abort();
                        }
                        scheduler.handle_error(client, error, transport.now());
                    }
                }
                Next::Discard => _ = transport.abort(),
                Next::Idle { .. } if scheduler.is_over() => return,
                Next::Idle { until } => {
                    let (start, longest) = (time::Instant::now(), now.until(until));
                    park_for(longest, |waker| scheduler.poll_news(waker));
                    // A virtual clock moves only while its link is read.
                    let until = now + start.elapsed().min(longest);
                    while !transport.now().has_reached(until) {
                        let arrival = transport.receive(buffer, until).ok();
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

    fn send(&mut self, _: &[u8]) -> Result<(), Q::Error> {
        Ok(())
    }

    fn receive(&mut self, _: &mut [u8], _: Instant) -> Result<Arrival, Q::Error> {
        park_for(Duration::MAX, |waker| self.poll_outcome(waker)).transpose()?;
        Ok(Arrival::Nothing)
    }

    fn abort(&mut self) -> bool {
        self.release();
        true
    }
}

/// Parks this thread until `poll` is ready, or the time is up.
fn park_for<R>(timeout: Duration, mut poll: impl FnMut(&Waker) -> Poll<R>) -> Option<R> {
    struct Unpark(thread::Thread);

    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }

    let waker = Waker::from(Arc::new(Unpark(thread::current())));
    let start = time::Instant::now();
    loop {
        if let Poll::Ready(result) = poll(&waker) {
            return Some(result);
        }
        thread::park_timeout(timeout.checked_sub(start.elapsed())?);
    }
}
