//! How the drivers and the servers set up a socket, wait on it and end it.

use core::{net::SocketAddr, time::Duration};
use std::{
    io::{self, ErrorKind},
    net::UdpSocket,
    vec::Vec,
};

use socket2::{SockRef, TcpKeepalive};

use super::host::failed;
use crate::exchange::link::COMMAND_IDLE_MICROS;

/// The idle time before the first keepalive probe, and between probes. It is well below the time
/// after which firewalls forget a connection.
const KEEPALIVE: Duration = Duration::from_secs(10);

/// A read timeout under this would count as none at all.
#[cfg(not(windows))]
const LEAST_TIMEOUT: Duration = Duration::from_micros(1);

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

/// Makes the next read end within `timeout`, or fails with `TimedOut` in its place.
///
/// Windows leaves a socket in an indeterminate state once its read timeout has expired. So there
/// this does the waiting itself, and the read that follows finds something at once.
pub(super) fn limit_read(socket: SockRef<'_>, timeout: Option<Duration>) -> io::Result<()> {
    #[cfg(windows)]
    {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};

        let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout).ok());
        let mut sockets = [PollFd::new(&*socket, PollFlags::IN)];
        match poll(&mut sockets, timeout.as_ref())? {
            0 => Err(ErrorKind::TimedOut.into()),
            _ => Ok(()),
        }
    }
    #[cfg(not(windows))]
    socket.set_read_timeout(timeout.map(|timeout| timeout.max(LEAST_TIMEOUT)))
}

/// Blocks until a datagram is waiting on a non-blocking socket, or for `timeout`.
pub(super) fn await_datagram(socket: &UdpSocket, timeout: Duration) -> io::Result<()> {
    match limit_read(socket.into(), Some(timeout)) {
        Err(error) if error.kind() == ErrorKind::TimedOut => return Ok(()),
        other => other?,
    }
    socket.set_nonblocking(false)?;
    // Whatever this finds, the next read finds too.
    let _ = socket.peek_from(&mut [0]);
    socket.set_nonblocking(true)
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
