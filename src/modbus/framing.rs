use super::{adu::Adu, envelope::Expected};
use crate::{
    exchange::{Dropped, OpenedAt, link::CHUNK},
    sealed::Sealed,
};

/// How PDUs go on the wire: [`Rtu`](super::Rtu), [`Ascii`](super::Ascii),
/// [`RtuOverTcp`](super::RtuOverTcp), [`Tcp`](super::Tcp) or [`Udp`](super::Udp).
pub trait Framing: Sealed {
    /// Whether a reply says which request it answers.
    #[doc(hidden)]
    const IDENTIFIES_REPLIES: bool;
    /// Whether the link is a socket, which can hold a request back, and is replaced to be rid of it.
    #[doc(hidden)]
    const IS_SOCKET: bool;
    /// Whether that socket has a connection, which can die without a sign.
    #[doc(hidden)]
    const IS_CONNECTION: bool = Self::IS_SOCKET;

    /// Returns the layout of the frames.
    #[doc(hidden)]
    fn adu() -> impl Adu;

    /// Returns the buffer into which a driver receives.
    #[doc(hidden)]
    #[inline]
    fn receive_buffer() -> impl AsMut<[u8]> + Send + Sync {
        [0; CHUNK]
    }

    /// Returns where the client keeps the time at which the connection was opened, if there is a
    /// connection. It is here so that a serial line needs no room for it.
    #[doc(hidden)]
    #[inline]
    fn opened_at(&mut self) -> Option<&mut OpenedAt> {
        None
    }

    /// Starts an attempt: gives the wrapped request its transaction id, if frames have one, and
    /// begins to look for the reply.
    #[doc(hidden)]
    fn begin(&mut self, request: &mut [u8]);

    /// Takes bytes from the link, whether or not a reply is awaited.
    #[doc(hidden)]
    fn receive(&mut self, bytes: &[u8], awaited: Option<Awaited<'_>>) -> Received;

    /// Notes what has come of a reply that was never completed.
    #[doc(hidden)]
    fn give_up(&mut self, inbox: &[u8], sent: &[u8], dropped: &mut Dropped);

    /// Whether the next bytes would be taken for the rest of an earlier frame.
    #[doc(hidden)]
    #[inline]
    fn is_inside_frame(&self) -> bool {
        false
    }

    /// Starts over, for a new connection.
    #[doc(hidden)]
    #[inline]
    fn reset(&mut self) {}

    /// Microseconds that so many bytes take on the wire.
    #[doc(hidden)]
    #[inline]
    fn wire_time(&self, _bytes: usize) -> u32 {
        0
    }

    /// Microseconds of silence before a request, for a gap of so many tenths of a character.
    #[doc(hidden)]
    #[inline]
    fn gap(&self, _tenths: u8) -> u32 {
        0
    }
}

/// The request that is out, and where its reply goes.
#[derive(Debug)]
pub struct Awaited<'a> {
    /// The whole frame.
    pub(super) sent: &'a [u8],
    pub(super) expected: Expected,
    /// Has room for the reply's whole frame.
    pub(super) inbox: &'a mut [u8],
    pub(super) dropped: &'a mut Dropped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Received {
    Nothing,
    /// The reply's PDU has this length, and lies unwrapped at `pdu_start` in the inbox.
    Reply(u8),
    /// The stream has lost its framing, and only a new connection mends that.
    Garbage,
}

/// Moves as many bytes as fit from the front of `input` into `space`, and returns how many.
#[inline]
pub(super) fn transfer(input: &mut &[u8], space: &mut [u8]) -> usize {
    let count = input.len().min(space.len());
    if let (Some((taken, rest)), Some(space)) =
        (input.split_at_checked(count), space.get_mut(..count))
    {
        space.copy_from_slice(taken);
        *input = rest;
    }
    count
}
