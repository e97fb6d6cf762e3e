//! The kinds of link.

use crate::device::Device;

/// A kind of link, with its path or address.
pub enum Route {
    Rtu(String),
    Ascii(String),
    Tcp(String),
    Udp(String),
    RtuOverTcp(String),
    Enip(String),
    /// A simulator in memory, by RTU frames.
    SimRtu,
    /// A simulator in memory, by ASCII frames.
    SimAscii,
    /// A simulator in memory, by Modbus TCP frames.
    SimTcp,
}

impl Route {
    /// The link of `--sim`. Modbus TCP keeps the unit id 255 for a device that is itself on the
    /// network, and not behind a gateway.
    pub const fn simulated(device: Device) -> Self {
        match (device.tcp_unit, device.data_bits) {
            (255, _) => Self::SimTcp,
            (_, 7) => Self::SimAscii,
            _ => Self::SimRtu,
        }
    }

    /// Whether the link's frames are RTU or ASCII, with a serial line's unit ids and broadcast.
    pub fn is_serial_line(&self) -> bool {
        matches!(
            self,
            Self::Rtu(_) | Self::Ascii(_) | Self::RtuOverTcp(_) | Self::SimRtu | Self::SimAscii
        )
    }

    pub fn is_serial_port(&self) -> bool {
        matches!(self, Self::Rtu(_) | Self::Ascii(_))
    }

    /// Whether the link is a TCP connection.
    pub fn is_connection(&self) -> bool {
        matches!(
            self,
            Self::Tcp(_) | Self::RtuOverTcp(_) | Self::Enip(_) | Self::SimTcp
        )
    }
}
