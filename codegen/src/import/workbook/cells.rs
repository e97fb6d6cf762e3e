//! Gathers a sheet's cells as a spreadsheet shows them, within a limit on their size.

use std::collections::BTreeMap;
use std::path::Path;

use calamine::{Data, Dimensions, Range};

use super::format::number;
use crate::import::row::{Cell, Hazard, Row, Sheet};
use crate::limits;
use crate::report::Fault;
use crate::sheet::flatten;

/// The most that a workbook's parts may unpack to, and the most text in its cells.
pub(super) const UNPACKED_BYTES: usize = 64 << 20;
/// The most cells in all sheets, with the empty ones between them.
pub(super) const CELLS: usize = 2_000_000;

pub(super) enum Problem {
    TooLarge,
    Unreadable(String),
}

impl<E: std::error::Error> From<E> for Problem {
    fn from(error: E) -> Self {
        Self::Unreadable(error.to_string())
    }
}

impl Problem {
    pub fn fault(self, path: &Path) -> Fault {
        let path = path.display();
        match self {
            Self::TooLarge => Fault::new(
                format!(
                    "{path} unpacks to more than {} MiB, {CELLS} cells or {} columns",
                    UNPACKED_BYTES >> 20,
                    limits::COLUMNS
                ),
                "save the register table alone, as a workbook or as CSV",
            ),
            Self::Unreadable(why) => Fault::new(
                format!("{path} cannot be read as a workbook: {}", flatten(&why)),
                "save it as .xlsx, .xls or .ods, with no password",
            ),
        }
    }
}

/// What a workbook has used of the limits. Shared strings and merged or repeated cells let a small
/// file stand for a huge sheet.
#[derive(Default)]
pub(super) struct Budget(std::cell::Cell<(usize, usize)>);

impl Budget {
    pub fn spend(&self, cells: usize, bytes: usize) -> Result<(), Problem> {
        let used = self.0.get();
        let used = (used.0.saturating_add(cells), used.1.saturating_add(bytes));
        self.0.set(used);
        if used.0 > CELLS || used.1 > UNPACKED_BYTES {
            return Err(Problem::TooLarge);
        }
        Ok(())
    }
}

/// A row and a column, from 0.
pub(super) type At = (u32, u32);

pub(super) struct Cells<'a> {
    name: String,
    hazard: Hazard,
    filled: BTreeMap<At, Cell>,
    budget: &'a Budget,
}

impl<'a> Cells<'a> {
    pub fn new(name: &str, hazard: Hazard, budget: &'a Budget) -> Self {
        Self {
            name: flatten(name).into_owned(),
            hazard,
            filled: BTreeMap::new(),
            budget,
        }
    }

    /// `format` is the cell's number format, such as `0.0%`, or empty.
    pub fn add(&mut self, at: At, data: &Data, format: &str) -> Result<(), Problem> {
        // No reader of cells takes a date in this form for a number or a range.
        let cell = match data {
            Data::Float(value) => number(*value, format),
            Data::Int(value) => number(*value as f64, format),
            Data::DateTime(date) => {
                let (year, month, day, ..) = date.to_ymd_hms_milli();
                Cell::new(format!("date {year}-{month:02}-{day:02}"))
            }
            Data::DateTimeIso(date) | Data::DurationIso(date) => {
                Cell::new(format!("date {}", flatten(date)))
            }
            other => Cell::new(flatten(&other.to_string())),
        };
        self.insert(at, cell)
    }

    pub fn add_range(
        &mut self,
        range: &Range<Data>,
        format: impl Fn(At) -> &'static str,
    ) -> Result<(), Problem> {
        let (top, left) = range.start().unwrap_or_default();
        range.used_cells().try_for_each(|(row, column, data)| {
            let at = (
                top.saturating_add(row as u32),
                left.saturating_add(column as u32),
            );
            self.add(at, data, format(at))
        })
    }

    pub fn insert(&mut self, at: At, cell: Cell) -> Result<(), Problem> {
        if !cell.text.is_empty() {
            self.budget.spend(1, cell.text.len())?;
            self.filled.insert(at, cell);
        }
        Ok(())
    }

    /// Repeats a merged cell in each of its rows. Across columns it counts once, as a heading does.
    pub fn merge(&mut self, area: Dimensions) -> Result<(), Problem> {
        let Some(first) = self.filled.get(&area.start) else {
            return Ok(());
        };
        let copy = Cell {
            is_merged: true,
            ..first.clone()
        };
        let mut rows = (area.start.0..=area.end.0).skip(1);
        rows.try_for_each(|row| self.insert((row, area.start.1), copy.clone()))
    }

    /// The sheet's name, and its rows, all of one width.
    pub fn into_sheet(self) -> Result<(String, Sheet), Problem> {
        let columns = self.filled.keys().map(|&(_, column)| column as usize + 1);
        let width = columns.max().unwrap_or(0);
        let mut rows: Vec<Row> = Vec::new();
        let mut filled = self.filled.into_iter().peekable();
        while let Some(&((line, _), _)) = filled.peek() {
            if width > limits::COLUMNS || rows.len() == limits::ROWS {
                return Err(Problem::TooLarge);
            }
            let mut cells = vec![Cell::default(); width];
            while let Some(((_, column), cell)) = filled.next_if(|(at, _)| at.0 == line) {
                cells[column as usize] = cell;
            }
            let row = Row::new(line as usize + 1, cells);
            self.budget.spend(width - row.texts().count(), 0)?;
            rows.push(row);
        }
        let hazard = self.hazard;
        Ok((self.name, Sheet { rows, hazard }))
    }
}
