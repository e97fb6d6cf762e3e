//! From a row of the table to a row of the spec.

use std::collections::HashSet;

use super::addressing::{Address, Addressing};
use super::bits::Bits;
use super::codes::{self, Codes};
use super::columns::Columns;
use super::entry::Entry;
use super::factor_rows::{FactorRow, Holds};
use super::log::{Cause, Log, Reason, Verdict};
use super::options::Options;
use super::ranges::{self, LIMITS};
use super::reader::Reader;
use super::row::Row;
use super::scale::{self, ONE, Scaling};
use super::spellings::{functions, spelt_access};
use super::titles::Role;
use super::types::{self, Type};
use crate::cell::Notation;
use crate::model::{Access, Scalar, Table};
use crate::sheet::Source;

impl<'a> Reader<'a> {
    pub fn new(
        source: &'a Source,
        rows: &'a [Row],
        columns: &'a Columns<'a>,
        options: &'a Options,
        log: &'a Log,
    ) -> Self {
        let numeric = LIMITS
            .into_iter()
            .chain([Role::Scale, Role::Offset, Role::Unit]);
        let ranges = columns
            .typed(Role::Range)
            .chain(columns.typed(Role::Values));
        let numbers = numeric
            .flat_map(|role| columns.typed(role))
            .chain(ranges.filter_map(ranges::ends).flat_map(<[&str; 2]>::from))
            .map(|text| scale::split(text).number);
        let length_unit = types::length_unit(rows, columns, options);
        match length_unit {
            Some(2) => log.assume("lengths count bytes"),
            Some(16) => log.assume("lengths count bits"),
            _ => {}
        }
        let mut accesses = columns.all(Role::Access).map(spelt_access);
        Self {
            source,
            columns,
            free_columns: columns.untitled(),
            options,
            log,
            addressing: Addressing::of(columns, options, log),
            // Whatever its separator, a stranger's table must show that `1.000` is not a thousand.
            notation: Notation::of(b';', numbers),
            length_unit,
            has_read_write: accesses.any(|access| access == Some(Access::ReadWrite)),
            has_zero_factor: columns.all(Role::Scale).any(|text| text == "0"),
            rows,
        }
    }

    /// Adds the rows that scale others, but are left out themselves, to `lost_factors`.
    pub fn entries(&self, lost_factors: &mut Vec<FactorRow>) -> Vec<Entry> {
        let (mut entries, mut lost) = (Vec::new(), HashSet::new());
        for row in self.rows {
            match self.entry(row) {
                Ok(entry) => entries.push(entry),
                Err(Reason::Asked) => {}
                Err(Reason::Told(cause)) => {
                    let name = self.columns.text(row, Role::Name);
                    let first = row.texts().next().unwrap_or_default();
                    let title = if name.is_empty() { first } else { &name };
                    self.log.leave_out(row.at, title, cause);
                    let address = self.columns.text(row, Role::Address);
                    lost.extend(self.register_number(&address));
                    // With no address, `Scaling` is a heading.
                    let is_row =
                        |row: &FactorRow| !address.is_empty() || row.holds == Holds::Exponent;
                    lost_factors.extend(FactorRow::titled(row.at, title).filter(is_row));
                }
            }
        }
        for entry in entries.iter_mut().filter(|entry| entry.is_writable()) {
            let is_part = entry.bits.is_some()
                || matches!(entry.ty, Type::Number(scalar) if scalar.size() == 1);
            let is_shared = self
                .register_number(&entry.printed)
                .is_some_and(|number| lost.contains(&number));
            if is_part && is_shared && entry.location.table == Table::Holding {
                entry.doubt(
                    "a write would also set the bits of a row that is left out",
                    self.log,
                );
            }
        }
        entries
    }

    /// The number that an address starts with, whatever follows it.
    fn register_number(&self, address: &str) -> Option<u32> {
        let start = address.split(['.', ':', ' ', '(', '[', '/']).next()?;
        Some(Address::parse(start, self.addressing.radix)?.first)
    }

