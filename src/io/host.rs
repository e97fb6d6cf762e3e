//! What the operating system's ports and sockets have in common, blocking or not.

use core::time::Duration;
use std::{
    format,
    io::{self, ErrorKind},
};

use super::Arrival;
use crate::exchange::{Error, Instant};

/// This conversion lets `?` serve for opening a bus as for using it.
impl From<io::Error> for Error<io::Error> {
    fn from(error: io::Error) -> Self {
        Self::Transport(error)
    }
}

/// The timeout of a bus's first connection. Later ones get the timeout of its `Timing`.
pub(super) const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);

/// The timeout of a write. A request fits the system's buffer many times over, so a write that
/// waits this long is stuck.
pub(super) const SEND_TIMEOUT: Duration = Duration::from_secs(1);

/// The time, on a clock that started `elapsed` ago.
#[inline]
pub(super) fn instant(elapsed: Duration) -> Instant {
    Instant::default() + elapsed
}

/// `cause` with what was tried and where: "cannot open /dev/ttyS9: Permission denied".
pub(super) fn failed(action: &str, place: &str, cause: &io::Error) -> io::Error {
    io::Error::new(cause.kind(), format!("cannot {action} {place}: {cause}"))
}

/// What a read brought. An unplugged port and a lost connection fail in many ways, which differ
/// between systems. All count as the end, since opening the link again cures them or names the cause.
#[inline]
pub(super) fn arrival(read: io::Result<usize>) -> Arrival {
    match read.map_err(|error| error.kind()) {
        Ok(count @ 1..) => Arrival::Bytes(count),
        Err(ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted) => {
            Arrival::Nothing
        }
        Ok(0) | Err(_) => Arrival::Closed,
    }
}
