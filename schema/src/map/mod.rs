//! Descriptors, and the conversions between values and their *raw form*: a value's elements,
//! packed little-endian.

mod descriptor;
mod dynamic;
pub mod number;
pub mod raw;

pub use descriptor::*;
pub use dynamic::{AnyValue, Elements, Fields, parse_integer, same_name};
pub use raw::text::WideText;
