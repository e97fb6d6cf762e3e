//! Requests to the message router, and its replies.

use super::{Reader, Writer, path::Path};
use crate::exchange::Status;

/// The longest message that needs no large connection.
pub(crate) const MAX_MESSAGE: usize = 504;

/// The bit that is set in the service code of a reply.
pub(crate) const REPLY: u8 = 0x80;

pub(crate) mod service {
    pub(crate) const GET_ATTRIBUTES_ALL: u8 = 0x01;
    pub(crate) const RESET: u8 = 0x05;
    pub(crate) const GET_ATTRIBUTE_SINGLE: u8 = 0x0E;
    pub(crate) const SET_ATTRIBUTE_SINGLE: u8 = 0x10;
    pub(crate) const FORWARD_CLOSE: u8 = 0x4E;
    pub(crate) const FORWARD_OPEN: u8 = 0x54;
    pub(crate) const LARGE_FORWARD_OPEN: u8 = 0x5B;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Request<'a> {
    pub(crate) service: u8,
    /// The path's segments, for [`Path::decode`]. They are kept as bytes, so that a bad path can be
    /// answered.
    pub(crate) path: &'a [u8],
    pub(crate) data: &'a [u8],
}

impl<'a> Request<'a> {
    /// Writes the service and the path, which come before the data.
    pub(crate) fn encode_head(out: &mut Writer<'_>, service: u8, path: Path) {
        out.u8(service).words(&[], |out| path.encode(out));
    }

    pub(crate) fn decode(message: &'a [u8]) -> Option<Self> {
        let mut message = Reader(message);
        Some(Self {
            service: message.u8().filter(|service| service & REPLY == 0)?,
            path: message.words()?,
            data: message.0,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reply<'a> {
    /// The request's service code, without [`REPLY`].
    pub(crate) service: u8,
    /// The device's refusal, or `None` for success.
    pub(crate) refusal: Option<Status>,
    pub(crate) data: &'a [u8],
}

impl<'a> Reply<'a> {
    pub(crate) fn encode(&self, out: &mut Writer<'_>) {
        let general = self.refusal.map_or(0, |status| status.general());
        out.u8(self.service | REPLY).u8(0).u8(general);
        match self.refusal.and_then(|status| status.extended()) {
            Some(extended) => out.u8(1).u16(extended),
            None => out.u8(0),
        }
        .bytes(self.data);
    }

    /// Reads a reply, and keeps only the first word of the additional status.
    pub(crate) fn decode(message: &'a [u8]) -> Option<Self> {
        let mut message = Reader(message);
        let [service, _, general] = message.array()?;
        let extended = Reader(message.words()?).u16();
        (service & REPLY != 0).then_some(Self {
            service: service & !REPLY,
            refusal: (general != 0).then_some(Status::new(general, extended)),
            data: message.0,
        })
    }

    /// The reply's data, unless the device refused.
    pub(crate) fn accepted(self) -> Result<&'a [u8], Status> {
        self.refusal.map_or(Ok(self.data), Err)
    }
}
