//! The types of generated constants, and the values that go through them.

pub mod access;
mod block;
mod block_fields;
mod codec;
mod command;
mod constants;
#[cfg(feature = "defmt")]
pub(super) mod defmt;
mod macros;
mod numbers;
mod register;
mod repeated;
mod row;
#[cfg(feature = "serde")]
pub(super) mod serde;
mod set;
pub(super) mod support;

pub use block::{Block, Record};
pub use codec::{Input, Value};
pub use command::Command;
pub use register::{Assignment, Register};
pub use repeated::{Repeated, Unplaced};
pub use row::{Allowed, Row};

pub(crate) use constants::Checked;
