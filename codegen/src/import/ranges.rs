//! A row's range, step and default.

use super::codes;
use super::entry::Entry;
use super::options::Limits;
use super::reader::Reader;
use super::row::{Hazard, Row};
use super::scale::{MONTHS, ONE, Scaling, ZERO, split, usual_unit};
use super::spellings::lists;
use super::titles::Role;
use crate::cell::{self, Exact};
use crate::model::{Decimal, Scalar};

/// In the order of the spec's columns.
pub(super) const LIMITS: [Role; 4] = [Role::Min, Role::Max, Role::Step, Role::Default];

/// The ends of `0~100`, `-40..80`, `[0, 100]` or `0 - 100`. One may be a word, as in `0-Pmax`.
pub(super) fn ends(text: &str) -> Option<(&str, &str)> {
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
    let (first, last) = (text[..at].trim(), text[at + length..].trim());
    // `See annex 2-5` and `A-5` are references, and a spreadsheet has made `01-Apr` of `1-4`.
    let is_word = |text: &str| {
        !text.contains(' ') && text.starts_with(char::is_alphabetic) && !is_month(text)
    };
    let is_dash = text[at..].trim_start().starts_with(['-', '–']);
    let is_range = match (is_amount(first), is_amount(last)) {
        (true, true) => true,
        (true, false) => is_word(last),
        (false, true) => is_word(first) && !is_dash,
        (false, false) => false,
    };
    is_range.then_some((first, last))
}

fn is_month(text: &str) -> bool {
    text.get(..3)
        .is_some_and(|start| lists(MONTHS, &start.to_lowercase()))
}

/// Whether the text is a number, with no more after it than a unit.
pub(super) fn is_amount(text: &str) -> bool {
    let text = text.strip_prefix("- ").unwrap_or(text);
    let parts = split(text);
    let is_unit = !usual_unit(parts.unit).contains([' ', '-', '.', '=', ':', ';', ','])
        && !is_month(parts.unit);
    cell::is_hex(text) || !parts.number.is_empty() && text.starts_with(parts.number) && is_unit
}

/// Whether the text is a range of two numbers, and nothing else.
pub(super) fn is_range(text: &str) -> bool {
    ends(text).is_some_and(|(first, last)| is_amount(first) && is_amount(last))
}

/// A range within prose, such as the `0-100%` of `Speed (0-100%)`.
pub(super) fn mentioned(text: &str) -> Option<&str> {
    let phrases = text.split(['(', ')', '[', ']', ':', ';']).map(str::trim);
    // Such as `from 5 to 25`, in a phrase that ends with it.
    let tails = phrases
        .clone()
        .filter_map(|phrase| Some(&phrase[phrase.find(|c: char| c.is_ascii_digit())?..]));
    let words = phrases.flat_map(|phrase| phrase.split(' '));
    let mut candidates = words
        .chain(tails)
        .map(|text| text.trim_end_matches(['.', ',']));
    candidates.find(|text| is_range(text))
}

/// Whether a raw value is the last that `scalar` holds, or the first that it does not.
pub(super) fn is_type_end(raw: i128, scalar: Scalar) -> bool {
    let ends = scalar.bounds();
    ends.is_some_and(|(least, greatest)| [least - 1, least, greatest, greatest + 1].contains(&raw))
}

/// Whether a limit has the digits of some type's end, such as 6553.5, as tables fill them in for
/// rows that have no range of their own.
fn is_boilerplate(limit: Decimal) -> bool {
    let digits = limit.mantissa().unsigned_abs().to_string();
    let is_end = |bits: u32| {
        [(1_u128 << bits) - 1, 1 << bits]
            .iter()
            .any(|end| end.to_string() == digits.trim_end_matches('0'))
    };
    [15, 16, 31, 32, 63, 64].into_iter().any(is_end)
}

fn scaled(raw: Decimal, scale: Decimal, offset: Decimal) -> Option<Decimal> {
    let decimals = i32::from(raw.decimals()) + i32::from(scale.decimals());
    let product = Decimal::scientific(raw.mantissa().checked_mul(scale.mantissa())?, -decimals)?;
    product.minus(ZERO.minus(offset)?)
}

