//! From tables to one [`Draft`] for each model. Reading finds what is wrong within a row and in
//! what it refers to; `check` finds what is wrong between rows.

mod aliases;
mod bit_registers;
mod bits;
mod blocks;
mod columns;
mod connections;
mod draft;
mod encoding;
mod enums;
mod exceptions;
mod exponents;
pub(crate) mod files;
mod halves;
mod header;
mod layouts;
mod missing;
pub(crate) mod models;
mod presets;
mod ranges;
mod registers;
mod repeats;
mod retry;
mod row;
mod settings;
mod shape;
mod structs;

pub(crate) use columns::{Column, TableKind};
pub(crate) use draft::{Draft, Origin};
pub(crate) use files::Files;
pub(crate) use models::Model;
pub(crate) use row::Row;

use crate::limits;
use crate::report::{Fault, Outcome, Report};
use crate::sheet::Source;

/// The rows of all files, by table.
#[derive(Default)]
pub(crate) struct Tables<'a> {
    rows: [Vec<Row<'a>>; TableKind::ALL.len()],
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
                format = settings::format(tables.all(kind))?;
            }
        }
        outcome.map(|()| tables)
    }

    fn len(&self) -> usize {
        self.rows.iter().map(Vec::len).sum()
    }

    /// The rows of all models.
    fn all(&self, kind: TableKind) -> &[Row<'a>] {
        &self.rows[kind as usize]
    }

    pub fn models(&'a self, default_name: &str, report: &Report) -> Outcome<Vec<Model<'a>>> {
        let models = models::read(self, default_name, report)?;
        if self.len() * models.len() > limits::ROWS {
            return Err(report.error(None, row::too_many_rows()));
        }
        if self.all(TableKind::Registers).is_empty() && report.is_clean() {
            let hint = "it needs a `registers.csv` with the columns `name`, `address` and `type`, and a row";
            return Err(report.error(None, Fault::new("the spec has no registers", hint)));
        }
        Ok(models)
    }
}

/// Reads one model. Each step uses what the steps before it have defined.
pub(crate) fn draft<'a>(model: &Model<'a>) -> Draft<'a> {
    let mut draft = Draft::new(model);
    draft.read_errata(model);
    settings::read(&mut draft, model);
    enums::read(&mut draft, model);
    bits::read(&mut draft, model);
    layouts::read(&mut draft, model);
    // Rows can be of a struct's type, and a struct's fields can take their type from rows.
    let structs = structs::declare(&mut draft, model);
    registers::read(&mut draft, model);
    structs::define(&mut draft, structs);
    blocks::read(&mut draft, model);
    exponents::read(&mut draft);
    aliases::read(&mut draft);
    connections::read(&mut draft, model);
    exceptions::read(&mut draft, model);
    draft
}
