//! One row of the spec that an import writes.

use std::ops::Range;

use super::bits::Bits;
use super::codes::Codes;
use super::location::Location;
use super::log::{Cause, Log, shorten};
use super::row::Position;
use super::scale::Scaling;
use super::titles::Role;
use super::types::Type;
use crate::model::{Access, Decimal, FieldCoding, Order};

#[derive(Clone)]
pub(super) struct Entry {
    pub at: Position,
    /// The table's other rows that are part of this one, with their titles.
    pub absorbed: Vec<(Position, String)>,
    pub title: String,
    /// The address as the table prints it.
    pub printed: String,
    /// Empty until all rows are known, and for a reserved row.
    pub name: String,
    pub code: String,
    pub location: Location,
    /// The part of its register that the row is, until it becomes a field.
    pub bits: Option<Bits>,
    pub ty: Type,
    pub order: Order,
    pub access: Access,
    /// 6 or 16, if the table gives only that function for writing the row.
    pub write_function: Option<u8>,
    pub scaling: Scaling,
    /// The minimum, the maximum, the step and the default.
    pub limits: [Option<Decimal>; 4],
    pub codes: Codes,
    pub fields: Vec<Field>,
    pub description: String,
    pub notes: Vec<String>,
    pub is_unsure: bool,
    /// The row has been stripped of a scale that is in doubt.
    pub is_raw: bool,
}

/// One field of a bit field.
#[derive(Clone)]
pub(super) struct Field {
    pub bits: Bits,
    pub title: String,
    pub coding: FieldCoding,
    pub scaling: Scaling,
    pub codes: Codes,
    pub description: String,
}

impl Field {
    pub fn new(bits: Bits, title: &str) -> Self {
        Self {
            bits,
            title: title.to_owned(),
            coding: FieldCoding::Unsigned,
            scaling: Scaling::RAW,
            codes: Codes::new(),
            description: title.to_owned(),
        }
    }
}

impl Entry {
    pub fn is_writable(&self) -> bool {
        self.access != Access::ReadOnly
    }

    /// The runs of addresses that the row takes: one, or two if its halves lie apart.
    pub fn runs(&self) -> Vec<Range<u32>> {
        let first = u32::from(self.location.address);
        let whole = first..first + self.ty.width();
        let listed = self.location.apart.chunk_by(|low, high| high - low == 1);
        let listed = listed.map(|run| u32::from(run[0])..u32::from(run[0]) + run.len() as u32);
        listed
            .chain(self.location.apart.is_empty().then_some(whole))
            .collect()
    }

    /// Whether the row is one integer, and no bit field.
    pub fn is_integer(&self) -> bool {
        let is_integer = self
            .ty
            .quantity()
            .is_some_and(|scalar| scalar.bounds().is_some());
        is_integer && matches!(self.ty, Type::Number(_)) && self.fields.is_empty()
    }

    /// Keeps the row without one cell. Writing it takes an opt-in if that loosens a check.
    pub fn drop_cell(&mut self, role: Role, text: &str, why: &str, log: &Log) {
        let note = format!("the {} `{}` {why}", role.name(), shorten(text, 60));
        if self.is_writable() && !matches!(role, Role::Default | Role::Code) {
            self.mark_unsure(note, "dropped, and the row is `unsure`", log);
        } else {
            log.change(self.at, format!("{note}: dropped"));
            self.notes.push(note);
        }
    }

    pub fn doubt(&mut self, why: &str, log: &Log) {
        self.mark_unsure(why.to_owned(), "the row is `unsure`", log);
    }

    /// Without its scale, a value has neither its unit nor its range.
    pub fn keep_raw(&mut self, why: &str, log: &Log) {
        (self.scaling, self.limits) = (Scaling::RAW, [None; 4]);
        self.is_raw = true;
        let outcome = "imported raw, with no unit or range, and `unsure`";
        self.mark_unsure(why.to_owned(), outcome, log);
    }

    fn mark_unsure(&mut self, note: String, outcome: &str, log: &Log) {
        log.change(self.at, format!("{note}: {outcome}"));
        self.notes.push(note);
        self.is_unsure = true;
    }

    pub fn leave_out(&self, cause: Cause, log: &Log) {
        for (at, title) in &self.absorbed {
            log.leave_out(*at, title, cause.clone());
        }
        log.leave_out(self.at, &self.title, cause);
    }
}
