use crate::exchange::{Instant, Loss};

/// What [`Scanner::poll`](super::Scanner::poll) has for its caller, who then polls again.
#[derive(Debug, PartialEq, Eq)]
#[must_use]
pub enum Event<'a> {
    /// Send a UDP datagram to the device.
    Transmit {
        /// The whole datagram.
        packet: &'a [u8],
        /// The device's port.
        port: u16,
    },
    /// A valid packet has come since the last such event. [`Scanner::input`](super::Scanner::input)
    /// has its data.
    Input,
    /// Wait for datagrams, and give them to
    /// [`Scanner::handle_received`](super::Scanner::handle_received).
    Receive {
        /// When to poll again, if nothing comes.
        until: Instant,
    },
    /// The connection has just ended. The output is back at zero and idle.
    Lost(Loss),
    /// There is no connection, and nothing to do until [`Scanner::open`](super::Scanner::open) has
    /// run.
    Closed,
}
