//! A row's range, step and default.

use super::entry::Entry;
use super::grid::Row;
use super::options::Limits;
use super::reader::Reader;
use super::scale::{ONE, Scaling, ZERO, split, usual_unit};
use super::titles::Role;
use crate::cell::{self, Exact};
use crate::model::Decimal;

/// In the order of the spec's columns.
pub(super) const LIMITS: [Role; 4] = [Role::Min, Role::Max, Role::Step, Role::Default];

/// The ends of `0~100`, `-40..80`, `[0, 100]` or `0 - 100`.
pub(super) fn range_ends(text: &str) -> Option<(&str, &str)> {
    let inner = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    let marks = ["...", "..", "…", "~", "～", " to ", " bis ", " - ", " – "];
    let by_dash = |text: &str| {
        let (at, dash) = text
            .char_indices()
            .skip(1)
            .find(|(_, c)| matches!(c, '-' | '–'))?;
        Some((at, dash.len_utf8()))
    };
    let text = inner.unwrap_or(text);
    let (at, length) = marks
        .iter()
        .chain(inner.and(Some(&", ")))
        .find_map(|mark| Some((text.find(mark)?, mark.len())))
        .or_else(|| by_dash(text))?;
    Some((text[..at].trim(), text[at + length..].trim()))
}

fn scaled(raw: Decimal, scale: Decimal, offset: Decimal) -> Option<Decimal> {
    let decimals = i32::from(raw.decimals()) + i32::from(scale.decimals());
    let product = Decimal::scientific(raw.mantissa().checked_mul(scale.mantissa())?, -decimals)?;
    product.minus(ZERO.minus(offset)?)
}

impl Reader<'_> {
    /// Asks how to read the row's limits, if it has any and a scale makes that matter.
    pub fn question_limits(&self, row: &Row<'_>, scaling: Option<&Scaling>) {
        let is_plain =
            scaling.is_some_and(|scaling| scaling.scale == ONE && scaling.offset == ZERO);
        let mut roles = LIMITS.iter().chain(&[Role::Range]);
        let has_limit = roles.any(|&role| !self.columns.text(row, role).is_empty());
        if self.options.limits.is_none() && has_limit && !is_plain {
            let reason = "are ranges, steps and defaults in the row's unit, or raw?";
            self.log.ask("--limits scaled|raw", reason, "");
        }
    }

    pub fn read_limits(&self, row: &Row<'_>, entry: &mut Entry) {
        let mut texts = LIMITS.map(|role| self.columns.text(row, role).into_owned());
        let range = self.columns.text(row, Role::Range);
        if texts[0].is_empty() && texts[1].is_empty() && !range.is_empty() {
            match range_ends(&range) {
                Some((min, max)) => (texts[0], texts[1]) = (min.to_owned(), max.to_owned()),
                None if entry.codes.is_empty() => {
                    entry.drop_cell(Role::Range, &range, "is not a range", self.log)
                }
                None => {}
            }
        }
        if !entry.codes.is_empty() && super::lists::codes(&range).is_some() {
            texts[..2].fill(String::new());
        }
        for (index, text) in texts
            .iter()
            .enumerate()
            .filter(|(_, text)| !text.is_empty())
        {
            match self.limit(text, LIMITS[index], &entry.scaling) {
                Ok(value) => entry.limits[index] = Some(value),
                Err(why) => entry.drop_cell(LIMITS[index], text, why, self.log),
            }
        }
        if self.options.limits == Some(Limits::Raw) && entry.scaling.scale.mantissa() < 0 {
            entry.limits.swap(0, 1);
        }
    }

    fn limit(&self, text: &str, role: Role, scaling: &Scaling) -> Result<Decimal, &'static str> {
        let parts = split(text);
        let unit = usual_unit(parts.unit);
        let has_unit = !unit.is_empty()
            && text.starts_with(parts.number)
            && (unit == scaling.unit || unit == "°" && scaling.unit.starts_with('°'));
        let number = if has_unit { parts.number } else { text };
        let value = self.notation.decimal(number).map_err(|fault| {
            if fault.message.contains("ambiguous") {
                "may have thousands or decimals"
            } else {
                "is not a number"
            }
        })?;
        let is_raw = self.options.limits == Some(Limits::Raw) && !has_unit;
        if !is_raw {
            let is_pattern = cell::is_hex(text) && scaling.scale != ONE;
            return if is_pattern {
                Err("is hex, and so may be raw")
            } else {
                Ok(value)
            };
        }
        let size = scaling.scale.abs();
        match role {
            Role::Step => scaled(value, size, ZERO),
            _ => scaled(value, scaling.scale, scaling.offset),
        }
        .ok_or("is too large")
    }
}
