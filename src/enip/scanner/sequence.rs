//! The order in which a class 1 connection is opened, stopped and closed.
//!
//! ```text
//!          reopen              accepted             first input
//! Closed ─────────► Handshake ──────────► Starting ─────────────► Open
//!   ▲                │     ▲                                       │ reopen or close
//!   └────────────────┘     └──────────────── Stopping ◄────────────┘
//!    closed, or failed       two cycles of zeros
//! ```
//!
//! A connection that is lost goes to `Closed`, or from `Stopping` on to its handshake.

use super::{
    Handshake,
    engine::{Aim, Due, Engine},
};
use crate::exchange::Instant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Closed,
    /// The caller must run [`Sequence::handshake`]. No packets go out.
    Handshake,
    /// The device has accepted the connection, and has sent no input yet.
    Starting,
    Open,
    /// The first cycle sends the zeros at once, and the last gives them a whole interval.
    Stopping {
        is_last_cycle: bool,
    },
}

/// How far a cycle has come, which is a packet of ours and then an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cycle {
    Begun,
    Sent,
    Answered,
}

/// An engine on its way to being open or closed. Whoever owns it carries out its handshakes.
#[derive(Debug)]
pub(crate) struct Sequence {
    pub(crate) engine: Engine,
    phase: Phase,
    should_be_open: bool,
    cycle: Cycle,
}

impl Sequence {
    pub(crate) const fn new(engine: Engine) -> Self {
        Self {
            engine,
            phase: Phase::Closed,
            should_be_open: false,
            cycle: Cycle::Begun,
        }
    }

    /// Stops the connection if it is open, and opens a new one at zero and idle.
    pub(crate) fn reopen(&mut self) {
        self.should_be_open = true;
        self.stop();
    }

    /// Stops the connection if it is open, and closes it and its session.
    pub(crate) fn close(&mut self) {
        self.should_be_open = false;
        self.stop();
    }

    /// Gives up a `reopen` or a `close`, and leaves the connection as far as that had come.
    #[cfg(feature = "tcp")]
    pub(crate) const fn abandon(&mut self) {
        self.phase = match self.phase {
            Phase::Handshake => Phase::Closed,
            Phase::Stopping { .. } => Phase::Open,
            phase => phase,
        };
    }

    /// Whether `reopen` was called more recently than `close`.
    pub(crate) const fn should_be_open(&self) -> bool {
        self.should_be_open
    }

    /// Whether an input has come, and the connection is not being stopped.
    pub(super) fn is_open(&self) -> bool {
        self.phase == Phase::Open && self.engine.is_open()
    }

    /// Whether the last `reopen` or `close` has come to its end, or has failed.
    pub(crate) const fn is_settled(&self) -> bool {
        matches!(self.phase, Phase::Open | Phase::Closed)
    }

    pub(crate) const fn is_stopping(&self) -> bool {
        matches!(self.phase, Phase::Stopping { .. })
    }

    pub(crate) fn awaits_handshake(&self) -> bool {
        self.phase == Phase::Handshake
    }

    /// The operation that the sequence waits for. It goes on from where the last one was left.
    pub(crate) const fn handshake(&mut self) -> Handshake<'_> {
        Handshake::resume(&mut self.engine)
    }

    /// Moves on, once the handshake has succeeded or failed.
    pub(crate) fn end_handshake(&mut self) {
        self.phase = if self.engine.is_open() {
            Phase::Starting
        } else {
            Phase::Closed
        };
        // The caller has changed its mind during the handshake.
        if self.should_be_open != (self.engine.aim == Aim::Open) {
            self.stop();
        }
    }

    pub(crate) const fn begin_cycle(&mut self) {
        self.cycle = Cycle::Begun;
    }

    /// Whether an input has followed a packet that went out after `begin_cycle`.
    pub(crate) fn is_cycle_over(&self) -> bool {
        self.cycle == Cycle::Answered
    }

    pub(crate) fn handle_received(&mut self, datagram: &[u8], now: Instant) {
        if self.engine.handle_received(datagram, now) && self.cycle == Cycle::Sent {
            self.cycle = Cycle::Answered;
        }
    }

    /// As [`Engine::advance`], but a connection that is being stopped reports no input and no loss.
    pub(crate) fn advance(&mut self, now: Instant) -> Due {
        match self.phase {
            Phase::Starting if self.engine.raw_input().is_some() => self.phase = Phase::Open,
            Phase::Stopping { is_last_cycle } if self.is_cycle_over() => {
                if is_last_cycle {
                    self.begin_handshake();
                } else {
                    self.begin_stopping_cycle(true);
                }
            }
            _ => {}
        }
        let due = self.engine.advance(now);
        match due {
            Due::Transmit if self.cycle == Cycle::Begun => self.cycle = Cycle::Sent,
            Due::Input if self.is_stopping() => return self.advance(now),
            Due::Lost(_) | Due::Closed if self.is_stopping() || self.awaits_handshake() => {
                if self.is_stopping() {
                    self.begin_handshake();
                }
                return Due::Closed;
            }
            Due::Lost(_) | Due::Closed => self.phase = Phase::Closed,
            Due::Transmit | Due::Input | Due::Wait(_) => {}
        }
        due
    }

    fn stop(&mut self) {
        match self.phase {
            Phase::Open => {
                self.engine.idle();
                self.begin_stopping_cycle(false);
            }
            // No packet says "run" before the first input, so there is nothing to take back.
            Phase::Closed | Phase::Starting => self.begin_handshake(),
            Phase::Handshake | Phase::Stopping { .. } => {}
        }
    }

    const fn begin_stopping_cycle(&mut self, is_last_cycle: bool) {
        self.phase = Phase::Stopping { is_last_cycle };
        self.begin_cycle();
    }

    fn begin_handshake(&mut self) {
        self.engine.end();
        self.phase = Phase::Handshake;
        self.engine.aim_at(if self.should_be_open {
            Aim::Open
        } else {
            Aim::EndSession
        });
    }
}
