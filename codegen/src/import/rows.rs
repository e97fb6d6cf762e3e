//! From a row of the table to a row of the spec.

use super::addressing::Addressing;
use super::columns::Columns;
use super::entry::Entry;
use super::grid::{Grid, Row};
use super::limits::{LIMITS, range_ends};
use super::lists::{self, Codes};
use super::log::{Log, Reason, Verdict, shorten};
use super::options::Options;
use super::reader::Reader;
use super::scale::{self, ONE, Scaling, ZERO};
use super::spellings::spelt_access;
use super::titles::Role;
use super::types::{self, Type};
use crate::cell::{self, Exact, Notation};
use crate::model::{Access, Decimal, Scalar};
use crate::sheet::Source;

/// Well below the limit for a cell, at four bytes each.
const LONGEST_TEXT: usize = 800;

impl<'a> Reader<'a> {
    pub fn new(
        source: &'a Source,
        grid: &'a Grid<'a>,
        columns: &'a Columns<'a>,
        options: &'a Options,
        log: &'a Log,
    ) -> Self {
        let numeric = LIMITS
            .into_iter()
            .chain([Role::Scale, Role::Offset, Role::Unit]);
        let ranges = columns.all(Role::Range).filter_map(range_ends);
        let numbers = numeric
            .flat_map(|role| columns.all(role))
            .chain(ranges.flat_map(<[&str; 2]>::from))
            .map(|text| scale::split(text).number);
        let length_unit = types::length_unit(&grid.rows, columns, options);
        match length_unit {
            Some(2) => log.assume("lengths count bytes"),
            Some(16) => log.assume("lengths count bits"),
            _ => {}
        }
        let mut accesses = columns.all(Role::Access).map(spelt_access);
        Self {
            source,
            columns,
            options,
            log,
            addressing: Addressing::of(columns, options, log),
            // Whatever its separator, a stranger's table must show that `1.000` is not a thousand.
            notation: Notation::of(b';', numbers),
            length_unit,
            has_read_write: accesses.any(|access| access == Some(Access::ReadWrite)),
            has_zero_factor: columns.all(Role::Scale).any(|text| text == "0"),
            rows: &grid.rows,
        }
    }

    pub fn entries(&self) -> Vec<Entry> {
        let mut entries = Vec::new();
        for row in self.rows {
            match self.entry(row) {
                Ok(entry) => entries.push(entry),
                Err(Reason::Asked) => {}
                Err(Reason::Told(reason)) => {
                    let name = self.columns.text(row, Role::Name);
                    let mut cells = row.cells.iter().map(|cell| &*cell.text);
                    let first = cells.find(|text| !text.is_empty()).unwrap_or_default();
                    let title = if name.is_empty() { first } else { &name };
                    self.log.leave_out(row.line, title, &reason);
                }
            }
        }
        entries
    }

    fn entry(&self, row: &Row<'_>) -> Verdict<Entry> {
        let text = |role| self.columns.text(row, role);
        if let Some(flaw) = row.flaw {
            return Err(flaw.into());
        }
        let printed = self.printed_number(row)?;
        if !matches!(&*text(Role::Formula), "" | "x") {
            let formula = text(Role::Formula);
            return Err(format!("a spec cannot hold the formula `{formula}`").into());
        }
        if !text(Role::Bit).is_empty() {
            return Err("it is a part of a register; describe it in `bits.csv`".into());
        }
        let unit = text(Role::Unit);
        let (unit, list) = if unit.contains(['=', ':']) {
            ("", &*unit)
        } else {
            (&*unit, "")
        };

        // Every cell is looked at before the row fails, so that all questions come in one run.
        let location = self.location(row, printed);
        let typed = self.typed(row, location.as_ref().ok());
        let access = self.access(row, location.as_ref().ok().map(|location| location.table));
        let scaling = self.scaling(row, unit, typed.as_ref().ok());
        match (&typed, &scaling) {
            (Err(Reason::Told(_)), _) | (_, Err(Reason::Told(_))) => {}
            (Ok(_), Ok(scaling)) => self.question_limits(row, Some(scaling)),
            _ => self.question_limits(row, None),
        }
        let (location, typed, access, scaling) = (location?, typed?, access?, scaling?);

        let mut entry = Entry {
            line: row.line,
            title: text(Role::Name).into_owned(),
            printed: text(Role::Address).into_owned(),
            name: String::new(),
            code: String::new(),
            location,
            ty: typed.ty,
            order: typed.order,
            access,
            scaling,
            limits: [None; 4],
            codes: Codes::new(),
            description: String::new(),
            notes: Vec::new(),
            is_unsure: false,
        };
        if entry.ty.quantity().is_some() {
            self.read_codes(row, list, &mut entry);
            if !self.keep_raw_if_in_doubt(row, &mut entry) {
                self.read_limits(row, &mut entry);
            }
            keep_codes_if_complete(&mut entry);
        } else if matches!(entry.ty, Type::Reserved(_)) || entry.scaling.scale == ONE {
            entry.scaling = Scaling {
                scale: ONE,
                offset: ZERO,
                unit: String::new(),
            };
        } else {
            return Err("it has a scale, but is not a number".into());
        }
        self.read_prose(row, list, &mut entry);
        Ok(entry)
    }