    fn entry(&self, row: &Row) -> Verdict<Entry> {
        let text = |role| self.columns.text(row, role);
        if let Some(flaw) = &row.flaw {
            return Err(flaw.into());
        }
        let address = self.address(row)?;
        if !matches!(&*text(Role::Formula), "" | "x") {
            let why = format!("a spec cannot hold the formula `{}`", text(Role::Formula));
            return Err(Cause::new(why, "--column formula=none").into());
        }
        let bits = self.bits(row, &address)?;
        let unit = text(Role::Unit);
        let unit = if codes::may_be_list(&unit) { "" } else { &unit };

        // Every cell is looked at before the row fails, so that all questions come in one run.
        let location = self.location(row, &address);
        let typed = self.typed(row, location.as_ref().ok(), bits);
        let access = self.access(row, location.as_ref().ok().map(|location| location.table));
        let scaling = self.scaling(row, unit, typed.as_ref().ok());
        match (&typed, &scaling) {
            (Err(Reason::Told(_)), _) | (_, Err(Reason::Told(_))) => {}
            (Ok(_), Ok(scaling)) => {
                self.question_limits(row, scaling.as_ref().ok().or(Some(&Scaling::RAW)))
            }
            _ => self.question_limits(row, None),
        }
        let (location, typed, access, scaling) = (location?, typed?, access?, scaling?);

        let mut entry = Entry {
            at: row.at,
            absorbed: Vec::new(),
            title: text(Role::Name).into_owned(),
            printed: text(Role::Address).into_owned(),
            name: String::new(),
            code: String::new(),
            bits: self.place_bits(row, bits, &address, typed.ty, location.table)?,
            location,
            ty: typed.ty,
            order: typed.order,
            access,
            write_function: functions(&text(Role::Function)).and_then(|codes| codes.only_write),
            scaling: scaling.clone().unwrap_or(Scaling::RAW),
            limits: [None; 4],
            codes: Codes::new(),
            fields: Vec::new(),
            description: String::new(),
            notes: Vec::new(),
            is_unsure: false,
            is_raw: false,
        };
        if let Some(doubt) = &typed.doubt {
            entry.doubt(doubt, self.log);
        }
        if entry.ty.quantity().is_some() {
            if scaling.is_ok() {
                self.read_list(row, &mut entry);
            }
            match scaling.err().or_else(|| self.scale_in_prose(row, &entry)) {
                Some(why) => entry.keep_raw(&why, self.log),
                None if entry.fields.is_empty() => self.read_limits(row, &mut entry),
                None => {}
            }
        } else if matches!(entry.ty, Type::Reserved(_))
            || scaling.is_ok_and(|scaling| scaling.scale == ONE && scaling.exponent.is_none())
        {
            entry.scaling = Scaling::RAW;
        } else {
            return Err("it has a scale, but is not a number".into());
        }
        self.weigh_prose(row, &mut entry);
        self.read_description(row, &mut entry);
        Ok(entry)
    }

    /// The bits that the row's address or its bit column gives.
    fn bits(&self, row: &Row, address: &Address) -> Verdict<Option<Bits>> {
        let text = self.columns.text(row, Role::Bit);
        // Among addresses such as `10.3`, a wider value is at `11.0`.
        let scalar = types::scalar_of(&self.columns.text(row, Role::Type), self.options);
        let is_whole = address.has_bare_bit && scalar.is_some_and(|scalar| scalar.size() > 1);
        let in_address = address
            .bits
            .filter(|bits| self.addressing.has_bits && !(is_whole && bits.shift == 0));
        if text.is_empty() {
            return Ok(in_address);
        }
        let bits = match self.columns.title(Role::Bit).contains("mask") {
            true => Bits::of_mask(&text),
            false => Bits::parse(&text),
        };
        let why = || {
            Cause::new(
                format!("`{text}` is not a bit or a run of bits"),
                "--column bit=none",
            )
        };
        Ok(Some(bits.filter(|_| in_address.is_none()).ok_or_else(why)?))
    }

    /// The row's part of its register, once its type is known.
    fn place_bits(
        &self,
        row: &Row,
        bits: Option<Bits>,
        address: &Address,
        ty: Type,
        table: Table,
    ) -> Verdict<Option<Bits>> {
        let is_byte = matches!(ty, Type::Number(Scalar::U8 | Scalar::I8));
        let is_integer = matches!(ty, Type::Number(scalar) if scalar.bounds().is_some());
        let Some(bits) = bits else {
            return Ok(self
                .free_text(row)
                .find_map(Bits::byte_in)
                .filter(|_| is_byte));
        };
        if !is_integer || matches!(table, Table::Coil | Table::Discrete) {
            return Err("it gives bits, but is no integer in a register".into());
        }
        // An address gives only the first bit, and the type tells how many follow.
        match (
            address
                .bits
                .filter(|_| self.columns.text(row, Role::Bit).is_empty()),
            ty,
        ) {
            (Some(Bits { shift, width: 1 }), _)
                if is_byte && shift % 8 == 0 && !address.has_bare_bit =>
            {
                Ok(Some(Bits { shift, width: 8 }))
            }
            (Some(Bits { width: 1, .. }), ty) if ty != Type::Number(Scalar::Bool) => {
                Err("its address gives one bit, but its type is wider".into())
            }
            // All the bits of its type are no part.
            (_, Type::Number(scalar))
                if !is_byte
                    && usize::from(bits.width) == 8 * scalar.size()
                    && bits.shift == 0
                    && scalar != Scalar::Bool =>
            {
                Ok(None)
            }
            _ => Ok(Some(bits)),
        }
    }
}
