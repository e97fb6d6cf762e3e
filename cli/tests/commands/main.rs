//! The `regbus` binary, run as a user runs it.

mod arguments;
mod device_pages;
mod errata;
#[cfg(unix)]
mod every;
#[cfg(unix)]
mod expect;
mod identify;
mod import_diff;
mod list;
mod particular;
mod process;
mod read;
mod released;
#[cfg(unix)]
mod simulate;
mod spec;
mod values;
mod write;
