//! From a request that has been found on a link to its framed reply.

use std::{time::Duration, vec, vec::Vec};

use super::answer::answer;
use crate::{
    modbus::{
        Adu, Header,
        function::{BUSY, EXCEPTION},
        serving::{NO_SUCH_UNIT, Wire, is_broadcastable, names_the_server},
    },
    sim::{Fault, Line, Pace, lock, pace::Readiness},
};

/// Bytes that a [`Responder`](super::Responder) or a [`Session`](crate::sim::Session) wants sent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reply {
    /// The unit id in the request; 0 on EtherNet/IP.
    pub unit: u8,
    /// How long to wait first: zero, unless a [`Fault::Delay`] says otherwise.
    pub delay: Duration,
    /// The whole frame to send.
    pub bytes: Vec<u8>,
}

/// Makes a frame of a PDU, which a fault may have made of any length.
fn wrap(adu: &dyn Adu, header: Header, pdu: &[u8]) -> Vec<u8> {
    let mut frame = [&vec![0; adu.pdu_start()], pdu].concat();
    frame.resize(adu.frame_len(pdu.len()), 0);
    adu.wrap(header, &mut frame);
    frame
}

/// Damages a frame where a client can tell: in its CRC, its LRC or its protocol id.
fn corrupt(wire: Wire, frame: &mut [u8]) {
    match (wire, frame) {
        (Wire::Rtu, [.., a, b]) | (Wire::Tcp | Wire::Udp, [_, _, a, b, ..]) => {
            (*a, *b) = (!*a, !*b)
        }
        (Wire::Ascii, [.., digit, _, _]) => *digit = if *digit == b'0' { b'1' } else { b'0' },
        _ => {}
    }
}

/// Has the line's devices carry out a request. Returns the reply, if any, and the request's fault.
pub(super) fn reply(
    line: &Line,
    pace: &mut Pace,
    wire: Wire,
    header: Header,
    pdu: &[u8],
) -> (Option<Reply>, Option<Fault>) {
    let function = pdu.first().copied().unwrap_or(0);
    let exception = |code| (Some(vec![function | EXCEPTION, code]), None);
    if wire.is_line() && is_broadcastable(function) {
        for unit in line.listeners(header.unit) {
            answer(unit, pdu);
        }
    }

    let is_direct = !wire.is_line() && names_the_server(header.unit) && line.units.len() == 1;
    let device =
        (line.units.get_key_value(&header.unit)).or_else(|| line.units.iter().find(|_| is_direct));
    let (answered, fault) = match device {
        Some((&id, unit)) => {
            let slowness = *lock(&unit.slowness);
            match pace.admit(id, slowness) {
                Readiness::Ready => {
                    let writes = unit.writes();
                    let answered = answer(unit, pdu);
                    if unit.writes() != writes {
                        pace.note_write(id);
                    }
                    answered
                }
                Readiness::Busy => exception(BUSY),
                Readiness::Deaf => (None, None),
            }
        }
        None if !wire.is_line() => exception(NO_SUCH_UNIT),
        None => (None, None),
    };

    let mut bytes = answered.map(|pdu| wrap(wire.adu(), header, &pdu));
    let mut delay = Duration::ZERO;
    match (&fault, &mut bytes) {
        (Some(Fault::ReplaceFrame(frame)), bytes) => *bytes = Some(frame.clone()),
        (Some(Fault::Corrupt), Some(frame)) => corrupt(wire, frame),
        (Some(Fault::Delay(time)), _) => delay = *time,
        _ => {}
    }
    if let (Some((&id, _)), Some(_)) = (device, &bytes) {
        pace.note_reply(id, delay);
    }
    let unit = header.unit;
    (bytes.map(|bytes| Reply { unit, delay, bytes }), fault)
}
