//! What the target keeps of an open connection.

use std::{net::IpAddr, time::Duration, vec::Vec};

use crate::enip::wire::manager::Opened;

/// Who sent a request, and when.
#[derive(Clone, Copy)]
pub(super) struct Requester {
    pub(super) session: u32,
    pub(super) peer: IpAddr,
    /// Where the peer takes class 1 packets.
    pub(super) port: u16,
    pub(super) now: Duration,
}

/// The ids and the watchdog of an open connection, of either class.
pub(super) struct Connection {
    pub(super) opened: Opened,
    pub(super) peer: IpAddr,
    pub(super) expires_at: Duration,
    pub(super) timeout: Duration,
}

impl Connection {
    /// Whether a message with that connection id, from that host, is this connection's.
    pub(super) fn takes(&self, id: u32, from: IpAddr) -> bool {
        (self.opened.output_id, self.peer) == (id, from)
    }

    pub(super) fn is_alive(&self, now: Duration) -> bool {
        now < self.expires_at
    }

    pub(super) const fn renew(&mut self, now: Duration) {
        self.expires_at = now.saturating_add(self.timeout);
    }
}

/// A class 3 connection.
pub(super) struct ExplicitConnection {
    pub(super) connection: Connection,
    pub(super) session: u32,
    pub(super) limits: MessageLimits,
    /// The last request's sequence count and its reply, which a repeat gets again.
    pub(super) last: Option<(u16, Vec<u8>)>,
}

/// What the transport of a request allows.
#[derive(Clone, Copy)]
pub(super) struct MessageLimits {
    pub(super) is_connected: bool,
    pub(super) max_request: usize,
    pub(super) max_reply: usize,
}
