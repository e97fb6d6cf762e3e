//! The rows of one sheet of an `.xlsx`, `.xls` or `.ods` workbook.

mod cells;
mod format;
mod ods;
mod xls;
mod xlsx;

use std::io::{self, Cursor, Read};
use std::panic;
use std::path::Path;

use zip::ZipArchive;

use self::cells::{Budget, Cells, Problem, UNPACKED_BYTES};
use super::header;
use super::log::Log;
use super::options::Options;
use super::refusal::Refusal;
use super::row::Sheet;
use crate::report::Fault;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

pub(super) fn read(
    path: &Path,
    bytes: &[u8],
    options: &Options,
    log: &Log,
) -> Result<Sheet, Refusal> {
    // `calamine` indexes by numbers from the file, so a damaged one can make it panic.
    let damaged = || Err(Problem::Unreadable("it is damaged".to_owned()));
    let sheets = panic::catch_unwind(|| sheets(bytes)).unwrap_or_else(|_| damaged());
    let mut sheets = sheets.map_err(|problem| problem.fault(path))?;
    sheets.retain(|(_, sheet)| !sheet.rows.is_empty());
    if sheets.is_empty() {
        return Err(Fault::new(format!("{} has no rows", path.display()), "").into());
    }
    if bytes.starts_with(COMPOUND_FILE) {
        log.assume("no number format changes what a cell means; those of an .xls cannot be read, so save it as .xlsx if one does");
    }
    match choose(&sheets, options, log) {
        Some(index) => Ok(sheets.swap_remove(index).1),
        None => {
            let reason = match &options.sheet {
                Some(name) => format!("no sheet `{name}` has any rows; these do"),
                None => "which sheet holds the registers? The sheets are".to_owned(),
            };
            for (name, _) in &sheets {
                log.ask("--sheet NAME", &reason, name);
            }
            Err(Refusal::Questions(log.questions(path).unwrap_or_default()))
        }
    }
}

/// The sheet that `--sheet` names, or else the only one that can be a register table.
fn choose(sheets: &[(String, Sheet)], options: &Options, log: &Log) -> Option<usize> {
    let names = || sheets.iter().map(|(name, _)| name.as_str());
    if let Some(wanted) = &options.sheet {
        let exact = names().position(|name| name == wanted);
        return exact.or_else(|| names().position(|name| header::is_same_title(wanted, name)));
    }
    if sheets.len() == 1 {
        return Some(0);
    }
    let mut tables = (0..sheets.len()).filter(|&index| {
        let rows = &sheets[index].1.rows;
        rows.iter().any(|row| header::is_clear(&row.cells, options))
    });
    let only = tables.next().filter(|_| tables.next().is_none())?;
    let others: Vec<&str> = names().filter(|name| *name != sheets[only].0).collect();
    log.assume(format!(
        "the sheet is `{}`, since no register table is found in `{}`; see `--sheet`",
        sheets[only].0,
        others.join("`, `")
    ));
    Some(only)
}

fn sheets(bytes: &[u8]) -> Result<Vec<(String, Sheet)>, Problem> {
    let budget = Budget::default();
    let sheets: Vec<Cells<'_>> = if bytes.starts_with(ZIP) {
        let mut archive = ZipArchive::new(Cursor::new(bytes))?;
        check_unpacked_size(&mut archive)?;
        match archive.by_name("content.xml") {
            Ok(content) => ods::sheets(bytes, content, &budget)?,
            Err(_) => xlsx::sheets(bytes, &budget)?,
        }
    } else {
        xls::sheets(bytes, &budget)?
    };
    sheets.into_iter().map(Cells::into_sheet).collect()
}

/// Unpacks each part into nothing, since the size that an archive states can be false.
fn check_unpacked_size(archive: &mut ZipArchive<Cursor<&[u8]>>) -> Result<(), Problem> {
    if archive
        .decompressed_size()
        .is_some_and(|stated| stated > UNPACKED_BYTES as u128)
    {
        return Err(Problem::TooLarge);
    }
    let mut left = UNPACKED_BYTES as u64;
    for index in 0..archive.len() {
        let size = io::copy(
            &mut archive.by_index(index)?.take(left + 1),
            &mut io::sink(),
        )?;
        left = left.checked_sub(size).ok_or(Problem::TooLarge)?;
    }
    Ok(())
}
