//! What a row's free text holds: lists of codes or bits, and its description.

use std::borrow::Cow;

use super::codes::{self, Codes};
use super::entry::{Entry, Field};
use super::log::shorten;
use super::reader::Reader;
use super::row::Row;
use super::scale::Scaling;
use super::titles::Role;
use super::types::Type;
use super::{bits, ranges};
use crate::cell;
use crate::model::Scalar;

/// Well below the limit for a cell, at four bytes each.
const LONGEST_TEXT: usize = 800;

impl Reader<'_> {
    /// The row's name, its descriptions, and its cells in the columns that have no role.
    pub fn free_text<'r>(&self, row: &'r Row) -> impl Iterator<Item = &'r str> {
        let roles = [Role::Name, Role::Description].into_iter();
        let positions = roles
            .flat_map(|role| self.columns.positions(role))
            .chain(&self.free_columns);
        positions.filter_map(|&at| Some(row.cells.get(at)?.text.as_str()))
    }

    /// The cells that are meant for lists. Some tables have them in the unit's column.
    pub fn lists<'r>(&self, row: &'r Row) -> [Cow<'r, str>; 2] {
        let unit = self.columns.text(row, Role::Unit);
        let in_unit = if codes::may_be_list(&unit) {
            unit
        } else {
            "".into()
        };
        [self.columns.text(row, Role::Values), in_unit]
    }

    /// Makes the row an enum or a bit field, if a list says which clearly.
    pub fn read_list(&self, row: &Row, entry: &mut Entry) {
        let Type::Number(scalar) = entry.ty else {
            return;
        };
        let Some((least, greatest)) = scalar.bounds().filter(|_| entry.scaling == Scaling::RAW)
        else {
            return;
        };
        let (lists, range) = (self.lists(row), self.columns.text(row, Role::Range));
        let descriptions = self.columns.positions(Role::Description).iter();
        let prose = descriptions.filter_map(|&at| Some(row.cells.get(at)?.text.as_str()));
        let (lists, prose) = (
            lists.iter().map(|list| &**list),
            [&*range].into_iter().chain(prose),
        );
        let all = || lists.clone().chain(prose.clone());

        if let Some(listed) = all().map(bits::list).find(|listed| listed.len() > 1) {
            if entry.bits.is_none() && matches!(scalar, Scalar::U16 | Scalar::U32 | Scalar::U64) {
                entry.fields = fields(&listed, scalar).unwrap_or_default();
            }
        } else if entry.bits.is_some() || !all().any(bits::are_mentioned) {
            let in_prose = || {
                prose
                    .clone()
                    .find_map(|text| codes::list(text).filter(codes::is_gapless))
            };
            let codes = lists.clone().find_map(codes::list).or_else(in_prose);
            let fits = |codes: &Codes| {
                let is_held = |(code, _): &(i64, _)| (least..=greatest).contains(&(*code).into());
                codes.iter().all(is_held) && codes.len() <= crate::limits::CODES
            };
            let can_be_base = scalar.size() <= 4 && scalar.is_binary();
            entry.codes = codes
                .filter(|codes| can_be_base && fits(codes))
                .unwrap_or_default();
        }
    }

    pub fn read_description(&self, row: &Row, entry: &mut Entry) {
        let code = self.columns.text(row, Role::Code);
        match self.source.verify(&code).and_then(|()| cell::code(&code)) {
            Ok(code) => entry.code = code,
            Err(_) => entry.drop_cell(Role::Code, &code, "cannot be typed as a name", self.log),
        }
        let (description, lists) = (self.columns.text(row, Role::Description), self.lists(row));
        let mut parts = vec![entry.title.as_str(), &description];
        if entry.codes.is_empty() && entry.fields.is_empty() {
            let unused = lists.iter().rev().map(|list| &**list);
            parts.extend(unused.filter(|list| !list.is_empty() && !ranges::is_range(list)));
            if parts.len() > 2 {
                let change = "its codes do not make a clear enum, and are kept in the description";
                self.log.change(entry.at, change);
            }
        }
        parts.retain(|part| !part.is_empty());
        parts.dedup();
        entry.description = shorten(&parts.join(": "), LONGEST_TEXT);
    }
}

/// The fields of a list, unless they overlap, do not fit, or may be counted from 1.
fn fields(listed: &[(bits::Bits, &str)], base: Scalar) -> Option<Vec<Field>> {
    let mut listed = listed.to_vec();
    listed.sort_by_key(|(bits, _)| bits.shift);
    let is_sound = listed.first()?.0.shift == 0
        && usize::from(listed.last()?.0.end()) <= 8 * base.size()
        && listed
            .windows(2)
            .all(|pair| pair[0].0.end() <= pair[1].0.shift);
    let field = |&(bits, label): &(_, &str)| Field {
        description: label.to_owned(),
        ..Field::new(
            bits,
            label
                .split(['(', ',', ';', ':', '='])
                .next()
                .unwrap_or(label),
        )
    };
    is_sound.then(|| listed.iter().map(field).collect())
}
