//! EtherNet/IP as an originator, without I/O.
//!
//! [`Client`] is the state machine for explicit messages. It reads and writes the same constants as
//! a Modbus client, by their CIP paths, and carries out this module's operations.
//! [`Scanner`] is the one for class 1 I/O on a [`Connection`], which may carry [`Pkw`] requests.

mod attributes;
mod client;
mod connection;
mod envelope;
mod operations;
mod pkw;
mod scanner;
mod session;
pub(crate) mod wire;

pub use client::Client;
pub use connection::{Assemblies, CarriesPkw, Connection};
pub use operations::{Close, KeepAlive, ListIdentity, Reset, Service};
pub use pkw::{Numbering, Pkw, PkwExchange, PkwOperation, PkwRead, PkwWrite};
pub use scanner::{Event, Handshake, ScanSettings, Scanner};
pub use session::Messaging;
pub use wire::{identity::Identity, path::Path};

#[cfg(feature = "tcp")]
pub(crate) use {client::USUAL_FRAME, scanner::MAX_PACKET};

/// The TCP port on which devices take explicit messages.
pub const TCP_PORT: u16 = 44818;

/// The UDP port of class 1 packets, unless the two ends agree on others.
pub const UDP_PORT: u16 = 2222;

/// The vendor that our connections name. This crate has no ODVA number, and borrows nobody's.
const VENDOR_ID: u16 = 0xFFFF;
