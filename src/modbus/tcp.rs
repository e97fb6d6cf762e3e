//! Modbus TCP framing. Each frame gives its own length, so those for others are skipped unread.

use super::{
    MAX_PDU,
    adu::{Adu, Header, Route},
    envelope::{Envelope, Expected},
    framing::{Awaited, Framing, Received, transfer},
};
use crate::{
    exchange::{Dropped, OpenedAt, Symptom},
    map::Refusal,
    sealed::Sealed,
};

pub(super) const HEADER: usize = 7;

/// The Modbus TCP frame: a transaction id, a protocol id of 0, a length, a unit id, and the PDU.
pub(crate) struct TcpAdu;

impl TcpAdu {
    /// Returns the length of the frame that starts so, or `None` while its length has not come.
    /// An error means that no frame can start so.
    #[inline]
    pub(crate) fn announced_len(start: &[u8]) -> Result<Option<usize>, Symptom> {
        match *start.get(2..).unwrap_or_default() {
            [] | [0] | [0, 0] | [0, 0, 0] => Ok(None),
            // The length counts the unit id too.
            [0, 0, 0, len, ..] if (2..=MAX_PDU + 1).contains(&len.into()) => {
                Ok(Some(HEADER - 1 + usize::from(len)))
            }
            _ => Err(Symptom::BadHeader),
        }
    }

    pub(super) const fn header(&[high, low, .., unit]: &[u8; HEADER]) -> Header {
        let transaction = u16::from_be_bytes([high, low]);
        Header { unit, transaction }
    }
}

impl Adu for TcpAdu {
    #[inline]
    fn pdu_start(&self) -> usize {
        HEADER
    }

    #[inline]
    fn frame_len(&self, pdu_len: usize) -> usize {
        HEADER + pdu_len
    }

    #[inline]
    fn route(&self, envelope: &Envelope) -> Result<Route, Refusal> {
        Ok(Route {
            unit: envelope.unit.ok_or(Refusal::NoBroadcast)?,
            is_broadcast: false,
        })
    }

    #[inline]
    fn wrap(&self, header: Header, frame: &mut [u8]) {
        if let Some((start, pdu)) = frame.split_first_chunk_mut::<HEADER>() {
            let [id_high, id_low] = header.transaction.to_be_bytes();
            let [len_high, len_low] = ((pdu.len() + 1) as u16).to_be_bytes();
            *start = [id_high, id_low, 0, 0, len_high, len_low, header.unit];
        }
    }

    fn check(&self, frame: &[u8]) -> Result<Header, Symptom> {
        let is_whole = Self::announced_len(frame)? == Some(frame.len());
        let start = frame.first_chunk().filter(|_| is_whole);
        start.map(Self::header).ok_or(Symptom::BadHeader)
    }

    #[inline]
    fn answers(&self, reply: Header, request: Header, dropped: &mut Dropped) -> bool {
        if reply.transaction != request.transaction {
            dropped.note_transaction(reply.transaction);
            return false;
        }
        // Unit 255 names the server at the other end of the connection, and the standard has the id
        // in its reply ignored.
        let is_from_unit = reply.unit == request.unit || request.unit == u8::MAX;
        if !is_from_unit {
            dropped.note_unit(reply.unit);
        }
        is_from_unit
    }
}

/// Modbus TCP framing: a header with a transaction id, and the PDU.
///
/// There is no broadcast, so any unit id can be asked. A reply must repeat it, unless it is 255.
#[derive(Clone, Debug, Default)]
pub struct Tcp {
    transaction: u16,
    header: [u8; HEADER],
    /// Bytes of the current frame that have come, its header included.
    received: u16,
    opened_at: OpenedAt,
}

impl Tcp {
    /// The first request gets transaction id 1.
    pub const fn new() -> Self {
        Self {
            transaction: 0,
            header: [0; HEADER],
            received: 0,
            opened_at: OpenedAt::ZERO,
        }
    }

