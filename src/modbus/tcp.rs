//! Modbus TCP framing. Each frame gives its own length, so those for others are skipped unread.

use super::{
    MAX_PDU,
    envelope::{Envelope, Expected},
    framing::{Awaited, Framing, Received, Route, transfer},
};
use crate::{
    exchange::{Dropped, Symptom},
    map::Refusal,
    sealed::Sealed,
};

pub(super) const HEADER: usize = 7;

/// Modbus TCP framing: a header with a transaction id, and the PDU.
///
/// There is no broadcast, so any unit id can be asked. A reply must repeat it, unless it is 255.
#[derive(Clone, Debug, Default)]
pub struct Tcp {
    transaction: u16,
    header: [u8; HEADER],
    /// Bytes of the current frame that have come, its header included.
    received: u16,
}

impl Tcp {
    /// The first request gets transaction id 1.
    pub const fn new() -> Self {
        Self {
            transaction: 0,
            header: [0; HEADER],
            received: 0,
        }
    }

    /// Whether the header so far can be a reply's: protocol 0, and a length that a reply can have.
    fn is_plausible(&self) -> bool {
        let [_, _, protocol_high, protocol_low, len_high, len, _] = self.header;
        let is_possible = (Expected::EXCEPTION_LEN + 1..=MAX_PDU + 1).contains(&len.into());
        protocol_high | protocol_low | len_high == 0 && (self.received < 6 || is_possible)
    }

    /// Takes what there is of the current frame's PDU. Returns its length if that completes the reply.
    #[inline]
    fn receive_pdu(&mut self, bytes: &mut &[u8], awaited: Option<&mut Awaited<'_>>) -> Option<u8> {
        let [id_high, id_low, .., len, unit] = self.header;
        let (start, end) = (usize::from(self.received), HEADER + usize::from(len) - 1);
        let (mut piece, rest) = bytes.split_at_checked(end - start).unwrap_or((bytes, &[]));
        *bytes = rest;
        self.received += piece.len() as u16;
        let is_complete = usize::from(self.received) == end;
        if is_complete {
            self.reset();
        }

        let Awaited {
            sent,
            expected,
            inbox,
            dropped,
        } = awaited?;
        let &[_, _, _, _, _, _, sent_unit, function, ..] = *sent else {
            return None;
        };
        let transaction = u16::from_be_bytes([id_high, id_low]);
        if transaction != self.transaction {
            dropped.note_transaction(transaction);
            return None;
        }
        if !is_from(unit, sent_unit) {
            dropped.note_unit(unit);
            return None;
        }
        transfer(&mut piece, inbox.get_mut(start..).unwrap_or_default());
        if !is_complete {
            return None;
        }
        if inbox
            .get(HEADER..end)
            .is_some_and(|pdu| expected.matches(function, pdu))
        {
            return Some(len - 1);
        }
        dropped.note(Symptom::WrongShape);
        None
    }
}

/// Whether a reply with that unit id can be from the unit that was asked. 255 names the server at the
/// other end of the connection, and the standard has the id in its reply ignored.
#[inline]
pub(super) const fn is_from(unit: u8, asked: u8) -> bool {
    unit == asked || asked == u8::MAX
}

/// The header of a frame whose PDU has that length.
pub(super) const fn header(transaction: u16, unit: u8, pdu_len: usize) -> [u8; HEADER] {
    let [high, low] = transaction.to_be_bytes();
    [high, low, 0, 0, 0, (pdu_len + 1) as u8, unit]
}

impl Sealed for Tcp {}

impl Framing for Tcp {
    const HEADER: usize = HEADER;
    const TRAILER: usize = 0;
    const IDENTIFIES_REPLIES: bool = true;
    const IS_CONNECTION: bool = true;

    #[inline]
    fn route(envelope: &Envelope) -> Result<Route, Refusal> {
        envelope
            .unit
            .map(|unit| Route {
                unit,
                is_broadcast: false,
            })
            .ok_or(Refusal::NoBroadcast)
    }

    #[inline]
    fn seal(&mut self, frame: &mut [u8], unit: u8) {
        self.transaction = self.transaction.wrapping_add(1);
        if let Some((start, pdu)) = frame.split_first_chunk_mut() {
            *start = header(self.transaction, unit, pdu.len());
        }
    }

    /// Garbage right behind the reply casts doubt on it too: a reply that was cut short is made
    /// whole by the start of the next frame, and the rest of that then looks like garbage.
    #[inline]
    fn receive(&mut self, mut bytes: &[u8], mut awaited: Option<Awaited<'_>>) -> Received {
        let mut received = Received::Nothing;
        while !bytes.is_empty() {
            if let Some(space @ [_, ..]) = self.header.get_mut(self.received.into()..) {
                self.received += transfer(&mut bytes, space) as u16;
                if !self.is_plausible() {
                    self.reset();
                    return Received::Garbage;
                }
            } else {
                let awaited = awaited.as_mut().filter(|_| received == Received::Nothing);
                received = self
                    .receive_pdu(&mut bytes, awaited)
                    .map_or(received, Received::Reply);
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