    /// A scale that only prose gives cannot be trusted, and neither can the unit without it.
    fn keep_raw_if_in_doubt(&self, row: &Row<'_>, entry: &mut Entry) -> bool {
        let is_unscaled = entry.scaling.scale == ONE
            && entry.codes.is_empty()
            && entry.ty.quantity().and_then(Scalar::bounds).is_some()
            && self.columns.text(row, Role::Scale).is_empty();
        let prose = [Role::Name, Role::Description].map(|role| self.columns.text(row, role));
        let factor = prose.iter().find_map(|text| scale::mentioned_factor(text));
        let Some(factor) = factor.filter(|_| is_unscaled) else {
            return false;
        };
        let note = format!("`{factor}` in its text may be a scale");
        let outcome = "imported raw, with no unit or range, and `unsure`";
        self.log.change(entry.line, format!("{note}: {outcome}"));
        entry.notes.push(note);
        entry.scaling.unit.clear();
        entry.is_unsure = true;
        true
    }

    fn read_codes(&self, row: &Row<'_>, in_unit: &str, entry: &mut Entry) {
        let text = |role| self.columns.text(row, role);
        let Type::Number(scalar) = entry.ty else {
            return;
        };
        let Some((least, greatest)) = scalar.bounds().filter(|_| scalar.size() <= 4) else {
            return;
        };
        let in_prose = |role| lists::codes(&text(role)).filter(lists::is_gapless);
        let codes = lists::codes(&text(Role::Values))
            .or_else(|| lists::codes(in_unit))
            .or_else(|| in_prose(Role::Range))
            .or_else(|| in_prose(Role::Description))
            .unwrap_or_default();
        let Scaling {
            scale,
            offset,
            unit,
        } = &entry.scaling;
        let fit = codes
            .iter()
            .all(|(code, _)| (least..=greatest).contains(&(*code).into()));
        if fit
            && codes.len() <= crate::limits::CODES
            && (*scale, *offset) == (ONE, ZERO)
            && unit.is_empty()
        {
            entry.codes = codes;
        }
    }

    fn read_prose(&self, row: &Row<'_>, in_unit: &str, entry: &mut Entry) {
        let text = |role| self.columns.text(row, role);
        let code = text(Role::Code);
        match self.source.verify(&code).and_then(|()| cell::code(&code)) {
            Ok(code) => entry.code = code,
            Err(_) => entry.drop_cell(Role::Code, &code, "cannot be typed as a name", self.log),
        }
        let (description, values) = (text(Role::Description), text(Role::Values));
        let mut parts = vec![entry.title.as_str(), &description];
        if entry.codes.is_empty() {
            parts.extend([in_unit, &values]);
            if parts[2..].iter().any(|list| !list.is_empty()) {
                let change = "its codes do not make a clear enum, and are kept in the description";
                self.log.change(entry.line, change.to_owned());
            }
        }
        parts.retain(|part| !part.is_empty());
        parts.dedup();
        entry.description = shorten(&parts.join(": "), LONGEST_TEXT);
    }
}

/// A range that holds more values than the list shows that the list names only some of them.
fn keep_codes_if_complete(entry: &mut Entry) {
    if let [Some(min), Some(max), ..] = entry.limits {
        let count = Decimal::whole(entry.codes.len() as i128);
        if max.minus(min).is_none_or(|span| span >= count) {
            entry.codes.clear();
        }
    }
}
