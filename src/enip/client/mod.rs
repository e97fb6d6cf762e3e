//! The client's state machine.

mod attempt;
mod machine;
mod schedulable;

use core::mem;

use super::{
    envelope::{Envelope, Purpose},
    session::{Answer, Messaging, Session},
    wire::encapsulation::Deframer,
};
use crate::{
    exchange::{
        Attempts, Delays, Dropped, Instant, OpenedAt, Target, Timer, Timing, link::LinkState,
    },
    map::Device,
};

/// A buffer size that is enough for the longest message that needs no large connection.
pub(crate) const USUAL_FRAME: usize = 552;

/// An EtherNet/IP client for explicit messages on one TCP connection, as a
/// [`Machine`](crate::exchange::Machine).
///
/// It registers a session, and opens a class 3 connection if its [`Messaging`] says so, when the
/// first request needs them, and again after they have expired. Each of those steps has the whole
/// timeout. `N` is the size of each of its three buffers: at least 128, and 46 more than the
/// longest CIP message.
///
/// ```
/// use regbus::enip::{Client, Messaging};
///
/// let usual = Client::unconnected();
/// let large: Client<4046> = Client::new(Messaging::LargeConnected);
/// ```
#[derive(Clone, Debug)]
pub struct Client<const N: usize = USUAL_FRAME> {
    timing: Timing,
    /// Those of the last target. They also hold for operations that have none.
    delays: Delays,
    phase: Phase,
    generation: u32,
    session: Session,

    envelope: Envelope,
    retries_used: u8,
    /// Whether an earlier attempt at the current request went out, and got no reply.
    was_unanswered: bool,
    dropped: Dropped,
    /// Whether this attempt has opened a connection. Opening another could go on for ever.
    has_reconnected: bool,
    /// Whether this attempt has checked the age of the class 3 connection, which it does once.
    has_checked_age: bool,
    /// Whether this request has already found its session or connection expired.
    has_renewed: bool,
    /// Whether this request has found the device busy.
    was_busy: bool,

    /// When the last request of the caller's went out.
    requested_at: Option<Instant>,
    received_at: Option<Instant>,
    opened_at: OpenedAt,
    link: LinkState,
    /// Whether the last frame awaits a reply, and the link has not been opened again since.
    is_unanswered: bool,

    deframer: Deframer,
    request: [u8; N],
    outbox: [u8; N],
    outbox_len: usize,
    inbox: [u8; N],
}

/// How far the current request has come.
#[derive(Clone, Copy, Debug)]
enum Phase {
    Idle,
    /// The next frame is due, and the time is not yet known.
    Queued,
    /// The frame goes out when the least interval and the device's delays have passed.
    AwaitingTurn {
        /// False while the connection must still be read, in case it has ended.
        is_drained: bool,
    },
    /// The frame is out, and its reply is due before this timer ends.
    AwaitingReply(Timer),
    /// The frame that ends the session is out. It has no reply.
    Unregistered,
    Answered(Answer),
    Failed(Failure),
}

#[derive(Clone, Copy, Debug)]
enum Failure {
    Timeout,
    Disconnected,
}

impl Client {
    /// A client for unconnected messages.
    pub const fn unconnected() -> Self {
        Self::new(Messaging::Unconnected)
    }

    /// A client for messages on a class 3 connection.
    pub const fn connected() -> Self {
        Self::new(Messaging::Connected)
    }
}

impl<const N: usize> Client<N> {
    /// A client with that messaging and the default [`Timing`].
    pub const fn new(messaging: Messaging) -> Self {
        const { assert!(N >= 128, "an EtherNet/IP client needs 128 bytes a buffer") };
        Self {
            timing: Timing::new(),
            delays: Delays::NONE,
            phase: Phase::Idle,
            generation: 0,
            session: Session::new(messaging, N),
            envelope: Envelope::bare(Purpose::Close),
            retries_used: 0,
            was_unanswered: false,
            dropped: Dropped::NOTHING,
            has_reconnected: false,
            has_checked_age: false,
            has_renewed: false,
            was_busy: false,
            requested_at: None,
            received_at: None,
            opened_at: OpenedAt::ZERO,
            link: LinkState::New,
            is_unanswered: false,
            deframer: Deframer::new(),
            request: [0; N],
            outbox: [0; N],
            outbox_len: 0,
            inbox: [0; N],
        }
    }

    /// The same client, with another [`Timing`].
    #[must_use]
    pub const fn with_timing(mut self, timing: Timing) -> Self {
        self.timing = timing;
        self
    }

    /// Takes the `connect_delay`, `pause` and `busy_pause` of that target.
    ///
    /// Each read and write does so too. Call this if the first operation has no target, such as
    /// [`ListIdentity`](super::ListIdentity) or the opening of a class 1 connection.
    pub fn set_delays_of(&mut self, target: Target<impl Device>) {
        self.delays = target.delays.or_of_spec(target.device.dialect());
    }

    /// Changes the messaging, and abandons any operation that is under way.
    pub fn set_messaging(&mut self, messaging: Messaging) {
        self.abandon();
        if mem::replace(&mut self.session.messaging, messaging) != messaging {
            self.session.doubt_connection();
        }
    }

    /// When to run [`KeepAlive`](super::KeepAlive), if nothing else is sent until then. `None`
    /// while there is no session.
    ///
    /// That is optional: what has expired is opened again by the next exchange.
    pub fn keep_alive_at(&self) -> Option<Instant> {
        self.session.keep_alive_at()
    }
}
