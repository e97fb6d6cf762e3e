//! The file of a backup: a CSV table with a row for each setting.
//!
//! ```csv
//! name,value,unit,code,description
//! (format),1,,,A regbus backup
//! (device),n700,,,Hyundai N700 inverter
//! acceleration_time,12.5,s,F007,Acceleration ramp time
//! (end),,,,
//! ```
//!
//! The text of a value is that of `regbus::backup::Saved`, which this crate cannot name.

mod read;
mod render;

pub use read::read;
pub use render::render;

/// The format that is written, and the newest that can be read.
const FORMAT: u32 = 1;

// These rows are no settings, and no setting's name has a parenthesis. They lie within the table,
// where a spreadsheet keeps them with the rest.
const FORMAT_ROW: &str = "(format)";
const DEVICE_ROW: &str = "(device)";
/// Its absence shows that a file was cut short.
const END_ROW: &str = "(end)";
