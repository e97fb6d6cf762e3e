//! The reply to ListIdentity.

use core::net::{Ipv4Addr, SocketAddrV4};

use super::{
    Reader, Writer,
    items::{decode_item, decode_socket, encode_item, encode_socket, kind},
};
use crate::value::{Text, Version};

const PROTOCOL_VERSION: u16 = 1;

/// What any EtherNet/IP device says of itself, from [`ListIdentity`](crate::enip::ListIdentity).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    /// The address at which the device believes that it listens.
    pub address: SocketAddrV4,
    /// The vendor's number with ODVA.
    pub vendor_id: u16,
    /// The device's CIP profile.
    pub device_type: u16,
    /// The vendor's number for the product.
    pub product_code: u16,
    /// The product's major and minor revision.
    pub revision: Version,
    /// The status word of the device's Identity object.
    pub status: u16,
    /// The serial number, which is unique among the vendor's devices.
    pub serial_number: u32,
    /// The product's name, cut to the 32 characters that CIP allows.
    pub product_name: Text<32>,
    /// The state of the device's Identity object: 3 is operational, and 255 means that it does not
    /// say.
    pub state: u8,
}

impl Identity {
    pub(crate) fn blank() -> Self {
        Self {
            address: SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, 0),
            vendor_id: 0,
            device_type: 0,
            product_code: 0,
            revision: Version::default(),
            status: 0,
            serial_number: 0,
            product_name: Text::default(),
            state: u8::MAX,
        }
    }

    /// Writes the whole body of the reply's frame.
    pub(crate) fn encode(&self, out: &mut Writer<'_>) {
        encode_item(out.u16(1), kind::IDENTITY, |out| {
            let (Version { major, minor, .. }, name) =
                (self.revision, self.product_name.as_bytes());
            encode_socket(out.u16(PROTOCOL_VERSION), self.address);
            out.u16(self.vendor_id).u16(self.device_type);
            out.u16(self.product_code).u8(major as u8).u8(minor as u8);
            out.u16(self.status).u32(self.serial_number);
            out.u8(name.len() as u8).bytes(name).u8(self.state);
        });
    }

    /// Reads a reply's body, and passes over any items after the first, which is always the
    /// identity.
    pub(crate) fn decode(body: &[u8]) -> Option<Self> {
        let mut body = Reader(body);
        let (1.., (kind::IDENTITY, mut item)) = (body.u16()?, decode_item(&mut body)?) else {
            return None;
        };
        let _protocol_version = item.u16()?;
        Some(Self {
            address: decode_socket(&mut item)?,
            vendor_id: item.u16()?,
            device_type: item.u16()?,
            product_code: item.u16()?,
            revision: Version::new(item.u8()?.into(), item.u8()?.into(), 0),
            status: item.u16()?,
            serial_number: item.u32()?,
            product_name: Text::truncated(item.u8().and_then(|len| item.bytes(len.into()))?),
            state: item.u8()?,
        })
    }
}
