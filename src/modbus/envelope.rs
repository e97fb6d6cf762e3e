//! What a request expects in reply, and the check that it got that.

use super::function::EXCEPTION;
use crate::{
    exchange::{Dropped, Error, Exception, Station, Symptom},
    map::{Dialect, Refusal},
    value::Bytes,
};

/// What a client must know of a request, besides its bytes.
#[derive(Clone, Copy, Debug)]
pub struct Envelope {
    pub(super) dialect: &'static Dialect,
    /// `None` is broadcast.
    pub(super) unit: Option<u8>,
    /// Of the request's PDU.
    pub(super) len: u8,
    pub(super) reply: Expected,
    pub(super) retry: bool,
}

/// The PDU that answers a request, when it is no exception.
#[derive(Clone, Copy, Debug)]
pub struct Expected {
    pub(super) len: u8,
    pub(super) form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// A byte count, and that many bytes.
    Counted,
    /// The start of the request again, which is all that the caller learns.
    Confirmation,
    /// The start of the request again, which is what the caller is after.
    Echo,
}

impl Expected {
    pub(super) const EXCEPTION_LEN: usize = 2;

    #[inline(always)]
    pub(super) fn counted(bytes: usize) -> Result<Self, Refusal> {
        Self::new(Form::Counted, bytes.saturating_add(2))
    }

    #[inline(always)]
    pub(super) fn new(form: Form, len: usize) -> Result<Self, Refusal> {
        if len > super::MAX_PDU {
            Err(Refusal::TooLong)
        } else {
            Ok(Self {
                len: len as u8,
                form,
            })
        }
    }

    /// The length of the PDU that starts with `start`, if it can still be an answer to `function`.
    #[inline]
    pub(super) fn len_after(self, function: u8, start: &[u8]) -> Option<usize> {
        match *start {
            [first, ..] if first == function | EXCEPTION => Some(Self::EXCEPTION_LEN),
            [first, ..] if first != function => None,
            [_, count, ..] if self.form == Form::Counted && count != self.len.wrapping_sub(2) => {
                None
            }
            _ => Some(self.len.into()),
        }
    }

    #[inline]
    pub(super) fn matches(self, function: u8, reply: &[u8]) -> bool {
        self.len_after(function, reply) == Some(reply.len())
    }
}

impl Envelope {
    pub(super) const NONE: Self = Self {
        dialect: &Dialect::STANDARD,
        unit: None,
        len: 0,
        reply: Expected {
            len: 0,
            form: Form::Confirmation,
        },
        retry: false,
    };

    #[inline(always)]
    pub(super) fn new(station: Station, len: usize, reply: Expected, retry: bool) -> Self {
        Self {
            dialect: station.dialect,
            unit: station.unit,
            len: len as u8,
            reply,
            retry,
        }
    }

    /// The data in a reply that [`Expected::matches`] the request.
    #[inline]
    pub(super) fn open<'a, E>(
        &self,
        request: &[u8],
        reply: &'a [u8],
    ) -> Result<&'a [u8], Error<E>> {
        match (reply, self.reply.form) {
            ([function, code], _) if function & EXCEPTION != 0 => Err(Error::Exception(
                Exception::modbus(*code, self.dialect.exceptions),
            )),
            ([_, _, data @ ..], Form::Counted) => Ok(data),
            ([_, data @ ..], _) => {
                let sent = request.get(1..reply.len()).unwrap_or_default();
                if sent.iter().eq(data) {
                    return Ok(data);
                }
                Err(Error::WrongEcho {
                    sent: Bytes::truncated(sent),
                    received: Bytes::truncated(data),
                })
            }
            ([], _) => Ok(reply),
        }
    }
}

pub(super) fn bad_reply<E>(seen: Symptom) -> Error<E> {
    let mut dropped = Dropped::NOTHING;
    dropped.note(seen);
    Error::BadReply(dropped)
}

impl Station {
    /// The address to send for one in the spec.
    #[inline(always)]
    pub(super) fn address(self, span: crate::map::Span) -> Result<[u8; 2], Refusal> {
        let moved = |address: u16| address.checked_add_signed(self.address_offset);
        moved(span.last)
            .and(moved(span.first))
            .map(u16::to_be_bytes)
            .ok_or(Refusal::AddressOffset)
    }

    #[inline(always)]
    pub(super) fn require(self, function: u8) -> Result<u8, Refusal> {
        if self.dialect.serves(function) {
            Ok(function)
        } else {
            Err(Refusal::Function(function))
        }
    }
}

/// Writes `bytes` at the start of `pdu`, and returns the rest.
#[inline(always)]
pub(super) fn put<const N: usize>(pdu: &mut [u8], bytes: [u8; N]) -> Result<&mut [u8], Refusal> {
    let (start, rest) = pdu.split_first_chunk_mut().ok_or(Refusal::TooLong)?;
    *start = bytes;
    Ok(rest)
}
