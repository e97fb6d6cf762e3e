//! How the blocking and the tokio driver set up and end a TCP connection.

use core::{net::SocketAddr, time::Duration};
use std::{
    io::{self, ErrorKind},
    vec::Vec,
};

use socket2::{SockRef, TcpKeepalive};

use super::host::failed;
use crate::exchange::link::COMMAND_IDLE_MICROS;

/// The idle time before the first keepalive probe, and between probes. It is well below the time
/// after which firewalls forget a connection.
const KEEPALIVE: Duration = Duration::from_secs(10);

/// Sets up a new connection so that closing it resets it, which discards what it has not delivered.
/// That must be so from the start, since a process that is killed runs none of our code.
pub(super) fn configure(socket: SockRef<'_>) -> io::Result<()> {
    socket.set_linger(Some(Duration::ZERO))?;
    socket.set_tcp_nodelay(true)?;
    let keepalive = TcpKeepalive::new().with_time(KEEPALIVE);
    #[cfg(any(target_os = "linux", target_os = "macos", windows))]
    let keepalive = keepalive.with_interval(KEEPALIVE);
    // Some systems do not let a program choose the times.
    socket
        .set_tcp_keepalive(&keepalive)
        .or_else(|_| socket.set_keepalive(true))
}

/// Lets a connection with no unanswered request end in order, so that a last frame that expects no
/// reply still arrives. If this fails the connection is reset, which is the safe side.
pub(super) fn allow_graceful_close(socket: SockRef<'_>) {
    // A broadcast must not turn up long afterwards either. Only Linux can limit that.
    #[cfg(target_os = "linux")]
    let _ = socket.set_tcp_user_timeout(Some(super::host::SEND_TIMEOUT));
    let _ = socket.set_linger(None);
}

/// Whether a connection has waited too long for its first request to be trusted with it. A machine
/// judges all later pauses, but cannot know when its first connection was opened.
pub(super) fn is_too_idle(unused_since: Option<Duration>, now: impl FnOnce() -> Duration) -> bool {
    let limit = Duration::from_micros(COMMAND_IDLE_MICROS.into());
    unused_since.is_some_and(|since| now().saturating_sub(since) > limit)
}

/// What to make of a failed write to a socket, which is then closed. If the other end closed it
/// first, that is no error here: the next `receive` tells the machine, which may try again.
pub(super) fn send_failed(address: &str, cause: &io::Error) -> io::Result<()> {
    match cause.kind() {
        ErrorKind::BrokenPipe
        | ErrorKind::ConnectionAborted
        | ErrorKind::ConnectionReset
        | ErrorKind::NotConnected => Ok(()),
        ErrorKind::WouldBlock => Err(failed("send to", address, &ErrorKind::TimedOut.into())),
        _ => Err(failed("send to", address, cause)),
    }
}

/// A host's addresses, each with its share of `timeout`, so that a dead one does not use it all.
pub(super) fn attempts(
    addresses: impl Iterator<Item = SocketAddr>,
    timeout: Duration,
) -> impl Iterator<Item = (SocketAddr, Duration)> {
    let addresses: Vec<_> = addresses.collect();
    let share = (timeout / addresses.len().max(1) as u32).max(Duration::from_millis(1));
    addresses.into_iter().map(move |address| (address, share))
}
