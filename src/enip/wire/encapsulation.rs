//! The frames on a TCP connection.

use super::{Reader, Writer};

/// Bytes in a header.
pub(crate) const HEADER: usize = 24;

/// The body of RegisterSession, both ways: protocol version 1, and no options.
pub(crate) const REGISTRATION: [u8; 4] = [1, 0, 0, 0];

pub(crate) mod command {
    pub(crate) const NOP: u16 = 0x0000;
    pub(crate) const LIST_SERVICES: u16 = 0x0004;
    pub(crate) const LIST_IDENTITY: u16 = 0x0063;
    pub(crate) const LIST_INTERFACES: u16 = 0x0064;
    pub(crate) const REGISTER_SESSION: u16 = 0x0065;
    pub(crate) const UNREGISTER_SESSION: u16 = 0x0066;
    pub(crate) const SEND_RR_DATA: u16 = 0x006F;
    pub(crate) const SEND_UNIT_DATA: u16 = 0x0070;
}

pub(crate) mod status {
    pub(crate) const SUCCESS: u32 = 0x00;
    pub(crate) const INVALID_COMMAND: u32 = 0x01;
    pub(crate) const INSUFFICIENT_MEMORY: u32 = 0x02;
    pub(crate) const INCORRECT_DATA: u32 = 0x03;
    pub(crate) const INVALID_SESSION_HANDLE: u32 = 0x64;
    pub(crate) const INVALID_LENGTH: u32 = 0x65;
    pub(crate) const UNSUPPORTED_PROTOCOL_REVISION: u32 = 0x69;
}

/// A frame's header, without the length, which follows from the body.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) command: u16,
    pub(crate) session: u32,
    pub(crate) status: u32,
    /// The sender context: the originator's own bytes, which the target sends back.
    pub(crate) context: [u8; 8],
    /// The option flags. A frame with any option set is to be dropped.
    pub(crate) options: u32,
}

impl Header {
    /// Writes the whole frame, with the body that `body` writes.
    pub(crate) fn encode(&self, out: &mut Writer<'_>, body: impl FnOnce(&mut Writer<'_>)) {
        let mut rest = [0; HEADER - 4];
        Writer::fill(&mut rest, |out| {
            out.u32(self.session).u32(self.status);
            out.bytes(&self.context).u32(self.options);
        });
        out.u16(self.command).sized(&rest, |out| body(out));
    }

    /// The header at the start of `bytes`, and the length that it announces for the body.
    pub(crate) fn decode(bytes: &[u8]) -> Option<(Self, usize)> {
        let mut bytes = Reader(bytes);
        let (command, len) = (bytes.u16()?, bytes.u16()?);
        let header = Self {
            command,
            session: bytes.u32()?,
            status: bytes.u32()?,
            context: bytes.array()?,
            options: bytes.u32()?,
        };
        Some((header, len.into()))
    }
}

/// Cuts a stream into frames.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deframer {
    header: [u8; HEADER],
    /// Bytes of the current frame so far.
    len: usize,
}

impl Deframer {
    pub(crate) const fn new() -> Self {
        Self {
            header: [0; HEADER],
            len: 0,
        }
    }

    /// Takes `bytes` up to the end of one frame, and returns its header and the length of its body
    /// if it got there. As much of the body as fits is stored in `body`.
    pub(crate) fn push(&mut self, bytes: &mut &[u8], body: &mut [u8]) -> Option<(Header, usize)> {
        let slots = self.header.get_mut(self.len..).unwrap_or_default();
        self.len += take(bytes, slots.len(), slots);
        let (header, len) = self.header()?;
        let got = self.len - HEADER;
        self.len += take(bytes, len - got, body.get_mut(got..).unwrap_or_default());
        (self.len == HEADER + len).then(|| {
            self.len = 0;
            (header, len)
        })
    }

    /// The header of a frame whose body is still to come.
    pub(crate) fn header(&self) -> Option<(Header, usize)> {
        Header::decode(self.header.get(..self.len).unwrap_or(&self.header))
    }

    pub(crate) const fn is_inside_frame(&self) -> bool {
        self.len != 0
    }
}

/// Takes at most `count` bytes, and copies those for which there are slots.
fn take(bytes: &mut &[u8], count: usize, slots: &mut [u8]) -> usize {
    let taken = bytes
        .split_off(..count.min(bytes.len()))
        .unwrap_or_default();
    let pairs = slots.iter_mut().zip(taken);
    pairs.for_each(|(slot, byte)| *slot = *byte);
    taken.len()
}
