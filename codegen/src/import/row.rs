//! Rows of cells, whatever kind of file they come from.

use std::fmt;

use crate::cell::Notation;
use crate::model::Table;

/// Where a row stands in its file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Position {
    pub line: usize,
    /// The index of its table's first column. It is 0 unless tables stand side by side.
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.column {
            0 => write!(f, "{}", self.line),
            column => write!(f, "{} from column {}", self.line, column + 1),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Cell {
    pub text: String,
    /// A workbook holds the cell as a number, so a point in it marks decimals.
    pub is_stored_number: bool,
    /// The cell is merged with the one above, and repeats its text.
    pub is_merged: bool,
}

impl Cell {
    pub fn new(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            ..Self::default()
        }
    }

    pub fn is_number(&self) -> bool {
        self.is_stored_number || Notation::DecimalPoint.decimal(&self.text).is_ok()
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    pub at: Position,
    pub cells: Vec<Cell>,
    /// Why its cells may not be in their columns.
    pub flaw: Option<String>,
    /// The most cells that a later line of a quoted cell would have, were it a row.
    pub quoted_cells: usize,
    /// The table that the heading above the row names.
    pub heading: Option<Table>,
}

impl Row {
    pub fn new(line: usize, cells: Vec<Cell>) -> Self {
        Self {
            at: Position { line, column: 0 },
            cells,
            ..Self::default()
        }
    }

    /// The cells that hold anything.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        let texts = self.cells.iter().map(|cell| cell.text.as_str());
        texts.filter(|text| !text.is_empty())
    }

    pub fn is_empty(&self) -> bool {
        self.flaw.is_none() && self.texts().next().is_none()
    }
}

/// What a kind of file may have done to its cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Hazard {
    #[default]
    None,
    /// Commas separate the cells, so `0,1` without quotes is two.
    SplitNumbers,
    /// The formats of its numbers cannot be read, so 100% is 1.
    HiddenPercent,
}

/// The rows of a text file or of one sheet, titles and headers included. None is empty.
#[derive(Default)]
pub(super) struct Sheet {
    pub rows: Vec<Row>,
    pub hazard: Hazard,
}
