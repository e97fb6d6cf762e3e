//! What tokio's ports and sockets have in common.

use core::time::Duration;
use std::io;

use tokio::{
    io::{AsyncRead, AsyncReadExt},
    time,
};

use crate::io::{Arrival, host};

/// The result of `work`, or a `TimedOut` error.
pub(super) async fn within<T>(
    timeout: Duration,
    work: impl Future<Output = io::Result<T>>,
) -> io::Result<T> {
    let result = time::timeout(timeout, work).await;
    result.unwrap_or_else(|_| Err(io::ErrorKind::TimedOut.into()))
}

/// Waits for bytes for as long as is `left`.
///
/// When the time is up, `read_now` must ask the system itself. tokio knows only of what had come
/// when it last looked, and a stale RTU reply that is missed would pass for the next one.
pub(super) async fn receive<S: AsyncRead + Unpin>(
    stream: Option<&mut S>,
    buffer: &mut [u8],
    left: Duration,
    read_now: fn(&mut S, &mut [u8]) -> io::Result<usize>,
) -> Arrival {
    let Some(stream) = stream else {
        return Arrival::Closed;
    };
    let mut arrival = Arrival::Nothing;
    if !left.is_zero() {
        arrival = host::arrival(within(left, stream.read(buffer)).await);
    }
    if arrival == Arrival::Nothing {
        arrival = host::arrival(read_now(stream, buffer));
    }
    arrival
}
