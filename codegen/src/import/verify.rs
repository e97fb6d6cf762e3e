//! Runs the real checks on the spec that would be written, and takes out what they refuse.

use std::collections::BTreeMap;
use std::mem;
use std::path::Path;

use super::delimited::Lines;
use super::entry::Entry;
use super::log::{Cause, Log};
use super::ranges::LIMITS;
use super::render;
use super::tables::Csv;
use super::titles::Role;
use crate::read::{Column, TableKind, Tables};
use crate::report::{Fault, Report};
use crate::sheet::{Records, Source};
use crate::{limits, spec};

/// An error can hide another in its row, but a row has only so many cells.
const ROUNDS: usize = 12;

/// The tables of a spec that passes every check. None if no entry is left.
pub(super) fn settle(entries: &mut Vec<Entry>, device: &str, log: &Log) -> Result<Vec<Csv>, Fault> {
    for _ in 0..ROUNDS {
        if entries.iter().all(|entry| entry.name.is_empty()) {
            for entry in entries.drain(..) {
                entry.leave_out(Cause::new("it is reserved", ""), log);
            }
            return Ok(Vec::new());
        }
        let tables = render::tables(entries).write()?;
        let mut errors = errors(&tables, device)?;
        if errors.is_empty() {
            return Ok(tables);
        }
        let mut index = 0..;
        entries.retain_mut(|entry| {
            let error = index.next().and_then(|index| errors.remove(&index));
            error.is_none_or(|(column, message)| mend(entry, column, &message, log))
        });
    }
    Err(Fault::new(
        "the rows do not settle into a spec that passes its checks",
        "",
    ))
}

/// Whether the row can stay. A range that does not fit casts doubt on the type and the scale.
fn mend(entry: &mut Entry, column: Option<Column>, message: &str, log: &Log) -> bool {
    let why = format!("is refused ({message})");
    let has_step = entry.limits[2].is_some();
    let index = match column {
        Some(Column::Code) => {
            let code = mem::take(&mut entry.code);
            entry.drop_cell(Role::Code, &code, &why, log);
            return true;
        }
        Some(Column::Step) => 2,
        Some(Column::Max) if has_step => 2,
        Some(Column::Default) => 3,
        _ => {
            let option = match column {
                Some(Column::Min | Column::Max) => "--limits",
                Some(Column::Access | Column::Table) => "--table",
                _ => "",
            };
            let column = column.map_or(String::new(), |column| format!("{}: ", column.name()));
            entry.leave_out(Cause::new(format!("{column}{message}"), option), log);
            return false;
        }
    };
    let text = entry.limits[index].take().map(|value| value.to_string());
    entry.drop_cell(LIMITS[index], &text.unwrap_or_default(), &why, log);
    true
}

/// The first error of each origin, with its column if it is in `registers.csv`.
pub(super) fn errors(
    tables: &[Csv],
    device: &str,
) -> Result<BTreeMap<usize, (Option<Column>, String)>, Fault> {
    let whole = |message: String| Fault::new(message, "import a part of the table");
    if tables.iter().map(|table| table.text.len()).sum::<usize>() > limits::BYTES {
        return Err(whole(format!(
            "the spec would be over {} MiB",
            limits::BYTES >> 20
        )));
    }
    let report = Report::default();
    let kinds: Vec<TableKind> = tables.iter().map(|table| table.kind).collect();
    let source = |(index, table): (usize, &Csv)| Source {
        index,
        path: Path::new(table.name).to_owned(),
        text: table.text.clone(),
        code_page_guessed: false,
    };
    let sources: Vec<Source> = tables.iter().enumerate().map(source).collect();
    _ = Tables::read(&kinds, &sources, &report)
        .and_then(|read| spec::devices(&read, device, &report));

    let mut lines: Vec<Lines<'_>> = tables.iter().map(|table| Lines::new(&table.text)).collect();
    let mut errors = BTreeMap::new();
    for (place, message) in report.errors() {
        let Some(place) = place else {
            return Err(whole(message));
        };
        let table = &tables[place.file];
        let Some(row) = lines[place.file].at(place.start).checked_sub(2) else {
            return Err(whole(message));
        };
        let start = table.text[..place.start]
            .rfind('\n')
            .map_or(0, |end| end + 1);
        let cells = Records::new(&sources[place.file], start, b',')
            .flatten()
            .next();
        let position = cells.and_then(|cells| cells.iter().position(|cell| cell.place == place));
        let column = position
            .map(|at| table.columns[at])
            .filter(|_| table.kind == TableKind::Registers);
        errors
            .entry(table.origins[row])
            .or_insert((column, message));
    }
    Ok(errors)
}
