//! Quantities, units, text and time stamps. Nothing here knows a protocol.

mod amount;
mod constant;
#[cfg(feature = "defmt")]
mod defmt;
mod float;
mod integer;
mod quantity;
#[cfg(feature = "serde")]
mod serde;
pub mod units;

pub use amount::Amount;
pub use constant::Constant;
pub use float::Float;
pub use integer::Integer;
pub use quantity::Quantity;
#[doc(inline)]
pub use regbus_schema::value::{
    Bytes, DateTime, Decimal, Real, Text, TimeOfDay, ValueError, Version,
};
pub use units::Unit;

pub(crate) use regbus_schema::value::{Message, Suffix, strip_unit};
