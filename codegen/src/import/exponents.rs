//! Rows whose scale is a power of ten that another row holds.

use std::collections::{HashMap, HashSet};
use std::mem;

use super::entry::Entry;
use super::factor_rows::{FactorRow, Holds, words_of};
use super::log::{Cause, Log};
use super::options::{Factor, Limits, Options};
use super::ranges::LIMITS;
use super::row::Position;
use super::scale::{Exponent, ONE};
use super::types::Type;
use crate::cell::squash;
use crate::model::Scalar;

/// How many factors above a row, and below it, are searched for one that fits its title or its unit.
/// The bound keeps the time linear.
const NEAR: usize = 100;

/// Gives each row its exponent where the table is clear, and strips it of its unit where another
/// row may scale it. `lost` are the factors whose own rows are left out.
pub(super) fn link(entries: &mut Vec<Entry>, lost: Vec<FactorRow>, options: &Options, log: &Log) {
    let mut factors = lost;
    let mut exponents = HashSet::new();
    for entry in entries.iter() {
        let Some(row) = FactorRow::of(entry) else {
            continue;
        };
        let is_signed = matches!(entry.ty, Type::Number(Scalar::I8 | Scalar::I16));
        let is_exponent =
            is_signed && row.holds == Holds::Exponent || options.factor == Some(Factor::Exponent);
        if is_exponent && entry.is_integer() {
            exponents.insert(row.at);
        }
        factors.push(row);
    }
    factors.sort_by_key(|row| place(row.at));
    let named = by_name(entries, &exponents, options, log);
    if !factors.is_empty() {
        by_hints(entries, &factors, &exponents, &named, options, log);
    }
    entries.retain(|entry| !matches!(entry.scaling.exponent, Some(Exponent::Named(_))));
}

/// For each row that scale cells name, the units of the rows that name it.
type Named = HashMap<Position, HashSet<String>>;

/// Orders rows as their tables do.
fn place(at: Position) -> (usize, usize) {
    (at.column, at.line)
}

/// Deals with the rows whose scale cell names no factor, by their titles, units and places.
fn by_hints(
    entries: &mut [Entry],
    factors: &[FactorRow],
    exponents: &HashSet<Position>,
    named: &Named,
    options: &Options,
    log: &Log,
) {
    let titles = Vec::from_iter(entries.iter().map(|entry| words_of(&entry.title)));
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for title in &titles {
        *counts.entry(title).or_default() += 1;
    }
    let mut by_stem: HashMap<&str, Vec<&FactorRow>> = HashMap::new();
    for row in factors.iter().filter(|row| !row.stem.is_empty()) {
        by_stem.entry(&row.stem).or_default().push(row);
    }
    let below = factors_below(entries, factors, &counts);
    let is_factor: HashSet<Position> = factors.iter().map(|row| row.at).collect();
    for (index, (entry, title)) in entries.iter_mut().zip(&titles).enumerate() {
        let is_open = entry.scaling.exponent.is_none() && !entry.is_raw && entry.codes.is_empty();
        let is_number = entry.fields.is_empty() && entry.ty.quantity().is_some();
        if !is_open || !is_number || is_factor.contains(&entry.at) {
            continue;
        }
        // Where cells name a factor, a row that does not is in doubt only if it is like those that do.
        let unit = &entry.scaling.unit;
        let may_apply = |row: &&FactorRow| {
            (named.get(&row.at)).is_none_or(|units| !unit.is_empty() && units.contains(unit))
        };
        let next = factors.partition_point(|row| place(row.at) < place(entry.at));
        let near = &factors[next.saturating_sub(NEAR)..factors.len().min(next + NEAR)];
        let candidates = || near.iter().filter(may_apply);
        let is_integer = entry.ty.quantity().and_then(Scalar::bounds).is_some();
        let is_unscaled = is_integer && entry.scaling.scale == ONE;
        let own = by_stem.get(&**title).map_or(&[][..], Vec::as_slice);
        if let [row] = *own
            && may_apply(&row)
            && exponents.contains(&row.at)
            && counts[&**title] == 1
            && is_unscaled
            && entry.is_integer()
        {
            entry.scaling.exponent = Some(Exponent::At(row.at));
            let change = format!(
                "its value is raw x 10^`{}`, as that row's name says",
                row.title
            );
            log.change(entry.at, change);
            if options.limits != Some(Limits::Scaled) {
                drop_limits(entry, log);
            }
            continue;
        }
        let by_title = candidates().filter(|row| row.is_in_title(title));
        let shared = (by_title.max_by_key(|row| row.stem.len()))
            .or_else(|| below.get(&index).copied().filter(may_apply))
            .or_else(|| candidates().find(|row| row.is_for_unit(unit)));
        // A float, or a row with a scale of its own, is in doubt only beside a factor of its own name.
        let own = own
            .first()
            .copied()
            .filter(|row| may_apply(row) && !row.is_calibration);
        if let Some(row) = own.or(shared.filter(|_| is_unscaled)) {
            entry.keep_raw(&format!("the row `{}` may scale it", row.title), log);
        }
    }
}

