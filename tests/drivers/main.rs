//! The drivers, on a mock UART, on loopback and on a pty pair.
//!
//! The tests in `both` are compiled twice, for the blocking and for the async driver.

#![allow(clippy::duplicate_mod)]

mod asynch;
mod blocking;
mod buffered_uart;
#[cfg(target_os = "linux")]
mod cable;
#[path = "../common/mod.rs"]
mod common;
mod device;
mod mock_uart;
mod server;
