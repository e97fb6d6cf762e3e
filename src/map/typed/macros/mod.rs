//! The trait implementations of generated types, which are the same for every spec.
//!
//! Users commit generated code, so what these macros accept is kept for good, while what they expand
//! to can change. They name everything by its full path, since a spec may have a type called `Result`.

mod bitfield;
mod device;
mod enumeration;
mod record;
pub(super) mod released;

// A user's crate cannot test this crate's features, so the macros that depend on one are defined
// either way.

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde {
    ($($ignored:tt)*) => {};
}

#[cfg(not(feature = "defmt"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __defmt {
    ($($ignored:tt)*) => {};
}
