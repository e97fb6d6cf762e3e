//! The rows of a spec's files, before they are sorted by model.

use super::columns::{Column, TableKind};
use super::row::{self, Row};
use crate::cell;
use crate::limits;
use crate::report::{Outcome, Report};
use crate::sheet::Source;

/// The newest format that this version reads.
const FORMAT: u32 = 2;

/// The rows of all files, by table.
#[derive(Default)]
pub(crate) struct Tables<'a> {
    pub(super) rows: [Vec<Row<'a>>; TableKind::ALL.len()],
}

impl<'a> Tables<'a> {
    /// `kinds` tells what each source holds, with `device.csv` first.
    pub fn read(kinds: &[TableKind], sources: &'a [Source], report: &'a Report) -> Outcome<Self> {
        let mut tables = Self::default();
        let (mut outcome, mut format) = (Ok(()), 1);
        for (&kind, source) in kinds.iter().zip(sources) {
            match row::rows(kind, format, source, limits::ROWS - tables.len(), report) {
                Ok(rows) => tables.rows[kind as usize].extend(rows),
                Err(reported) => outcome = Err(reported),
            }
            // A newer format would only bury this error under false ones.
            if kind == TableKind::Device {
                format = declared_format(tables.all(kind))?;
            }
        }
        outcome.map(|()| tables)
    }

    pub(super) fn len(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }

    /// The rows of all models.
    pub(super) fn all(&self, kind: TableKind) -> &[Row<'a>] {
        &self.rows[kind as usize]
    }
}

/// The format that the rows of `device.csv` declare.
fn declared_format(rows: &[Row<'_>]) -> Outcome<u32> {
    let mut declared = 1;
    for row in rows.iter().filter(|row| row.sets("format")) {
        let format = row.optional(Column::Value, |text| cell::integer(text, 1..=u32::MAX))?;
        declared = format.unwrap_or(declared);
        if declared > FORMAT {
            let message = format!(
                "the spec is in format {declared}, and this version reads formats up to {FORMAT}"
            );
            return Err(row.error(Column::Value, message, "update regbus"));
        }
    }
    Ok(declared)
}
