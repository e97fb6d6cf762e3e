//! EtherNet/IP as an originator, without I/O.
//!
//! [`Client`] is the state machine for explicit messages. It reads and writes the same constants as
//! a Modbus client, by their CIP paths, and carries out this module's operations.
//! [`Scanner`] is the one for class 1 I/O on a [`Connection`], which may carry [`Pkw`] requests.
//! [`MultiScanner`] runs many such connections on one UDP socket, and keeps them open.

mod attributes;
mod client;
mod connection;
mod envelope;
mod numbers;
mod operations;
mod pkw;
mod scanner;
mod session;
pub(crate) mod wire;

pub use client::Client;
pub use connection::{Assemblies, CarriesPkw, Connection};
use numbers::VENDOR_ID;
pub use numbers::{TCP_PORT, UDP_PORT};
pub use operations::{Close, KeepAlive, ListIdentity, Reset, Service};
pub use pkw::{Numbering, Pkw, PkwExchange, PkwOperation, PkwRead, PkwWrite};
pub use scanner::{
    AddError, ConnectionHandle, ConnectionKey, Event, Handshake, MultiScanner, ScanEvent,
    ScanSettings, ScanStep, Scanner,
};
pub use session::Messaging;
pub use wire::{identity::Identity, path::Path};

#[cfg(feature = "tcp")]
pub(crate) use {
    client::USUAL_FRAME,
    scanner::{Due, Engine, MAX_PACKET, Sequence},
};