    /// Takes what there is of the current frame, which has `len` bytes in all. Returns the length of
    /// its PDU if that completes the reply.
    #[inline]
    fn receive_pdu(
        &mut self,
        len: usize,
        bytes: &mut &[u8],
        awaited: Option<&mut Awaited<'_>>,
    ) -> Option<u8> {
        let (header, start) = (TcpAdu::header(&self.header), usize::from(self.received));
        let (mut piece, rest) = bytes.split_at_checked(len - start).unwrap_or((bytes, &[]));
        *bytes = rest;
        self.received += piece.len() as u16;
        let is_complete = usize::from(self.received) == len;
        if is_complete {
            self.reset();
        }

        let Awaited {
            sent,
            expected,
            inbox,
            dropped,
        } = awaited?;
        let (request, [function, ..]) = sent.split_first_chunk()? else {
            return None;
        };
        if !TcpAdu.answers(header, TcpAdu::header(request), dropped) {
            return None;
        }
        transfer(&mut piece, inbox.get_mut(start..).unwrap_or_default());
        if !is_complete {
            return None;
        }
        match inbox.get(HEADER..len) {
            Some(pdu) if expected.matches(*function, pdu) => return Some(pdu.len() as u8),
            _ => dropped.note(Symptom::WrongShape),
        }
        None
    }

    /// Returns the length of the current frame, once enough of its header has come to tell.
    fn announced_len(&self, awaited: Option<&Awaited<'_>>) -> Result<Option<usize>, Symptom> {
        // Only the echo of a bare command is shorter than an exception.
        let expected = awaited.map_or(usize::MAX, |awaited| awaited.expected.len.into());
        let shortest = TcpAdu.frame_len(expected.min(Expected::EXCEPTION_LEN));
        let start = self.header.get(..self.received.into());
        match TcpAdu::announced_len(start.unwrap_or(&self.header))? {
            Some(len) if len < shortest => Err(Symptom::BadHeader),
            len => Ok(len),
        }
    }
}

impl Sealed for Tcp {}

impl Framing for Tcp {
    const IDENTIFIES_REPLIES: bool = true;
    const IS_SOCKET: bool = true;

    fn adu() -> impl Adu {
        TcpAdu
    }

    #[inline]
    fn opened_at(&mut self) -> Option<&mut OpenedAt> {
        Some(&mut self.opened_at)
    }

    #[inline]
    fn begin(&mut self, request: &mut [u8]) {
        self.transaction = self.transaction.wrapping_add(1);
        if let Some(id) = request.first_chunk_mut() {
            *id = self.transaction.to_be_bytes();
        }
    }

    /// Garbage right behind the reply casts doubt on it too: a reply that was cut short is made
    /// whole by the start of the next frame, and the rest of that then looks like garbage.
    #[inline]
    fn receive(&mut self, mut bytes: &[u8], mut awaited: Option<Awaited<'_>>) -> Received {
        let mut received = Received::Nothing;
        while !bytes.is_empty() {
            if let Some(space) = self.header.get_mut(self.received.into()..) {
                self.received += transfer(&mut bytes, space) as u16;
            }
            match self.announced_len(awaited.as_ref()) {
                Ok(Some(len)) if !bytes.is_empty() => {
                    let awaited = awaited.as_mut().filter(|_| received == Received::Nothing);
                    received = self
                        .receive_pdu(len, &mut bytes, awaited)
                        .map_or(received, Received::Reply);
                }
                Ok(_) => {}
                Err(_) => {
                    self.reset();
                    return Received::Garbage;
                }
            }
        }
        received
    }

    fn give_up(&mut self, _: &[u8], _: &[u8], dropped: &mut Dropped) {
        if self.is_inside_frame() {
            dropped.note(Symptom::CutShort);
        }
    }

    #[inline]
    fn is_inside_frame(&self) -> bool {
        self.received > 0
    }

    #[inline]
    fn reset(&mut self) {
        (self.header, self.received) = ([0; HEADER], 0);
    }
}
