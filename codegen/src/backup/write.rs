//! Writes a backup's file, whole or not at all.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use regbus_schema::map::Descriptor;
use serde::Serialize;

use super::{DEVICE_ROW, END_ROW, FORMAT, FORMAT_ROW};
use crate::report::{Error, Fault};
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

/// Writes the backup of the device with that name and title. Each setting is a name, a value and
/// their row.
///
/// # Errors
///
/// After an error, any earlier file at `path` is as it was.
pub fn write<'a>(
    path: &Path,
    device: &str,
    title: &str,
    settings: impl IntoIterator<Item = (impl Display, impl Display, &'a Descriptor)>,
) -> Result<(), Error> {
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
    let written = table(lines).and_then(|text| replace(path, &text));
    written.map_err(|error| {
        let message = format!("cannot write {}: {error}", path.display());
        Error::new(Fault::new(message, ""))
    })
}

fn table(mut lines: impl Iterator<Item = Line>) -> io::Result<Vec<u8>> {
    // This quotes the cells with a semicolon, at which some spreadsheets would split them.
    let mut writer = csv::WriterBuilder::new()
        .comment(Some(b';'))
        .from_writer(Vec::new());
    lines.try_for_each(|line| writer.serialize(line))?;
    writer.into_inner().map_err(csv::IntoInnerError::into_error)
}

/// Writes a file beside `path`, and gives it that name once it is complete.
fn replace(path: &Path, text: &[u8]) -> io::Result<()> {
    // A rename would replace a symbolic link or a device itself, and would ignore write protection.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&path).ok();
    match &old {
        Some(old) if !old.is_file() => return Err(io::Error::other("it is not a regular file")),
        Some(old) if old.permissions().readonly() => {
            return Err(io::Error::other("it is read-only"));
        }
        _ => {}
    }
    let staged = path.with_file_name(format!(".backup-{}", std::process::id()));
    let mut file = File::create_new(&staged)?;
    let written = old
        .map_or(Ok(()), |old| file.set_permissions(old.permissions()))
        .and_then(|()| file.write_all(text))
        .and_then(|()| file.sync_all());
    drop(file);
    (written.and_then(|()| fs::rename(&staged, &path)))
        .inspect_err(|_| _ = fs::remove_file(&staged))
}
