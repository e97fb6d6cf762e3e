//! One row of the spec that an import writes.

use super::lists::Codes;
use super::location::Location;
use super::log::{Log, shorten};
use super::scale::Scaling;
use super::titles::Role;
use super::types::Type;
use crate::model::{Access, Decimal, Order};

pub(super) struct Entry {
    pub line: usize,
    pub title: String,
    /// The address as the table prints it.
    pub printed: String,
    /// Empty until all rows are known, and for a reserved row.
    pub name: String,
    pub code: String,
    pub location: Location,
    pub ty: Type,
    pub order: Order,
    pub access: Access,
    pub scaling: Scaling,
    /// The minimum, the maximum, the step and the default.
    pub limits: [Option<Decimal>; 4],
    pub codes: Codes,
    pub description: String,
    pub notes: Vec<String>,
    pub is_unsure: bool,
}

impl Entry {
    /// Keeps the row without one cell. Writing it takes an opt-in if that loosens a check.
    pub fn drop_cell(&mut self, role: Role, text: &str, why: &str, log: &Log) {
        let note = format!("the {} `{}` {why}", role.name(), shorten(text, 60));
        let loosens =
            self.access != Access::ReadOnly && !matches!(role, Role::Default | Role::Code);
        let outcome = if loosens {
            "dropped, and the row is `unsure`"
        } else {
            "dropped"
        };
        log.change(self.line, format!("{note}: {outcome}"));
        self.notes.push(note);
        self.is_unsure |= loosens;
    }
}
