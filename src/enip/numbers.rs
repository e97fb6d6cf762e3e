//! The port numbers of the standard, and our vendor id.

/// The TCP port on which devices take explicit messages.
pub const TCP_PORT: u16 = 44818;

/// The UDP port of class 1 packets, unless the two ends agree on others.
pub const UDP_PORT: u16 = 2222;

/// The vendor that our connections name. This crate has no ODVA number, and borrows nobody's.
pub(super) const VENDOR_ID: u16 = 0xFFFF;
