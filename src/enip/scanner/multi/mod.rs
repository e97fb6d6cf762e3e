//! The scanner of many connections.

mod event;
mod handle;
mod member;
mod table;

pub use event::{AddError, ScanEvent, ScanStep};
pub use handle::{ConnectionHandle, ConnectionKey};
pub use table::MultiScanner;
