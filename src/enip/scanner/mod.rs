//! Class 1 I/O: assemblies that go to and fro on UDP, at a fixed interval.
//!
//! An `Engine` makes and takes one connection's packets, a [`Handshake`] opens or closes it over
//! TCP, and a `Sequence` puts those in order. [`Scanner`] is an engine with its types.
//! [`MultiScanner`] is a table of sequences, each with a client for its handshakes.

mod engine;
mod event;
mod handshake;
mod multi;
mod sequence;
mod settings;
mod single;
mod stream;
mod typed;

pub use event::Event;
pub use handshake::Handshake;
pub use multi::{AddError, ConnectionHandle, ConnectionKey, MultiScanner, ScanEvent, ScanStep};
pub use settings::ScanSettings;
pub use single::Scanner;
#[cfg(feature = "tcp")]
pub(crate) use {
    engine::{Due, Engine, MAX_PACKET},
    sequence::Sequence,
};
