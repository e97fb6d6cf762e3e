//! Be the device: a typed Modbus server from the same spec as a client, with no allocation.
//!
//! | Type | Job |
//! |---|---|
//! | [`State`] | The device's values, with the spec's defaults |
//! | [`Handler`] | Your program: it answers reads, and accepts or refuses writes and commands |
//! | [`LocalDevice`] | Those two with a unit id |
//! | [`Server`] | One link to the device, without I/O: framing and gaps |
//!
//! The drivers are [`blocking::Port`](crate::io::blocking::Port) and
//! [`asynch::Port`](crate::io::asynch::Port) for a serial line, and for a network
//! `io::serve::local` and `io::asynch::TcpServer`.
//!
//! A device's side is generated on request: by `regbus_codegen::build_with_server`, by
//! `regbus generate --server`, and for the built-in devices by the feature `server`.

mod accepts;
mod addresses;
mod aliases;
mod framing;
mod handler;
mod local;
mod lock;
mod machine;
mod registers;
mod servable;
mod slot;
mod state;
mod values;

pub use crate::modbus::serving::Rejection;
pub use framing::ServerFraming;
pub use handler::{Handler, Read, Write};
pub use local::LocalDevice;
pub use lock::Lock;
pub use machine::{Server, Step};
pub use servable::{Servable, Served};
pub use state::State;

/// What generated code needs, by way of `regbus::__private`.
pub(crate) mod generated {
    pub use super::{
        servable::{Profile, Seed},
        slot::Slot,
    };
}
