//! The kinds of link.

use crate::device::Device;

/// A kind of link, with its path or address.
pub enum Route {
    Rtu(String),
    Tcp(String),
    RtuOverTcp(String),
    Enip(String),
    /// A simulator in memory, by RTU frames.
    SimRtu,
    /// A simulator in memory, by Modbus TCP frames.
    SimTcp,
}

impl Route {
    /// The link of `--sim`. Modbus TCP keeps the unit id 255 for a device that is itself on the
    /// network, and not behind a gateway.
    pub const fn simulated(device: Device) -> Self {
        match device.tcp_unit {
            255 => Self::SimTcp,
            _ => Self::SimRtu,
        }
    }

    /// Whether the link's frames are RTU, with a serial line's unit ids and broadcast.
    pub fn is_serial_line(&self) -> bool {
        matches!(self, Self::Rtu(_) | Self::RtuOverTcp(_) | Self::SimRtu)
    }
}
