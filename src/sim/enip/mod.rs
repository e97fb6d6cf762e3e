//! The target side of EtherNet/IP, without I/O.

mod adapter;
mod connection;
mod cyclic;
mod encode;
mod manager;
mod objects;
mod pkw;
mod router;
mod session;
mod status;
mod target;

pub use adapter::Adapter;
pub use session::Session;
