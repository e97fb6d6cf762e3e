//! Decodes, parses and checks a value by its descriptor, without its Rust type.

mod any_value;
mod check;
#[cfg(feature = "defmt")]
mod defmt;
mod fields;
mod initial;
mod names;
mod parse;
mod parse_field;
#[cfg(feature = "serde")]
mod serde;

pub use any_value::{AnyValue, Elements};
pub use fields::Fields;
pub use names::same_name;
pub use parse::parse_integer;
