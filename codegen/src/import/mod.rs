//! Turns a vendor's or another tool's register table into a spec.
//!
//! A doubt about the whole table becomes a question, which an option answers. A doubt about one
//! row leaves that row out. Nothing is written while a question is open.

#![allow(missing_docs)]

mod addressing;
mod bits;
mod codes;
mod columns;
mod continued;
mod delimited;
mod doubts;
mod entry;
mod evidence;
mod exponents;
mod factor_rows;
mod fields;
mod folder;
mod grid;
mod header;
mod hints;
mod input;
mod location;
mod log;
mod naming;
mod options;
mod overlap;
mod prose;
mod ranges;
mod reader;
mod refusal;
mod render;
mod row;
mod rows;
mod scale;
mod spellings;
pub mod sunspec;
mod tables;
mod titles;
mod types;
mod unused;
mod verify;
mod workbook;

use std::path::Path;

pub use options::{
    Assignment, Factor, Limits, Meaning, Numbering, Options, Radix, TextLength, VendorType,
};
pub use refusal::Refusal;

use crate::read::{files, models};
use crate::report::{Error, Fault, Report};
use columns::Columns;
use log::Log;
use reader::Reader;

/// Writes the spec of `table` into the folder `out`, and returns an account of what it assumed,
/// changed and left out.
pub fn import(table: &Path, out: &Path, options: &Options) -> Result<String, Refusal> {
    let log = Log::default();
    let (source, sheet) = input::read(table, options, &log)?;
    let stale = folder::tables_to_replace(out, table, options.force)?;
    let grids = grid::tables(sheet, options, &log);
    if grids.is_empty() {
        return Err(Fault::new(format!("{} has no rows", table.display()), "").into());
    }
    let (mut entries, mut lost) = (Vec::new(), Vec::new());
    for grid in &grids {
        let mut columns = Columns::find(grid, &grids, options, &log);
        unused::judge(&mut columns, options, &log);
        columns.tell(&log);
        let rows = continued::join(&columns, &log);
        let options = evidence::complete(options, &rows, &columns, &log);
        let reader = Reader::new(&source, &rows, &columns, &options, &log);
        entries.extend(reader.entries(&mut lost));
    }
    if let Some(questions) = log.questions(table) {
        return Err(Refusal::Questions(questions));
    }

    let device = models::name_from_path(&files::folder_name(out), &Report::default());
    exponents::link(&mut entries, lost, options, &log);
    let mut entries = fields::merge(entries, &log);
    overlap::remove(&mut entries, &log);
    naming::assign(&mut entries, &device, &log);
    let tables = verify::settle(&mut entries, &device, &log)?;
    if entries.is_empty() {
        let error = Error::new(Fault::new(
            format!("no row of {} can be imported", table.display()),
            "",
        ));
        return Err(Refusal::Failed(error.after(&log.account(0))));
    }
    folder::replace(out, &stale, &tables, &log)?;
    let imported: usize = entries.iter().map(|entry| 1 + entry.absorbed.len()).sum();
    Ok(format!(
        "{}imported {} of {} rows into {}, as the device `{device}`\n",
        log.account(imported),
        imported,
        imported + log.rows_left_out(),
        out.display()
    ))
}
