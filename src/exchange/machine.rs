use super::{Error, Instant, Operation, Protocol, Timing};
use crate::{map::Refusal, sealed::Sealed};

/// What the caller of [`Machine::poll`] must do before it polls again.
#[derive(Debug, PartialEq, Eq)]
#[must_use]
pub enum Step<'a, T> {
    /// Send these bytes, all of them and once. Then call [`Machine::handle_sent`].
    Transmit(&'a [u8]),
    /// Wait for bytes, and give them to [`Machine::handle_received`] as soon as any come. Bytes that
    /// are already waiting count even if the time is up.
    Receive {
        /// When to poll again, if nothing comes.
        until: Instant,
    },
    /// Close the connection and open a new one. On a plain serial line, do nothing.
    ///
    /// The old connection may still hold a request, so reset it (`SO_LINGER` 0, or smoltcp's
    /// `abort`): after a graceful close it would go on retransmitting. For that reason this step
    /// also comes just before the [`Done`](Self::Done) of a request that got no reply. If no new
    /// connection can be made, call [`Machine::handle_disconnect`] and poll again.
    Reconnect,
    /// The operation is over.
    Done(Result<T, Error>),
}

/// A [`Step`] of one request, which borrows nothing.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    Transmit,
    Receive {
        until: Instant,
    },
    Reconnect,
    /// The request has failed, and its connection must be reset before the caller hears of that.
    /// The machine counts on a new connection, unless it is told of a disconnect.
    Abort,
    Finished,
}

/// An operation that a [`Machine`] is carrying out.
///
/// Dropping it, or starting another, abandons it at any point. The machine then keeps a reply that
/// is still on its way from being taken for the next one. The request itself may still be waiting in
/// the link: see [`Machine::is_unanswered`].
#[derive(Debug)]
#[must_use = "an exchange does nothing until it is polled"]
pub struct Exchange<O> {
    operation: Option<O>,
    /// The machine's generation counter when this exchange began. A mismatch means that another
    /// exchange has replaced it.
    generation: u32,
    stage: Stage,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    Ready,
    InFlight,
    Over,
}

impl<O> Exchange<O> {
    /// The operation, unless it has succeeded. After a failed write it tells what was written.
    pub const fn operation(&self) -> Option<&O> {
        self.operation.as_ref()
    }

    /// Takes the outcome of the last request, and submits the next. Returns whether there is one.
    #[inline(always)]
    fn next_request<M>(&mut self, machine: &mut M) -> Result<bool, Error>
    where
        M: Machine + ?Sized,
        O: Operation<M::Protocol>,
    {
        let operation = self.operation.as_mut().ok_or(Refusal::Finished)?;
        match self.stage {
            Stage::Ready => {}
            Stage::InFlight => operation.decode(machine.outcome()?)?,
            Stage::Over => return Err(Refusal::Finished.into()),
        }
        let Some(envelope) = operation.encode(machine.message())? else {
            return Ok(false);
        };
        machine.submit(envelope)?;
        Ok(true)
    }
}

/// A client's state machine, which does no I/O and runs one exchange at a time.
///
/// Call [`start`](Self::start) with an operation. Then call [`poll`](Self::poll) and do what its
/// [`Step`] says, until that is `Done`. Tell the machine what happens on the link with the
/// `handle_` methods. The [module](super) has an example.
pub trait Machine: Sealed {
    /// The protocol that the machine speaks.
    type Protocol: Protocol;

    /// Begins an operation, and abandons any that is under way.
    #[inline(always)]
    fn start<O: Operation<Self::Protocol>>(&mut self, operation: O) -> Exchange<O> {
        self.abandon();
        Exchange {
            operation: Some(operation),
            generation: self.generation(),
            stage: Stage::Ready,
        }
    }

    /// Advances `exchange`, and tells the caller what to do next.
    #[inline(always)]
    fn poll<O: Operation<Self::Protocol>>(
        &mut self,
        exchange: &mut Exchange<O>,
        now: Instant,
    ) -> Step<'_, O::Output> {
        if exchange.generation != self.generation() {
            exchange.stage = Stage::Over;
        }
        let result = loop {
            if let Stage::InFlight = exchange.stage {
                match self.advance(now) {
                    Action::Transmit => return Step::Transmit(self.outgoing()),
                    Action::Receive { until } => return Step::Receive { until },
                    Action::Reconnect | Action::Abort => return Step::Reconnect,
                    Action::Finished => {}
                }
            }
            match exchange.next_request(self) {
                Ok(true) => exchange.stage = Stage::InFlight,
                Ok(false) => {
                    break exchange
                        .operation
                        .take()
                        .map(O::finish)
                        .ok_or(Refusal::Finished.into());
                }
                Err(error) => break Err(error),
            }
        };
        exchange.stage = Stage::Over;
        Step::Done(result)
    }

    /// The last byte of a [`Step::Transmit`] has left. If that took longer than the baud rate
    /// suggests, the timeout starts from here.
    fn handle_sent(&mut self, now: Instant);

    /// Bytes came, in pieces of any size. Give the machine all that come, between exchanges too.
    fn handle_received(&mut self, bytes: &[u8], now: Instant);

    /// The connection ended or failed, or a [`Step::Transmit`] could not be sent whole.
    fn handle_disconnect(&mut self);

    /// Whether the last request has had no reply, and so may still be waiting in the link.
    ///
    /// Ask when you drop an exchange, and after one has failed. If it is true, discard what the
    /// link has not sent: reset a connection, or clear a serial port's output queue. The machine
    /// asks for a new connection before its next request.
    fn is_unanswered(&self) -> bool;

    /// The machine's timeout and retries.
    fn timing(&self) -> Timing;

    /// Sets the timeout and retries, from the next request on.
    fn set_timing(&mut self, timing: Timing);

    // One request at a time. The drivers use these directly, so that their loop is compiled once
    // and not for each operation.

    /// Forgets the request under way, if any.
    #[doc(hidden)]
    fn abandon(&mut self);

    /// Where an operation writes its request, after `abandon` or `outcome`.
    #[doc(hidden)]
    fn message(&mut self) -> &mut [u8];

    /// Queues the request that is in `message`.
    #[doc(hidden)]
    fn submit(&mut self, envelope: <Self::Protocol as Protocol>::Envelope) -> Result<(), Refusal>;

    /// A counter that changes with each `abandon`.
    #[doc(hidden)]
    fn generation(&self) -> u32;

    /// The next action for the submitted request.
    #[doc(hidden)]
    fn advance(&mut self, now: Instant) -> Action;

    /// An [`Action::Reconnect`] has failed. If it was for a retry and another retry is left, this
    /// uses that one and returns true: a link that is down for a moment then costs no call.
    #[doc(hidden)]
    fn retry_reconnect(&mut self) -> bool;

    /// The bytes of [`Action::Transmit`].
    #[doc(hidden)]
    fn outgoing(&self) -> &[u8];

    /// Whether a request that is never repeated is out, and has no answer yet.
    #[doc(hidden)]
    fn is_in_doubt(&self) -> bool;

    /// After [`Action::Finished`]: the reply's data, or why there is none.
    #[doc(hidden)]
    fn outcome<E>(&mut self) -> Result<&[u8], Error<E>>;
}
