//! Weighs a row's prose against its cells.

use super::entry::Entry;
use super::hints::Hints;
use super::log::shorten;
use super::ranges;
use super::reader::Reader;
use super::row::Row;
use super::scale::{self, ONE};
use super::spellings::{self, Coding};
use super::titles::Role;
use crate::model::{Order, Scalar};

impl Reader<'_> {
    /// The first hint that `find` sees in the row's free text, or in cells that were meant for a
    /// list or a range and hold neither.
    fn hint(
        &self,
        row: &Row,
        entry: &Entry,
        find: impl for<'h> Fn(&Hints<'h>) -> Option<&'h str>,
    ) -> Option<String> {
        let [values, in_unit] = self.lists(row);
        let others = [values, in_unit, self.columns.text(row, Role::Range)];
        let others = others.iter().map(|text| &**text);
        let mut texts = self
            .free_text(row)
            .chain(others.filter(|text| ranges::ends(text).is_none()));
        texts.find_map(|text| Some(shorten(find(&Hints::new(text, entry))?, 40)))
    }

    /// Why the row may have a scale or an offset that only its prose gives.
    pub fn scale_in_prose(&self, row: &Row, entry: &Entry) -> Option<String> {
        let is_integer = entry.ty.quantity().and_then(Scalar::bounds).is_some();
        if !is_integer || !entry.codes.is_empty() || !entry.fields.is_empty() {
            return None;
        }
        let is_unscaled = entry.scaling.scale == ONE && entry.scaling.exponent.is_none();
        let [values, _] = self.lists(row);
        let in_values = scale::mentioned_factor(&values).filter(|_| !ranges::is_range(&values));
        let factor = self.free_text(row).find_map(scale::mentioned_factor);
        let factor = factor.or(in_values).filter(|_| is_unscaled);
        let scale = (factor.map(str::to_owned))
            .or_else(|| self.hint(row, entry, |hints| hints.scale()))
            .map(|text| format!("`{text}` in its text may be a scale"));
        scale.or_else(|| {
            let text = self.hint(row, entry, |hints| hints.offset())?;
            Some(format!("`{text}` in its text may be an offset"))
        })
    }

    /// Makes the row `unsure` if its prose speaks of a coding, a sign, a width, an order, a range, a
    /// "no value" code or an access that it lacks.
    pub fn weigh_prose(&self, row: &Row, entry: &mut Entry) {
        let mut doubts = Vec::new();
        if let Some(scalar) = entry.ty.quantity() {
            doubts.extend(self.doubt_of_type(row, entry, scalar));
            if scalar.size() > 2
                && entry.order == Order::Abcd
                && self.free_text(row).any(spellings::mentions_swap)
            {
                doubts.push("its text speaks of another word order".to_owned());
            }
            if entry.codes.is_empty() && entry.fields.is_empty() {
                let code = self.hint(row, entry, |hints| hints.missing());
                doubts.extend(code.map(|text| {
                    format!("`{text}` in its text may stand for no value: put it in `missing`")
                }));
            }
            if doubts.is_empty() && entry.is_writable() && !entry.is_unsure {
                let limit = self.limit_in_prose(row, entry);
                doubts.extend(
                    limit.map(|text| format!("`{text}` in its text may limit what can be written")),
                );
            }
        }
        if entry.is_writable() {
            let ban = self.hint(row, entry, |hints| hints.read_only());
            doubts.extend(ban.map(|text| format!("`{text}` in its text may forbid a write")));
        }
        for why in doubts {
            entry.doubt(&why, self.log);
        }
    }

    fn doubt_of_type(&self, row: &Row, entry: &Entry, scalar: Scalar) -> Option<String> {
        let coding = self.free_text(row).find_map(Coding::mentioned);
        if let Some(coding) = coding.filter(|coding| coding.applied_to(scalar) != Some(scalar)) {
            let name = coding.name();
            return Some(format!("its text speaks of {name}, but its type does not"));
        }
        let (least, _) = scalar.bounds()?;
        if !entry.codes.is_empty() || !entry.fields.is_empty() {
            return None;
        }
        if let Some(text) = self.hint(row, entry, |hints| hints.sign(least < 0)) {
            return Some(format!(
                "`{text}` in its text does not fit the sign of its type"
            ));
        }
        // Half a number is right as it stands, unless it claims the unit of the whole.
        let is_measured = entry.ty.width() == 1 && !entry.scaling.unit.is_empty();
        let text = self.hint(row, entry, |hints| hints.width().filter(|_| is_measured))?;
        Some(format!(
            "`{text}` in its text may make it part of a wider number"
        ))
    }

    fn limit_in_prose(&self, row: &Row, entry: &Entry) -> Option<String> {
        if !entry.codes.is_empty() || !entry.fields.is_empty() {
            return None;
        }
        let lists = self.lists(row);
        let mut lists = lists.iter().map(|list| &**list);
        let list = lists.find(|list| list.contains(|c: char| c.is_ascii_digit()));
        let range = self.free_text(row).find_map(ranges::mentioned);
        let whole = match entry.limits {
            [None, None, ..] => list.or(range),
            [Some(_), Some(_), ..] => None,
            _ => range,
        };
        (whole.map(|text| shorten(text, 40)))
            .or_else(|| self.hint(row, entry, |hints| hints.limit()))
    }
}
