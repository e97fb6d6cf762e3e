//! The connection manager's services. "Output" is from originator to target; "input" is back.

use super::{
    Reader, Writer,
    path::{Path, class},
    router::{Request, service},
};

pub(crate) const PATH: Path = Path::object(class::CONNECTION_MANAGER, 1);

/// How long routers may spend on the request: 5 ticks of 1024 ms.
const ROUTING_TIME: [u8; 2] = [0x0A, 0x05];

pub(crate) mod transport {
    /// Class 1, cyclic.
    pub(crate) const CYCLIC: u8 = 0x01;
    /// Class 3, triggered by the application, with the target as the server.
    pub(crate) const EXPLICIT: u8 = 0xA3;
}

/// What tells a connection from all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Triad {
    pub(crate) connection_serial: u16,
    pub(crate) vendor_id: u16,
    pub(crate) originator_serial: u32,
}

impl Triad {
    fn encode(self, out: &mut Writer<'_>) {
        out.u16(self.connection_serial).u16(self.vendor_id);
        out.u32(self.originator_serial);
    }

    fn decode(data: &mut Reader<'_>) -> Option<Self> {
        Some(Self {
            connection_serial: data.u16()?,
            vendor_id: data.u16()?,
            originator_serial: data.u32()?,
        })
    }

    /// Writes the data of the reply to a Forward_Close, and of a refusal of either service.
    pub(crate) fn encode_reply(self, out: &mut Writer<'_>) {
        self.encode(out);
        out.u16(0);
    }
}

/// One direction of a connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Direction {
    /// The connection id. On a point-to-point connection the receiver chooses it, so a request's
    /// output id is unused.
    pub(crate) id: u32,
    /// Microseconds between packets.
    pub(crate) interval: u32,
    /// Bytes in a packet, with the sequence count and any run/idle header.
    pub(crate) size: u16,
    /// The top seven bits of the network parameters: the constants of this type.
    pub(crate) flags: u16,
}

impl Direction {
    pub(crate) const KIND: u16 = 0x6000;
    pub(crate) const POINT_TO_POINT: u16 = 0x4000;
    pub(crate) const SCHEDULED: u16 = 0x0800;
    pub(crate) const VARIABLE: u16 = 0x0200;

    /// The bits of the size in a Forward_Open that is not large.
    const SIZE: u16 = 0x01FF;

    fn encode(self, out: &mut Writer<'_>, is_large: bool) {
        out.u32(self.interval);
        if is_large {
            out.u16(self.size).u16(self.flags);
        } else {
            out.u16(self.flags | self.size & Self::SIZE);
        }
    }

    fn decode(data: &mut Reader<'_>, id: u32, is_large: bool) -> Option<Self> {
        let (interval, low) = (data.u32()?, data.u16()?);
        let (size, flags) = if is_large {
            (low, data.u16()?)
        } else {
            (low & Self::SIZE, low)
        };
        Some(Self {
            id,
            interval,
            size,
            flags: flags & !Self::SIZE,
        })
    }
}

/// Forward_Open or Large_Forward_Open, up to the connection path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ForwardOpen {
    pub(crate) is_large: bool,
    pub(crate) triad: Triad,
    /// The timeout multiplier, as [`timeout`] uses it.
    pub(crate) multiplier: u8,
    pub(crate) output: Direction,
    pub(crate) input: Direction,
    pub(crate) transport: u8,
}

impl ForwardOpen {
    pub(crate) const MAX_MULTIPLIER: u8 = 7;

    /// Writes the whole request to the message router. `path` writes the connection path's
    /// segments.
    pub(crate) fn encode(&self, out: &mut Writer<'_>, path: impl FnOnce(&mut Writer<'_>)) {
        let service = if self.is_large {
            service::LARGE_FORWARD_OPEN
        } else {
            service::FORWARD_OPEN
        };
        Request::encode_head(out, service, PATH);
        out.bytes(&ROUTING_TIME);
        out.u32(self.output.id).u32(self.input.id);
        self.triad.encode(out);
        out.u32(self.multiplier.into());
        self.output.encode(out, self.is_large);
        self.input.encode(out, self.is_large);
        out.u8(self.transport).words(&[], |out| path(out));
    }

    /// Reads the request's data, and also returns the connection path's segments.
    pub(crate) fn decode(data: &[u8], is_large: bool) -> Option<(Self, &[u8])> {
        let mut data = Reader(data);
        let (_routing_time, output_id, input_id) = (data.u16()?, data.u32()?, data.u32()?);
        let request = Self {
            is_large,
            triad: Triad::decode(&mut data)?,
            multiplier: data.u32()? as u8,
            output: Direction::decode(&mut data, output_id, is_large)?,
            input: Direction::decode(&mut data, input_id, is_large)?,
            transport: data.u8()?,
        };
        Some((request, data.words()?))
    }
}

/// Microseconds of silence that end a connection: 4 intervals, doubled `multiplier` times.
pub(crate) const fn timeout(interval: u32, multiplier: u8) -> u64 {
    (interval as u64 * 4).unbounded_shl(multiplier as u32)
}

/// The data of the reply to a Forward_Open that succeeded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Opened {
    pub(crate) output_id: u32,
    pub(crate) input_id: u32,
    pub(crate) triad: Triad,
    /// The actual intervals, in microseconds.
    pub(crate) output_interval: u32,
    pub(crate) input_interval: u32,
}

impl Opened {
    pub(crate) fn encode(&self, out: &mut Writer<'_>) {
        out.u32(self.output_id).u32(self.input_id);
        self.triad.encode(out);
        out.u32(self.output_interval).u32(self.input_interval);
        out.u16(0);
    }

    /// Reads the reply's data, and passes over the application's reply, which follows these fields.
    pub(crate) fn decode(data: &[u8]) -> Option<Self> {
        let mut data = Reader(data);
        Some(Self {
            output_id: data.u32()?,
            input_id: data.u32()?,
            triad: Triad::decode(&mut data)?,
            output_interval: data.u32()?,
            input_interval: data.u32()?,
        })
    }
}

/// Forward_Close, up to the connection path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ForwardClose {
    pub(crate) triad: Triad,
}

impl ForwardClose {
    /// Writes the whole request to the message router. `path` writes the connection path's
    /// segments.
    pub(crate) fn encode(&self, out: &mut Writer<'_>, path: impl FnOnce(&mut Writer<'_>)) {
        Request::encode_head(out, service::FORWARD_CLOSE, PATH);
        out.bytes(&ROUTING_TIME);
        self.triad.encode(out);
        out.words(&[0], |out| path(out));
    }

    /// Reads the request's data. The triad alone finds the connection, so the path is not read.
    pub(crate) fn decode(data: &[u8]) -> Option<Self> {
        let triad = Triad::decode(&mut Reader(data.get(ROUTING_TIME.len()..)?))?;
        Some(Self { triad })
    }
}