/// The limits were read when the row had no scale, so nothing has asked whether they are raw.
fn drop_limits(entry: &mut Entry, log: &Log) {
    for (role, limit) in LIMITS.into_iter().zip(mem::take(&mut entry.limits)) {
        if let Some(limit) = limit {
            let why = "may be raw, and its scale varies";
            entry.drop_cell(role, &limit.to_string(), why, log);
        }
    }
}

/// For each entry, by its index, the next factor below it if that may be shared with it.
///
/// A factor that is named after a row, or may be a mere setting, reaches up as far as the unit
/// stays the same. Any other reaches every row with a unit, up to the factor before it.
fn factors_below<'a>(
    entries: &[Entry],
    factors: &'a [FactorRow],
    titles: &HashMap<&str, usize>,
) -> HashMap<usize, &'a FactorRow> {
    let mut order = Vec::from_iter(0..entries.len());
    order.sort_by_key(|&index| place(entries[index].at));
    let mut below = HashMap::new();
    let mut start = 0;
    let mut run: &[usize] = &[];
    for row in factors {
        let end = order.partition_point(|&index| place(entries[index].at) < place(row.at));
        // Factors that stand together share the rows above the first.
        let is_first = start < end;
        if is_first {
            run = &order[start..end];
        }
        start = order.partition_point(|&index| place(entries[index].at) <= place(row.at));
        let Some(&last) = run.last() else {
            continue;
        };
        let unit = |index: usize| &entries[index].scaling.unit;
        let is_wide = row.holds != Holds::Setting && !titles.contains_key(&*row.stem);
        if !is_first && !is_wide {
            continue;
        }
        let mut is_like = is_first;
        for &index in run.iter().rev() {
            is_like &= unit(index) == unit(last);
            // Settings stand among rows with no unit, which have nothing to do with them.
            let is_shared = row.holds != Holds::Setting || index == last || !unit(index).is_empty();
            if is_like && is_shared || is_wide && !unit(index).is_empty() {
                below.entry(index).or_insert(row);
            }
        }
        if is_wide {
            run = &[];
        }
    }
    below
}

/// Resolves the scale cells that name a row, and returns the rows that they name.
fn by_name(
    entries: &mut [Entry],
    exponents: &HashSet<Position>,
    options: &Options,
    log: &Log,
) -> Named {
    let mut rows: HashMap<String, Vec<usize>> = HashMap::new();
    for (index, entry) in entries.iter().enumerate() {
        for key in [&entry.title, &entry.code]
            .into_iter()
            .filter(|key| !key.is_empty())
        {
            rows.entry(squash(key)).or_default().push(index);
        }
    }
    let mut named = Named::new();
    for index in 0..entries.len() {
        let Some(Exponent::Named(name)) = entries[index].scaling.exponent.clone() else {
            continue;
        };
        let candidates = rows.get(&squash(&name)).map_or(&[][..], Vec::as_slice);
        match *candidates {
            [row] | [row, _] if candidates.iter().all(|&other| other == row) && row != index => {
                let units = named.entry(entries[row].at).or_default();
                units.insert(entries[index].scaling.unit.clone());
                if exponents.contains(&entries[row].at) || options.factor == Some(Factor::Exponent)
                {
                    entries[index].scaling.exponent = Some(Exponent::At(entries[row].at));
                    log.assume(
                        "a factor that names a row is an exponent: value = raw x 10^that row",
                    );
                } else {
                    let why = format!(
                        "the row `{name}` scales it, as a factor or with `--factor exponent` as an exponent"
                    );
                    entries[index].keep_raw(&why, log);
                }
            }
            [_, _, ..] => entries[index].keep_raw(
                &format!("several rows are named `{name}`, like its factor"),
                log,
            ),
            _ => {
                let why = format!("the factor `{name}` is neither a number nor an imported row");
                entries[index].leave_out(Cause::new(why, "--column scale=COLUMN"), log);
            }
        }
    }
    named
}
