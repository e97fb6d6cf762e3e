//! The values that a descriptor holds or decodes to.

mod bytes;
mod datetime;
mod decimal;
#[cfg(feature = "defmt")]
pub mod defmt;
mod error;
#[cfg(feature = "heapless")]
mod heapless;
mod message;
mod real;
#[cfg(feature = "serde")]
pub mod serde;
mod text;
mod time_of_day;
mod units;
mod version;

pub use bytes::Bytes;
pub use datetime::DateTime;
pub use decimal::Decimal;
pub use error::ValueError;
pub use message::Message;
pub use real::Real;
pub use text::Text;
pub use time_of_day::TimeOfDay;
pub use units::{Suffix, UNITS, strip_unit};
pub use version::Version;

pub(crate) use decimal::nearest;
pub(crate) use text::Escaped;
