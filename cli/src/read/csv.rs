//! `regbus read --csv`: a column for each value, and a record for each read.

use std::iter::once;

use serde_json::Value;

use super::query::Query;
use super::sample::Sample;
use crate::json;

pub fn header(query: &Query) -> String {
    let titles = query.samples().iter().map(|sample| {
        let entry = sample.reading.entry();
        match entry.descriptor().encoding.unit {
            "" => entry.to_string(),
            unit => format!("{entry} ({unit})"),
        }
    });
    line("time", titles, "note")
}

/// `error` is that of a read that failed as a whole.
pub fn record(query: &Query, time: &str, error: Option<&str>) -> String {
    let remarks = query
        .samples()
        .iter()
        .filter_map(|sample| Some(format!("{}: {}", sample.reading.entry(), sample.remark()?)));
    let notes = Vec::from_iter(error.map(str::to_owned).into_iter().chain(remarks));
    line(time, query.samples().iter().map(cell), &notes.join("; "))
}

/// A number has no unit, so that a spreadsheet takes it for one.
fn cell(sample: &Sample) -> String {
    match json::value(sample.reading.value()) {
        Value::Null => String::new(),
        Value::String(text) => regbus_codegen::guarded(&text),
        Value::Array(_) | Value::Object(_) => sample.reading.value().to_string(),
        plain => plain.to_string(),
    }
}

fn line(first: &str, values: impl Iterator<Item = String>, last: &str) -> String {
    let cells = once(first.to_owned())
        .chain(values)
        .chain(once(last.to_owned()));
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer
        .write_record(cells)
        .expect("one record fits in memory");
    let bytes = writer.into_inner().expect("one record fits in memory");
    String::from_utf8_lossy(&bytes).into_owned()
}
