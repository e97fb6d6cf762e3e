//! What a scanner of many connections tells its caller.

use core::{convert::Infallible, fmt, net::SocketAddr};

use crate::exchange::{Error, Instant, Loss};

/// What the caller of [`MultiScanner::poll`](super::MultiScanner::poll) must do before it polls again.
///
/// Each connection has a TCP socket of its own, which `index` names. **Only
/// [`Wait`](Self::Wait) may block:** while any other step does, no connection's packets go out.
#[derive(Debug, PartialEq, Eq)]
#[must_use]
pub enum ScanStep<'a> {
    /// Send a datagram from the UDP socket. If that fails, go on as if the network had lost it.
    Transmit {
        /// The whole datagram.
        packet: &'a [u8],
        /// The device's address and UDP port.
        to: SocketAddr,
    },
    /// Reset this TCP socket if it is in use, and begin to connect it. Call
    /// [`handle_connected`](super::MultiScanner::handle_connected) or
    /// [`handle_disconnect`](super::MultiScanner::handle_disconnect) when the outcome is known.
    /// The scanner keeps the timeout.
    Connect {
        /// The connection's index.
        index: usize,
        /// The device's address and TCP port.
        to: SocketAddr,
    },
    /// Write a frame to this TCP socket. If it cannot take all of it at once, reset it and call
    /// [`handle_disconnect`](super::MultiScanner::handle_disconnect).
    Write {
        /// The connection's index.
        index: usize,
        /// The frame, of 128 bytes at most.
        bytes: &'a [u8],
    },
    /// Reset this TCP socket if it is in use, so that it delivers nothing more.
    Abort {
        /// The connection's index.
        index: usize,
    },
    /// Close this TCP socket in order if it is in use, so that its last frame still arrives.
    Disconnect {
        /// The connection's index.
        index: usize,
    },
    /// Take note of an event.
    Event {
        /// The connection's index.
        index: usize,
        /// What has happened to it.
        event: ScanEvent,
    },
    /// Wait until any socket has something for the scanner, and pass that in.
    Wait {
        /// When to poll again, if nothing comes.
        until: Instant,
    },
}

/// What has happened to one connection of a [`MultiScanner`](super::MultiScanner). `E` is the error
/// of a driver's sockets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ScanEvent<E = Infallible> {
    /// The connection is open, and its first input has come. Its output is zero and idle.
    Opened,
    /// One valid packet or more has come since the last such event.
    Input,
    /// The open connection has ended. The scanner opens it again after its reopen delay.
    Lost(Loss),
    /// An attempt to open the connection has failed. The next follows after the reopen delay.
    OpenFailed(Error<E>),
    /// The connection is closed, as was asked.
    Closed,
    /// The connection is closed on our side, but the device has not confirmed that, and may hold it
    /// until it times out.
    CloseFailed(Error<E>),
}

#[cfg(feature = "tcp")]
impl ScanEvent {
    /// The same event, with its error changed if it has one.
    pub(crate) fn map_error<E>(self, change: impl FnOnce(Error) -> Error<E>) -> ScanEvent<E> {
        match self {
            Self::Opened => ScanEvent::Opened,
            Self::Input => ScanEvent::Input,
            Self::Lost(loss) => ScanEvent::Lost(loss),
            Self::OpenFailed(error) => ScanEvent::OpenFailed(change(error)),
            Self::Closed => ScanEvent::Closed,
            Self::CloseFailed(error) => ScanEvent::CloseFailed(change(error)),
        }
    }
}

impl<E: fmt::Display> fmt::Display for ScanEvent<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Opened => f.write_str("opened"),
            Self::Input => f.write_str("new input"),
            Self::Lost(loss) => write!(f, "lost: {loss}"),
            Self::OpenFailed(error) => write!(f, "not opened: {error}"),
            Self::Closed => f.write_str("closed"),
            Self::CloseFailed(error) => write!(f, "closed on our side only: {error}"),
        }
    }
}

/// Why a [`MultiScanner`](super::MultiScanner) did not take a connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum AddError {
    /// The scanner already has its `N` connections.
    Full,
    /// The device does not take the settings, as [`Error::Rpi`] says of a packet interval.
    Settings(Error),
}

impl fmt::Display for AddError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Full => f.write_str("the scanner is full: give `MultiScanner<N>` a larger `N`"),
            Self::Settings(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for AddError {}