impl Reader<'_> {
    /// The cells of the minimum, the maximum, the step and the default, and the range cell if that
    /// is no range.
    fn limit_texts(&self, row: &Row) -> ([String; 4], Option<String>) {
        let mut texts = LIMITS.map(|role| self.columns.text(row, role).into_owned());
        let (range, values) = (
            self.columns.text(row, Role::Range),
            self.columns.text(row, Role::Values),
        );
        let range = if range.is_empty() && is_range(&values) {
            values
        } else {
            range
        };
        if !texts[0].is_empty() || !texts[1].is_empty() || range.is_empty() {
            return (texts, None);
        }
        match ends(&range).filter(|_| codes::list(&range).is_none()) {
            Some((min, max)) => {
                (texts[0], texts[1]) = (min.replace("- ", "-"), max.replace("- ", "-"));
                (texts, None)
            }
            None => (texts, Some(range.into_owned())),
        }
    }

    /// Asks how to read the row's limits, if it has any and a scale makes that matter.
    pub fn question_limits(&self, row: &Row, scaling: Option<&Scaling>) {
        let is_plain =
            scaling.is_some_and(|scaling| scaling.scale == ONE && scaling.offset == ZERO);
        let has_limit = self
            .limit_texts(row)
            .0
            .iter()
            .any(|text| !matches!(&**text, "" | "0"));
        if self.options.limits.is_none() && has_limit && !is_plain {
            let reason = "are ranges, steps and defaults in the row's unit, or raw?";
            self.log.ask("--limits scaled|raw", reason, "");
        }
    }

    pub fn read_limits(&self, row: &Row, entry: &mut Entry) {
        let (mut texts, no_range) = self.limit_texts(row);
        if let Some(text) = no_range.filter(|_| entry.codes.is_empty()) {
            entry.drop_cell(Role::Range, &text, "is not a range", self.log);
        }
        let is_zero = |text: &String| self.notation.decimal(text) == Ok(ZERO);
        if texts[..2].iter().all(is_zero) {
            texts
                .iter_mut()
                .filter(|text| is_zero(text))
                .for_each(String::clear);
            self.log.change(
                entry.at,
                "a min and a max of 0 stand for none: it has no limits, and no default of 0",
            );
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
        let [min, max, ..] = entry.limits;
        let is_reversed = self.options.limits == Some(Limits::Raw)
            || min.zip(max).is_some_and(|(min, max)| min > max);
        if is_reversed && entry.scaling.scale.mantissa() < 0 {
            entry.limits.swap(0, 1);
        }
        let may_be_hidden =
            self.columns.hazard() == Hazard::HiddenPercent && entry.scaling.unit == "%";
        if may_be_hidden && max.is_some_and(|max| max < Decimal::whole(10)) {
            entry.limits = [None; 4];
            entry.drop_cell(
                Role::Max,
                &texts[1],
                "may be formatted as a percentage",
                self.log,
            );
        }
        self.settle_codes(entry);
        self.drop_type_ends(entry);
    }

    /// A range that holds more values than the list shows that the list names only some of them,
    /// unless it is merely the range of the type.
    fn settle_codes(&self, entry: &mut Entry) {
        let [Some(min), Some(max), ..] = entry.limits else {
            return;
        };
        let count = Decimal::whole(entry.codes.len() as i128);
        let is_whole_type = entry
            .ty
            .quantity()
            .is_some_and(|scalar| max.decimals() == 0 && is_type_end(max.mantissa(), scalar));
        if entry.codes.is_empty() || max.minus(min).is_some_and(|span| span < count) {
            return;
        }
        if is_whole_type || is_boilerplate(max) {
            entry.limits[..2].fill(None);
        } else {
            entry.codes.clear();
        }
    }

    /// Drops a limit that its type cannot hold, if it only restates where some type ends.
    fn drop_type_ends(&self, entry: &mut Entry) {
        let Some((scalar, (least, greatest))) = entry
            .ty
            .quantity()
            .and_then(|scalar| Some((scalar, scalar.bounds()?)))
        else {
            return;
        };
        for (index, role) in [Role::Min, Role::Max].into_iter().enumerate() {
            let Some(limit) = entry.limits[index] else {
                continue;
            };
            let raw = limit
                .minus(entry.scaling.offset)
                .and_then(|rest| rest.in_steps_of(entry.scaling.scale));
            let what = format!("the {} `{limit}`", role.name());
            match raw {
                Some(raw) if (least..=greatest).contains(&raw) => continue,
                // -1 under an unsigned type shows a wrong type, not a slip.
                Some(raw) if raw != -1 && is_type_end(raw, scalar) => {
                    self.log.change(
                        entry.at,
                        format!("{what} is one past what its type holds: dropped"),
                    );
                }
                _ if is_boilerplate(limit) => {
                    entry.doubt(
                        &format!(
                            "{what} is dropped, as the end of another type or scale than its own"
                        ),
                        self.log,
                    );
                }
                _ => continue,
            }
            entry.limits[index] = None;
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
        if scaling.exponent.is_some() && !has_unit && self.options.limits != Some(Limits::Scaled) {
            return Err("may be raw, and its scale varies");
        }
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
