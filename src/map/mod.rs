//! Registers, blocks, their descriptors, and the read planner.
//!
//! A device is known in two ways, both generated from its spec:
//!
//! - **Typed:** constants such as [`Register`] and [`Block`], which the compiler checks, and which
//!   cost nothing unless they are used.
//! - **By descriptor:** plain data, from [`DeviceDescriptor`] down. An [`Entry`] found by name is
//!   read and written like a typed constant, with the checks made at run time.
//!
//! Both meet the protocols in a value's *raw form*: its elements packed little-endian.
//!
//! The traits here and in [`access`] are for bounds. Only this crate and generated code implement
//! them, and a later release may add to what they require.

mod assignments;
pub(crate) mod bytes;
mod descriptor;
mod device;
mod dynamic;
mod expected;
mod modifiable;
mod place;
mod planner;
mod reach;
mod refusal;
mod scaled;
mod selection;
mod single;
mod typed;
mod uses;
mod words;

pub use assignments::{Assignments, Writable};
pub use descriptor::DeviceDescriptor;
pub use device::{Device, Is};
pub use dynamic::{BlockEntry, ConnectionEntry, Entry, Reading, Setting};
pub use expected::Mismatch;
pub use modifiable::Modifiable;
pub use reach::{AnyProtocol, Cip, Modbus, Reachable, Reaches};
pub use refusal::Refusal;
#[doc(inline)]
pub use regbus_schema::map::{
    Access, Alias, AnyValue, Backup, BitPattern, BlockDescriptor, Cause, CipPath, Confidence,
    ConnectionDescriptor, Descriptor, Dialect, Elements, Encoding, ExceptionCode, Exponent, Field,
    FieldCoding, Fields, Kind, LayoutKind, Member, Missing, Order, Parity, Part, Repeat, Scalar,
    Span, Table, Variant, WideText,
};
pub use selection::{Readable, Selection};
pub use typed::{
    Allowed, Assignment, Block, Command, Input, Record, Register, Repeated, Row, Unplaced, Value,
    access,
};

pub(crate) use regbus_schema::map::number;
use regbus_schema::map::raw;

pub(crate) use expected::Expected;
pub(crate) use place::{Function, Mapping, Place, Retry, Turn};
pub(crate) use planner::{EachPlace, Fetch, plan};
pub(crate) use raw::extent::Extent;
pub(crate) use reach::Reach;
pub(crate) use scaled::{ExponentPlace, NUMBER_SIZE, Pending, Powers};
pub(crate) use selection::{Places, Visitor, for_tuples};
pub(crate) use single::{Buffer, RawValue, SinglePlace, SingleValue};
pub(crate) use typed::Checked;
pub(crate) use uses::Uses;
pub(crate) use words::{Packing, Words};

/// What generated code needs, by way of `regbus::__private`.
pub(crate) mod generated {
    pub use super::expected::Expected;
    pub use super::reach::Reach;
    pub use super::single::AmountBuffer;
    pub use super::typed::support::*;
    pub use super::uses::Uses;
    #[cfg(feature = "defmt")]
    pub use {super::typed::defmt::*, defmt};
    #[cfg(feature = "serde")]
    pub use {super::typed::serde::*, serde};
}
