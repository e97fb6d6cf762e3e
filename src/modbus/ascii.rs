//! ASCII framing.
//!
//! A colon starts a frame wherever it comes, and a line feed ends it. So noise costs no more than
//! the frame that it hits, and a pause within a frame does no harm.

use core::mem;

use super::{
    MAX_PDU,
    adu::{Adu, Header, Route},
    character::CharacterTime,
    envelope::Envelope,
    framing::{Awaited, Framing, Received},
    rtu::RtuAdu,
};
use crate::{
    exchange::{Dropped, Symptom},
    map::Refusal,
    sealed::Sealed,
};

/// The colon and the unit id.
const HEAD: usize = 3;
/// The LRC, a carriage return and a line feed.
const TAIL: usize = 4;

/// The longest Modbus ASCII frame, in bytes.
pub const MAX_ASCII_FRAME: usize = HEAD + 2 * MAX_PDU + TAIL;

/// The ASCII frame: a colon; a unit id, the PDU and an LRC, each byte as two hex digits; CR and LF.
pub(crate) struct AsciiAdu;

impl AsciiAdu {
    pub(crate) const START: u8 = b':';
    pub(crate) const END: u8 = b'\n';
}

impl Adu for AsciiAdu {
    fn pdu_start(&self) -> usize {
        HEAD
    }

    fn frame_len(&self, pdu_len: usize) -> usize {
        HEAD + 2 * pdu_len + TAIL
    }

    fn route(&self, envelope: &Envelope) -> Result<Route, Refusal> {
        RtuAdu.route(envelope)
    }

    fn wrap(&self, header: Header, frame: &mut [u8]) {
        let Some((head, rest)) = frame.split_first_chunk_mut::<HEAD>() else {
            return;
        };
        let Some((body, tail)) = rest.split_last_chunk_mut::<TAIL>() else {
            return;
        };
        let mut sum = header.unit;
        // The last byte goes first, so that no digit lands on a byte that is still to be read.
        for index in (0..body.len() / 2).rev() {
            let byte = body.get(index).copied().unwrap_or(0);
            sum = sum.wrapping_add(byte);
            if let Some(pair) = body.as_chunks_mut().0.get_mut(index) {
                *pair = digits(byte);
            }
        }
        let ([a, b], [c, d]) = (digits(header.unit), digits(sum.wrapping_neg()));
        (*head, *tail) = ([Self::START, a, b], [c, d, b'\r', Self::END]);
    }

    fn check(&self, frame: &[u8]) -> Result<Header, Symptom> {
        let text = match frame {
            [Self::START, text @ .., b'\r', Self::END] => text,
            [Self::START, .., Self::END] => return Err(Symptom::Noise),
            [Self::START, ..] => return Err(Symptom::CutShort),
            _ => return Err(Symptom::Noise),
        };
        let (pairs @ [unit, _function, _lrc, ..], []) = text.as_chunks() else {
            return Err(Symptom::CutShort);
        };
        let sum = (pairs.iter()).try_fold(0_u8, |sum, pair| Some(sum.wrapping_add(byte(pair)?)));
        match (sum, byte(unit)) {
            _ if frame.len() > MAX_ASCII_FRAME => Err(Symptom::TooLong),
            (Some(0), Some(unit)) => Ok(Header {
                unit,
                transaction: 0,
            }),
            (Some(_), _) => Err(Symptom::BadLrc),
            (None, _) => Err(Symptom::Noise),
        }
    }

    fn unwrap<'a>(&self, frame: &'a mut [u8]) -> &'a [u8] {
        let end = frame.len().saturating_sub(TAIL);
        let body = frame.get_mut(HEAD..end).unwrap_or_default();
        let len = body.len() / 2;
        for index in 0..len {
            let value = body.as_chunks().0.get(index).and_then(byte);
            if let (Some(slot), Some(value)) = (body.get_mut(index), value) {
                *slot = value;
            }
        }
        body.get(..len).unwrap_or_default()
    }

    fn room<'a>(&self, buffer: &'a mut [u8]) -> &'a mut [u8] {
        let len = (buffer.len().saturating_sub(HEAD + TAIL) / 2).min(MAX_PDU);
        buffer.get_mut(HEAD..HEAD + len).unwrap_or_default()
    }
}

fn digits(byte: u8) -> [u8; 2] {
    let digit = |nibble: u8| nibble + if nibble < 10 { b'0' } else { b'A' - 10 };
    [digit(byte >> 4), digit(byte & 0xF)]
}

/// The standard has capitals only, but some devices send small letters.
fn byte(&[high, low]: &[u8; 2]) -> Option<u8> {
    let nibble = |digit| char::from(digit).to_digit(16);
    Some((nibble(high)? << 4 | nibble(low)?) as u8)
}

