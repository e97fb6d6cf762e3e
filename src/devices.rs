//! The devices that ship with regbus, each behind the Cargo feature of its name.

include!(concat!(env!("OUT_DIR"), "/regbus/devices.rs"));

/// A spec's folder name, and the name and content of each of its files.
#[cfg(feature = "std")]
type SpecFiles = (&'static str, &'static [(&'static str, &'static [u8])]);

/// The specs of the built-in devices, for the `regbus` command of this exact version. Its pages
/// show more of a spec than descriptors hold. A program that does not name this links none of it.
#[cfg(feature = "std")]
#[doc(hidden)]
pub const __SPECS: &[SpecFiles] = include!(concat!(env!("OUT_DIR"), "/specs.rs"));

/// Includes the module that `regbus_codegen::build` generated for one of your own devices.
///
/// `regbus::include_device!(meter);` declares `pub mod meter`.
#[macro_export]
macro_rules! include_device {
    ($name:ident) => {
        include!(concat!(
            env!("OUT_DIR"),
            "/regbus/",
            stringify!($name),
            ".rs"
        ));
    };
}
