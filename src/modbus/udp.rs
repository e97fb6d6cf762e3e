//! Modbus over UDP: the frames of Modbus TCP, one in each datagram.

use super::{
    MAX_PDU,
    adu::Adu,
    framing::{Awaited, Framing, Received, transfer},
    tcp::{HEADER, Tcp, TcpAdu},
};
use crate::{
    exchange::{Dropped, Symptom},
    sealed::Sealed,
};

/// Modbus over UDP: a Modbus TCP frame in each datagram, to and from one device.
///
/// Give [`handle_received`](crate::exchange::Machine::handle_received) one whole datagram at a time.
/// A datagram that is not exactly the awaited reply is dropped, and does not affect the next. On
/// [`Reconnect`](crate::exchange::Step::Reconnect), discard what the socket has not sent.
#[derive(Clone, Debug, Default)]
pub struct Udp(Tcp);

impl Udp {
    /// The first request gets transaction id 1.
    pub const fn new() -> Self {
        Self(Tcp::new())
    }
}

impl Sealed for Udp {}

impl Framing for Udp {
    const IDENTIFIES_REPLIES: bool = true;
    const IS_SOCKET: bool = true;
    const IS_CONNECTION: bool = false;

    fn adu() -> impl Adu {
        TcpAdu
    }

    /// A datagram cannot be read in pieces. The spare byte shows one that is too long.
    fn receive_buffer() -> impl AsMut<[u8]> + Send + Sync {
        [0; HEADER + MAX_PDU + 1]
    }

    fn begin(&mut self, request: &mut [u8]) {
        self.0.begin(request);
    }

    fn receive(&mut self, datagram: &[u8], awaited: Option<Awaited<'_>>) -> Received {
        let reply = awaited.and_then(|awaited| take_reply(datagram, awaited));
        reply.map_or(Received::Nothing, Received::Reply)
    }

    fn give_up(&mut self, _: &[u8], _: &[u8], _: &mut Dropped) {}
}

/// Moves the datagram to the inbox if it is the reply, and returns the length of its PDU.
fn take_reply(mut datagram: &[u8], awaited: Awaited<'_>) -> Option<u8> {
    let Awaited {
        sent,
        expected,
        inbox,
        dropped,
    } = awaited;
    let (request, [function, ..]) = sent.split_first_chunk()? else {
        return None;
    };
    let header = TcpAdu
        .check(datagram)
        .map_err(|symptom| dropped.note(symptom))
        .ok()?;
    if !TcpAdu.answers(header, TcpAdu::header(request), dropped) {
        return None;
    }
    let pdu = datagram.get(HEADER..)?;
    if !expected.matches(*function, pdu) {
        dropped.note(Symptom::WrongShape);
        return None;
    }
    transfer(&mut datagram, inbox);
    Some(pdu.len() as u8)
}
