//! Drivers: thin loops that join a [`Machine`](crate::exchange::Machine) to a port or a socket.
//!
//! [`blocking`] and [`asynch`] have the same calls. Each has these transports, and a `Transport`
//! trait for your own:
//!
//! | Transport | Feature for [`blocking`] | Feature for [`asynch`] |
//! |---|---|---|
//! | `Tcp`, `Udp` | `tcp`, which is part of `std` | `tokio-tcp`, which is part of `tokio` |
//! | `Serial` | `std` | `tokio` |
//! | `Uart` | `embedded-io` | `embedded-io-async` |
//! | `Simulated` | `std` | `std` |
//!
//! With `Tcp`, `Bus::enip` speaks EtherNet/IP, and its `scan` gives a `Cyclic` for class 1 I/O.
//! `MultiScanner` runs many class 1 connections on one socket.

#[cfg(any(feature = "std", feature = "tokio-tcp"))]
mod accept;
pub mod asynch;
pub mod blocking;
mod check;
#[cfg(feature = "tcp")]
mod class1;
#[cfg(feature = "tcp")]
mod cyclic;
#[cfg(feature = "tcp")]
mod datagram;
#[cfg(feature = "tcp")]
mod host;
mod link;
#[cfg(feature = "tcp")]
mod multi;
#[cfg(feature = "std")]
mod ports;
#[cfg(feature = "tcp")]
mod scan;
#[cfg(feature = "std")]
pub mod serve;
mod serving;
#[cfg(feature = "std")]
mod settings;
mod shared;
#[cfg(feature = "std")]
mod simulated;
#[cfg(feature = "tcp")]
mod socket;
mod tap;
#[cfg(any(feature = "embedded-io", feature = "embedded-io-async"))]
mod uart;

pub use crate::exchange::traffic::Traffic;
pub use check::CheckError;
pub use link::Arrival;
pub use serving::ServeError;
#[cfg(feature = "std")]
pub use settings::{Rts, SerialSettings};
#[cfg(feature = "tcp")]
pub use shared::host::{HostQueue, Periodic};
#[cfg(feature = "std")]
pub use simulated::Simulated;
pub use tap::Tap;
#[cfg(any(feature = "embedded-io", feature = "embedded-io-async"))]
pub use uart::{DirectionPin, UartError};
