//! The content of a backup's file.

use std::fmt::Display;
use std::io;

use regbus_schema::map::Descriptor;
use serde::Serialize;

use super::{DEVICE_ROW, END_ROW, FORMAT, FORMAT_ROW};
use crate::sheet::guarded;

/// The fields are the file's columns, in their order.
#[derive(Default, Serialize)]
struct Line {
    name: String,
    value: String,
    unit: String,
    code: String,
    description: String,
}

/// Returns the backup of the device with that name and title. Each setting is a name, a value and
/// their row.
pub fn render<'a>(
    device: &str,
    title: &str,
    settings: impl IntoIterator<Item = (impl Display, impl Display, &'a Descriptor)>,
) -> io::Result<Vec<u8>> {
    let line = |name: &dyn Display, value: &dyn Display, description| Line {
        name: name.to_string(),
        value: value.to_string(),
        description: guarded(description),
        ..Line::default()
    };
    let head = [
        line(&FORMAT_ROW, &FORMAT, "A regbus backup"),
        line(&DEVICE_ROW, &device, title),
    ];
    let settings = settings.into_iter().map(|(name, value, row)| Line {
        unit: guarded(row.encoding.unit),
        code: guarded(row.code.unwrap_or_default()),
        ..line(&name, &value, row.description)
    });
    let lines = head
        .into_iter()
        .chain(settings)
        .chain([line(&END_ROW, &"", "")]);
    // This quotes the cells with a semicolon, at which some spreadsheets would split them.
    let mut writer = csv::WriterBuilder::new()
        .comment(Some(b';'))
        .from_writer(Vec::new());
    for line in lines {
        writer.serialize(line)?;
    }
    writer.into_inner().map_err(csv::IntoInnerError::into_error)
}
