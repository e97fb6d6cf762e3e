//! Turns a vendor's or another tool's register table into a spec.
//!
//! A doubt about the whole table becomes a question, which an option answers. A doubt about one
//! row leaves that row out. Nothing is written while a question is open.

#![allow(missing_docs)]

mod addressing;
mod columns;
mod entry;
mod folder;
mod grid;
mod limits;
mod lists;
mod location;
mod log;
mod naming;
mod options;
mod overlap;
mod reader;
mod refusal;
mod rows;
mod scale;
mod spellings;
mod tables;
mod titles;
mod types;
mod verify;

use std::path::Path;

pub use options::{
    Assignment, Factor, Limits, Meaning, Numbering, Options, Radix, TextLength, VendorType,
};
pub use refusal::Refusal;

use crate::read::{files, models};
use crate::report::{Error, Fault, Report};
use columns::Columns;
use grid::Grid;
use log::Log;
use reader::Reader;

/// Writes the spec of `table` into the folder `out`, and returns an account of what it assumed,
/// changed and left out.
pub fn import(table: &Path, out: &Path, options: &Options) -> Result<String, Refusal> {
    let log = Log::default();
    let source = grid::decode(table, options, &log)?;
    let stale = folder::tables_to_replace(out, table, options.force)?;
    let grid = Grid::read(&source, options, &log)?;
    let columns = Columns::find(&grid, options, &log);
    let mut entries = Reader::new(&source, &grid, &columns, options, &log).entries();
    if let Some(questions) = log.questions(table) {
        return Err(Refusal::Questions(questions));
    }

    let device = models::name_from_path(&files::folder_name(out), &Report::default());
    overlap::remove(&mut entries, &log);
    naming::assign(&mut entries, &device, &log);
    let tables = verify::settle(&mut entries, &device, &log)?;
    if entries.is_empty() {
        let error = Error::new(Fault::new(
            format!("no row of {} can be imported", table.display()),
            "",
        ));
        return Err(Refusal::Failed(error.after(&log.account())));
    }
    folder::replace(out, &stale, &tables, &log)?;
    Ok(format!(
        "{}imported {} of {} rows into {}, as the device `{device}`\n",
        log.account(),
        entries.len(),
        entries.len() + log.rows_left_out(),
        out.display()
    ))
}
