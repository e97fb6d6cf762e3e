//! What all rows of a table share. `location`, `types`, `scale` and `ranges` each read some of a
//! row's cells with it, and `rows` puts their results together.

use super::addressing::Addressing;
use super::columns::Columns;
use super::log::{Log, Reason, Verdict};
use super::options::Options;
use super::row::Row;
use crate::cell::Notation;
use crate::model::Decimal;
use crate::sheet::Source;

pub(super) struct Reader<'a> {
    pub source: &'a Source,
    pub columns: &'a Columns<'a>,
    /// The columns whose titles give them no role.
    pub free_columns: Vec<usize>,
    pub options: &'a Options,
    pub log: &'a Log,
    pub addressing: Addressing,
    pub notation: Notation,
    pub length_unit: Option<u32>,
    /// Some row says `RW`, so `W` is write-only.
    pub has_read_write: bool,
    pub has_zero_factor: bool,
    pub rows: &'a [Row],
}

impl Reader<'_> {
    pub fn ask(&self, option: &str, reason: &str, cell: &str) -> Reason {
        self.log.ask(option, reason, cell);
        Reason::Asked
    }

    pub fn number(&self, text: &str) -> Verdict<Decimal> {
        Ok(self.notation.decimal(text).map_err(|fault| fault.message)?)
    }
}
