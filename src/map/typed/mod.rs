//! The types of generated constants, and the values that go through them.

pub mod access;
mod amounts;
mod block;
mod block_fields;
mod codec;
mod command;
mod constants;
#[cfg(feature = "defmt")]
pub(super) mod defmt;
mod field_table;
mod macros;
mod numbers;
mod record;
mod register;
mod repeated;
mod row;
mod row_place;
#[cfg(feature = "serde")]
pub(super) mod serde;
mod set;
pub(super) mod support;

pub use block::Block;
pub use codec::Input;
pub use command::Command;
pub use record::Record;
pub use register::{Assignment, Register};
pub use repeated::{Repeated, Unplaced};
pub use row::{Allowed, Row, Value};

pub(crate) use constants::Checked;
