//! The common packet format: a count, then items that each have a type and a length.
//!
//! Bytes after the counted items are ignored: OpENer sends an item more than it counts.

use core::net::{Ipv4Addr, SocketAddrV4};

use super::{Reader, Writer};

pub(crate) mod kind {
    pub(crate) const NULL_ADDRESS: u16 = 0x0000;
    pub(crate) const IDENTITY: u16 = 0x000C;
    pub(crate) const CONNECTED_ADDRESS: u16 = 0x00A1;
    pub(crate) const CONNECTED_DATA: u16 = 0x00B1;
    pub(crate) const UNCONNECTED_DATA: u16 = 0x00B2;
    pub(crate) const SERVICES: u16 = 0x0100;
    pub(crate) const OUTPUT_SOCKET: u16 = 0x8000;
    pub(crate) const INPUT_SOCKET: u16 = 0x8001;
    pub(crate) const SEQUENCED_ADDRESS: u16 = 0x8002;
}

const AF_INET: [u8; 2] = [0, 2];

pub(crate) fn encode_item(out: &mut Writer<'_>, kind: u16, data: impl FnOnce(&mut Writer<'_>)) {
    out.u16(kind).sized(&[], |out| data(out));
}

/// Takes one item, and returns its type and data.
pub(crate) fn decode_item<'a>(bytes: &mut Reader<'a>) -> Option<(u16, Reader<'a>)> {
    Some((bytes.u16()?, Reader(bytes.sized()?)))
}

/// Writes a socket address, the only big-endian field of EtherNet/IP.
pub(super) fn encode_socket(out: &mut Writer<'_>, socket: SocketAddrV4) {
    out.bytes(&AF_INET).bytes(&socket.port().to_be_bytes());
    out.bytes(&socket.ip().octets()).bytes(&[0; 8]);
}

/// Takes a socket address, and ignores its family, which some devices send little-endian.
pub(super) fn decode_socket(bytes: &mut Reader<'_>) -> Option<SocketAddrV4> {
    bytes.u16()?;
    let port = u16::from_be_bytes(bytes.array()?);
    let ip = Ipv4Addr::from(bytes.array::<4>()?);
    bytes.bytes(8)?;
    Some(SocketAddrV4::new(ip, port))
}

/// The body of SendRRData.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Unconnected<'a> {
    /// A request to the message router, or its reply.
    pub(crate) message: &'a [u8],
    /// In the reply to a Forward_Open: where the target takes class 1 packets.
    pub(crate) output_socket: Option<SocketAddrV4>,
    /// In a Forward_Open: where the originator takes class 1 packets.
    pub(crate) input_socket: Option<SocketAddrV4>,
}

impl<'a> Unconnected<'a> {
    /// Bytes before the message.
    pub(crate) const OVERHEAD: usize = 16;

    pub(crate) fn encode(&self, out: &mut Writer<'_>) {
        let sockets = [
            (kind::OUTPUT_SOCKET, self.output_socket),
            (kind::INPUT_SOCKET, self.input_socket),
        ];
        let sockets = sockets
            .into_iter()
            .filter_map(|(kind, socket)| Some((kind, socket?)));
        encode_preamble(out, 2 + sockets.clone().count() as u16);
        encode_item(out, kind::NULL_ADDRESS, |_| {});
        encode_item(out, kind::UNCONNECTED_DATA, |out| {
            out.bytes(self.message);
        });
        for (kind, socket) in sockets {
            encode_item(out, kind, |out| encode_socket(out, socket));
        }
    }

    pub(crate) fn decode(body: &'a [u8]) -> Option<Self> {
        let mut body = Reader(body);
        let more = decode_preamble(&mut body)?.checked_sub(2)?;
        let (kind::NULL_ADDRESS, Reader([])) = decode_item(&mut body)? else {
            return None;
        };
        let (kind::UNCONNECTED_DATA, Reader(message)) = decode_item(&mut body)? else {
            return None;
        };
        let mut packet = Self {
            message,
            ..Self::default()
        };
        for _ in 0..more {
            let (kind, mut item) = decode_item(&mut body)?;
            match kind {
                kind::OUTPUT_SOCKET => packet.output_socket = Some(decode_socket(&mut item)?),
                kind::INPUT_SOCKET => packet.input_socket = Some(decode_socket(&mut item)?),
                _ => {}
            }
        }
        Some(packet)
    }
}

/// The body of SendUnitData: one message on a class 3 connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Connected<'a> {
    /// The connection id for the message's direction.
    pub(crate) connection: u32,
    /// The sequence count. A reply repeats its request's.
    pub(crate) sequence: u16,
    pub(crate) message: &'a [u8],
}

impl<'a> Connected<'a> {
    /// Bytes before the message.
    pub(crate) const OVERHEAD: usize = 22;

    pub(crate) fn encode(&self, out: &mut Writer<'_>) {
        encode_preamble(out, 2);
        encode_item(out, kind::CONNECTED_ADDRESS, |out| {
            out.u32(self.connection);
        });
        encode_item(out, kind::CONNECTED_DATA, |out| {
            out.u16(self.sequence).bytes(self.message);
        });
    }

    pub(crate) fn decode(body: &'a [u8]) -> Option<Self> {
        let mut body = Reader(body);
        let count = decode_preamble(&mut body)?;
        let (2, (kind::CONNECTED_ADDRESS, mut address), (kind::CONNECTED_DATA, mut data)) =
            (count, decode_item(&mut body)?, decode_item(&mut body)?)
        else {
            return None;
        };
        let packet = Self {
            connection: address.u32()?,
            sequence: data.u16()?,
            message: data.0,
        };
        address.end(packet)
    }
}

/// Writes the interface, which is CIP; no timeout, since CIP has its own; and the count of items.
fn encode_preamble(out: &mut Writer<'_>, items: u16) {
    out.u32(0).u16(0).u16(items);
}

fn decode_preamble(body: &mut Reader<'_>) -> Option<u16> {
    let (interface, _timeout, items) = (body.u32()?, body.u16()?, body.u16()?);
    (interface == 0).then_some(items)
}
