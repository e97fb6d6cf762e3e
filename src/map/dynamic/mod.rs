//! Registers that are chosen at run time, by descriptor.

mod entry;
mod field;
mod lookup;
mod reading;

use super::AnyValue;

pub use entry::{BlockEntry, ConnectionEntry, Entry};
pub use reading::{Reading, Setting};
