//! Turns CSV register tables into the typed `regbus` API.
//!
//! Call [`build`] from `build.rs`, and take the result in with `regbus::include_device!`. [`Spec`]
//! checks a spec and gives its code outside a build script.
//!
//! The feature `cli` adds what the `regbus` command needs. That part serves the command of this
//! exact version, and may change in any release.

#![forbid(unsafe_code)]

#[cfg(feature = "cli")]
pub mod backup;
mod build;
mod cell;
mod check;
#[cfg(feature = "cli")]
pub mod diff;
mod emit;
#[cfg(feature = "cli")]
pub mod import;
mod limits;
mod lower;
#[doc(hidden)]
pub mod model;
mod names;
mod range;
mod read;
mod report;
mod served;
mod sheet;
mod source;
mod spec;

pub use build::{build, build_with_server};
// For the build script of `regbus`, which names this crate's exact version.
#[doc(hidden)]
pub use build::build_by_feature;
#[cfg(feature = "cli")]
pub use emit::page;
pub use report::{Error, Warning};
#[cfg(feature = "cli")]
pub use sheet::guarded;
pub use spec::Spec;
