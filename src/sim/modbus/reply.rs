//! From a request that has been found on a link to its framed reply.

use std::{time::Duration, vec, vec::Vec};

use super::answer::answer;
use crate::{
    modbus::{Adu, AsciiAdu, Header, RtuAdu, TcpAdu, function::*},
    sim::{Fault, Line, Pace, lock, pace::Readiness},
};

/// The exception for a unit id that no device has: "gateway target device failed to respond".
const NO_SUCH_UNIT: u8 = 0x0B;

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

/// The kinds of frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Frame {
    Rtu,
    Ascii,
    Tcp,
}

impl Frame {
    pub(super) const fn adu(self) -> &'static dyn Adu {
        match self {
            Self::Rtu => &RtuAdu,
            Self::Ascii => &AsciiAdu,
            Self::Tcp => &TcpAdu,
        }
    }

    fn wrap(self, header: Header, pdu: &[u8]) -> Vec<u8> {
        let adu = self.adu();
        let mut frame = [&vec![0; adu.pdu_start()], pdu].concat();
        frame.resize(adu.frame_len(pdu.len()), 0);
        adu.wrap(header, &mut frame);
        frame
    }

    /// Damages a frame where a client can tell: in its CRC, its LRC or its protocol id.
    fn corrupt(self, frame: &mut [u8]) {
        match (self, frame) {
            (Self::Rtu, [.., a, b]) | (Self::Tcp, [_, _, a, b, ..]) => (*a, *b) = (!*a, !*b),
            (Self::Ascii, [.., digit, _, _]) => *digit = if *digit == b'0' { b'1' } else { b'0' },
            _ => {}
        }
    }
}

/// Has the line's devices carry out a request. Returns the reply, if any, and the request's fault.
pub(super) fn reply(
    line: &Line,
    pace: &mut Pace,
    kind: Frame,
    header: Header,
    pdu: &[u8],
) -> (Option<Reply>, Option<Fault>) {
    let function = pdu.first().copied().unwrap_or(0);
    let exception = |code| (Some(vec![function | EXCEPTION, code]), None);
    let reads = matches!(
        function,
        READ_COILS..=READ_INPUT_REGISTERS | DIAGNOSTICS | ENCAPSULATED
    );
    if kind != Frame::Tcp && !reads && function != WRITE_READ_REGISTERS {
        for unit in line.listeners(header.unit) {
            answer(unit, pdu);
        }
    }

    // The standard lets a client use these two for a device that is not behind a gateway.
    let is_direct = kind == Frame::Tcp && matches!(header.unit, 0 | 255) && line.units.len() == 1;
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
        None if kind == Frame::Tcp => exception(NO_SUCH_UNIT),
        None => (None, None),
    };

    let mut bytes = answered.map(|pdu| kind.wrap(header, &pdu));
    let mut delay = Duration::ZERO;
    match (&fault, &mut bytes) {
        (Some(Fault::ReplaceFrame(frame)), bytes) => *bytes = Some(frame.clone()),
        (Some(Fault::Corrupt), Some(frame)) => kind.corrupt(frame),
        (Some(Fault::Delay(time)), _) => delay = *time,
        _ => {}
    }
    if let (Some((&id, _)), Some(_)) = (device, &bytes) {
        pace.note_reply(id, delay);
    }
    let unit = header.unit;
    (bytes.map(|bytes| Reply { unit, delay, bytes }), fault)
}
