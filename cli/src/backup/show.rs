//! Settings as people read them.

use regbus::backup::Saved;
use regbus::map::{AnyValue, Entry};

use crate::output;

/// A setting's value with its unit, or as the file has it where that tells more.
pub fn value(saved: &Saved) -> String {
    match saved.value() {
        AnyValue::Missing | AnyValue::Enum(_, None) | AnyValue::Text(_) | AnyValue::WideText(_) => {
            saved.to_string()
        }
        value => value.to_string(),
    }
}

/// A line of a table: the setting's name and code, and two values of it.
pub fn line(entry: Entry, values: [Option<&Saved>; 2]) -> [String; 4] {
    let [left, right] = values.map(|saved| saved.map_or_else(|| "(none)".to_owned(), value));
    let code = entry.descriptor().code.unwrap_or_default();
    [entry.to_string(), code.to_owned(), left, right]
}

pub fn count(settings: usize) -> String {
    format!("{settings} setting{}", if settings == 1 { "" } else { "s" })
}

pub fn names(entries: impl IntoIterator<Item = Entry>) -> String {
    Vec::from_iter(entries.into_iter().map(|entry| entry.to_string())).join(", ")
}

/// Prints a note that lists the settings, if there are any.
pub fn note(what: &str, entries: impl IntoIterator<Item = Entry>) {
    let names = names(entries);
    if !names.is_empty() {
        output::note(format_args!("note: {what}: {names}"));
    }
}
