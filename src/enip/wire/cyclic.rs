//! Class 1 packets, each of which is one UDP datagram.

use super::{
    Reader, Writer,
    items::{decode_item, encode_item, kind},
};

/// Bytes of the sequence count, which a connection's size includes.
pub(crate) const COUNT: usize = 2;

/// Bytes of the run/idle header before an output assembly, which a connection's size includes.
pub(crate) const RUN_IDLE: usize = 4;

/// The run/idle header's bit for "run".
pub(crate) const RUN: u32 = 1;

/// The least time that either end gives the other for its first packet, in microseconds.
pub(crate) const FIRST_PACKET_TIMEOUT: u32 = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Packet {
    /// The connection id for the packet's direction.
    pub(crate) connection: u32,
    /// The sequence number, which grows with every packet.
    pub(crate) sequence: u32,
    /// The sequence count, which changes when the data is new.
    pub(crate) count: u16,
}

impl Packet {
    /// Bytes before the data.
    pub(crate) const OVERHEAD: usize = 20;

    /// Writes the datagram. `data` writes the run/idle header, if this direction has one, and the
    /// assembly.
    pub(crate) fn encode(&self, out: &mut Writer<'_>, data: impl FnOnce(&mut Writer<'_>)) {
        encode_item(out.u16(2), kind::SEQUENCED_ADDRESS, |out| {
            out.u32(self.connection).u32(self.sequence);
        });
        encode_item(out, kind::CONNECTED_DATA, |out| data(out.u16(self.count)));
    }

    /// The header and the data of the packet in a datagram.
    pub(crate) fn decode(datagram: &[u8]) -> Option<(Self, &[u8])> {
        let mut bytes = Reader(datagram);
        let items = bytes.u16()?;
        let (2, (kind::SEQUENCED_ADDRESS, mut address), (kind::CONNECTED_DATA, mut data)) =
            (items, decode_item(&mut bytes)?, decode_item(&mut bytes)?)
        else {
            return None;
        };
        let packet = Self {
            connection: address.u32()?,
            sequence: address.u32()?,
            count: data.u16()?,
        };
        address.end((packet, data.0))
    }

    /// Whether this packet was sent after the packet with that sequence number, which may have
    /// wrapped.
    pub(crate) const fn follows(&self, sequence: u32) -> bool {
        self.sequence.wrapping_sub(sequence).cast_signed() > 0
    }
}
