//! A spec as plain data.
//!
//! Generated code builds each struct with its `new` and then sets fields, so that a field added
//! later breaks no code that was generated earlier.

mod address;
mod device;
mod dialect;
mod encoding;
mod register;
mod scalar;
mod words;

pub use address::{CipPath, Order, Repeat, Span, Table};
pub use device::{BlockDescriptor, ConnectionDescriptor, DeviceFacts, Parity};
pub use dialect::{Cause, Dialect, ExceptionCode};
pub use encoding::{Encoding, Field, Kind, LayoutKind, Member, Missing, Part, Variant};
pub use register::{Access, Alias, BitPattern, Confidence, Descriptor};
pub use scalar::Scalar;
pub use words::Word;