/// ASCII framing: a unit id, the PDU and an LRC as a line of hex digits, on a serial line.
///
/// A frame is one byte longer than twice its RTU frame, so the buffers of a
/// [`Client`](super::Client) need [`MAX_ASCII_FRAME`] bytes to hold any request.
#[derive(Clone, Debug)]
pub struct Ascii {
    character: CharacterTime,
    echoes: bool,
    /// Whether the request has yet to come back.
    is_echo_due: bool,
    /// Bytes of the current frame in the inbox; 0 between frames.
    held: u16,
}

impl Ascii {
    /// The framing for a serial line at that baud rate, with the standard's 10 bits to a character,
    /// as in 7E1 and 8N1. A rate under 50 counts as 50.
    pub const fn new(baud: u32) -> Self {
        Self::with_character_bits(baud, 10)
    }

    /// As [`new`](Self::new), for another length of character, 10 to 12: the start bit, the data
    /// bits, the parity bit and the stop bits.
    pub const fn with_character_bits(baud: u32, bits: u8) -> Self {
        Self {
            character: CharacterTime::new(baud, bits),
            echoes: false,
            is_echo_due: false,
            held: 0,
        }
    }

    /// Says whether the adapter hears its own transmission, as [`Rtu::with_echo`](super::Rtu::with_echo) does.
    #[must_use]
    pub const fn with_echo(mut self, echoes: bool) -> Self {
        self.echoes = echoes;
        self
    }

    pub(crate) const fn echoes(&self) -> bool {
        self.echoes
    }

    /// Takes one byte. Returns the length of the PDU if that completes the reply.
    fn add(&mut self, byte: u8, awaited: &mut Awaited<'_>) -> Result<Option<u8>, Symptom> {
        match (byte, self.held) {
            (AsciiAdu::START, 0) => {}
            (AsciiAdu::START, _) => {
                awaited.dropped.note(Symptom::CutShort);
                self.held = 0;
            }
            (_, 0) => return Err(Symptom::Noise),
            _ => {}
        }
        let held = mem::take(&mut self.held);
        let slot = awaited.inbox.get_mut(usize::from(held));
        *slot
            .filter(|_| usize::from(held) < MAX_ASCII_FRAME)
            .ok_or(Symptom::TooLong)? = byte;
        if byte == AsciiAdu::END {
            return self.judge(usize::from(held) + 1, awaited);
        }
        self.held = held + 1;
        Ok(None)
    }

    /// Returns the length of the PDU if the first `len` bytes of the inbox are the reply.
    fn judge(&mut self, len: usize, awaited: &mut Awaited<'_>) -> Result<Option<u8>, Symptom> {
        let frame = awaited.inbox.get_mut(..len).unwrap_or_default();
        let is_request = frame == awaited.sent;
        if self.is_echo_due {
            // Whatever comes before the echo is older than the request.
            self.is_echo_due = !is_request;
            return is_request.then_some(None).ok_or(Symptom::Noise);
        }
        let (header, request) = (AsciiAdu.check(frame)?, AsciiAdu.check(awaited.sent)?);
        if !AsciiAdu.answers(header, request, awaited.dropped) {
            return Ok(None);
        }
        let function = awaited
            .sent
            .get(HEAD..)
            .and_then(<[u8]>::first_chunk)
            .and_then(byte);
        let pdu = AsciiAdu.unwrap(frame);
        match function {
            Some(function) if awaited.expected.matches(function, pdu) => Ok(Some(pdu.len() as u8)),
            _ if is_request => Err(Symptom::OwnRequest),
            _ => Err(Symptom::WrongShape),
        }
    }
}

impl Sealed for Ascii {}

impl Framing for Ascii {
    const IDENTIFIES_REPLIES: bool = false;
    const IS_SOCKET: bool = false;

    fn adu() -> impl Adu {
        AsciiAdu
    }

    fn begin(&mut self, _: &mut [u8]) {
        (self.is_echo_due, self.held) = (self.echoes, 0);
    }

    fn receive(&mut self, bytes: &[u8], awaited: Option<Awaited<'_>>) -> Received {
        let Some(mut awaited) = awaited else {
            return Received::Nothing;
        };
        for byte in bytes {
            match self.add(*byte, &mut awaited) {
                Ok(Some(len)) => return Received::Reply(len),
                Ok(None) => {}
                Err(symptom) => awaited.dropped.note(symptom),
            }
        }
        Received::Nothing
    }

    fn give_up(&mut self, _: &[u8], _: &[u8], dropped: &mut Dropped) {
        if self.is_echo_due {
            dropped.note(Symptom::NoEcho);
        }
        if self.held > 0 {
            dropped.note(Symptom::CutShort);
        }
    }

    fn wire_time(&self, bytes: usize) -> u32 {
        self.character.times(bytes)
    }

    /// ASCII frames need no gap, but the device that spoke last needs time to let go of the line.
    fn gap(&self, tenths: u8) -> u32 {
        self.character.gap(tenths)
    }
}
