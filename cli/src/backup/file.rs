//! A device's settings, and the file that keeps their values.

use std::collections::HashSet;
use std::path::Path;

use regbus::backup::{self, Saved};
use regbus::map::{Backup, Entry};
use regbus::value::ValueError;

use super::show;
use crate::device::{self, Device};
use crate::failure::{Failure, Outcome};
use crate::{names, output};

/// Returns the device's settings, of which there is at least one.
pub fn settings(device: Device) -> Outcome<Vec<Entry>> {
    let settings = Vec::from_iter(backup::settings(device));
    if settings.is_empty() {
        return Err(Failure::Failed(format!(
            "the spec of `{}` marks no row as a setting\n  \
             set `format` to 2 in its `device.csv`, and add a column `backup` to its registers:\n  \
             `yes` for a setting, `link` for one that changes how the device is reached, and `last` for a lock\n  \
             leave it empty for run commands, set points, resets and counters",
            device::name(device)
        )));
    }
    Ok(settings)
}

pub fn write(path: &Path, device: Device, values: &[Saved]) -> Outcome {
    let settings = (values.iter()).map(|saved| (saved.entry(), saved, saved.entry().descriptor()));
    let content = regbus_codegen::backup::render(device.name, device.title, settings)
        .map_err(|error| Failure::Failed(error.to_string()))?;
    crate::file::replace(path, &content)
}

/// Returns the file's values in the spec's order, which is the order to restore them in.
pub fn read(path: &Path, device: Device) -> Outcome<Vec<Saved>> {
    let settings = settings(device)?;
    let find = |name: &str| find(device, name).map(|entry| (entry, entry.descriptor()));
    let (mut values, warnings) =
        regbus_codegen::backup::read(path, device.name, find, parse).map_err(reported)?;
    for warning in warnings {
        output::note(format_args!("{warning}\n"));
    }
    values.sort_by_cached_key(|saved| settings.iter().position(|&entry| entry == saved.entry()));
    Ok(values)
}

/// Prints a note about the device's settings that the file lacks.
pub fn note_absent(device: Device, values: &[Saved]) {
    let present: HashSet<_> = values
        .iter()
        .map(|saved| saved.entry().to_string())
        .collect();
    let absent = backup::settings(device).filter(|entry| !present.contains(&entry.to_string()));
    show::note("not in the file", absent);
}

fn find(device: Device, name: &str) -> Result<Entry, String> {
    match names::find_entry(device, name)? {
        entry if entry.descriptor().backup == Backup::No => Err(format!(
            "`{entry}` is not marked as a setting, so it is never restored\nremove the row"
        )),
        entry => Ok(entry),
    }
}

fn parse(entry: Entry, text: &str) -> Result<Saved, String> {
    Saved::parse(entry, text).map_err(|error| match error {
        ValueError::Unlisted => {
            format!("{entry}: {error}\n`regbus list` shows the names that it takes")
        }
        _ => format!("{entry}: {error}"),
    })
}

fn reported(report: regbus_codegen::Error) -> Failure {
    output::note(report);
    Failure::Reported
}
