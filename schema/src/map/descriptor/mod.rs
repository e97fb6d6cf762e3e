//! A spec as plain data.
//!
//! Generated code writes each struct as a literal that ends in `..EMPTY`, so a field that is added
//! later breaks no code that users have committed. The values of `EMPTY` therefore never change.
//! `#[non_exhaustive]` would forbid such literals, and a hidden field stands in for it.

mod address;
mod device;
mod dialect;
mod encoding;
mod exponent;
mod missing;
mod register;
mod scalar;
mod words;

pub use address::{CipPath, Order, Repeat, Span, Table};
pub use device::{BlockDescriptor, ConnectionDescriptor, DeviceFacts, Parity};
pub use dialect::{Cause, Dialect, ExceptionCode};
pub use encoding::{Encoding, Field, Kind, LayoutKind, Member, Part, Variant};
pub use exponent::Exponent;
pub use missing::Missing;
pub use register::{Access, Alias, Backup, BitPattern, Confidence, Descriptor};
pub use scalar::{FieldCoding, Scalar};
pub use words::{RustName, Word};
