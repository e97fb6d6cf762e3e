//! Partial reads, which give each value or the reason for its absence.

mod items;
mod read;
mod search;

pub use items::{Partial, PartialReading, PartialSelection};
pub use read::PartialRead;
