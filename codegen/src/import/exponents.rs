//! Rows whose scale is a power of ten that another row holds.

use std::collections::{HashMap, HashSet};

use heck::ToSnakeCase;

use super::entry::Entry;
use super::log::{Cause, Log};
use super::options::{Factor, Options};
use super::scale::{Exponent, ONE};
use super::spellings::ascii;
use super::types::Type;
use crate::cell::squash;
use crate::model::Scalar;

/// How the title of a row ends that holds an exponent, as SunSpec's do.
const EXPONENT_ENDS: [&str; 2] = ["sf", "exponent"];
/// How it ends if the row may hold an exponent or a multiplier.
const FACTOR_ENDS: [&str; 5] = [
    "scale_factor",
    "scalefactor",
    "scaling_factor",
    "scaling",
    "multiplier",
];

/// A row whose title says that it scales others.
struct FactorRow {
    index: usize,
    /// The rest of its title: `ac_power` of `AC_Power_SF`.
    stem: String,
    is_exponent: bool,
}

pub(super) fn link(entries: &mut Vec<Entry>, options: &Options, log: &Log) {
    let titles: Vec<String> = entries
        .iter()
        .map(|entry| ascii(&entry.title).to_snake_case())
        .collect();
    let factor_rows: Vec<FactorRow> = (0..entries.len())
        .filter_map(|index| factor_row(index, &titles[index], &entries[index], options))
        .collect();
    let named = by_name(entries, &factor_rows, options, log);
    let unnamed = factor_rows.iter().filter(|row| !named.contains(&row.index));
    let by_stem: HashMap<&str, &FactorRow> = unnamed.map(|row| (row.stem.as_str(), row)).collect();
    let is_factor: HashSet<usize> = factor_rows.iter().map(|row| row.index).collect();
    for (index, title) in titles
        .iter()
        .enumerate()
        .filter(|(index, _)| !is_factor.contains(index))
    {
        let entry = &entries[index];
        if entry.scaling.scale != ONE
            || entry.scaling.exponent.is_some()
            || !entry.is_integer()
            || !entry.codes.is_empty()
        {
            continue;
        }
        // The longest start of the title that is a stem, or else the factor on the next row.
        let by_title = (1..=title.len())
            .rev()
            .find_map(|end| by_stem.get(&title[..end]));
        let is_next = |row: &&FactorRow| row.index == index + 1 && !named.contains(&row.index);
        let below = || {
            factor_rows
                .binary_search_by_key(&(index + 1), |row| row.index)
                .ok()
                .map(|at| &factor_rows[at])
                .filter(is_next)
        };
        let Some(row) = by_title.copied().or_else(below) else {
            continue;
        };
        let (at, factor) = (entries[row.index].at, entries[row.index].title.clone());
        let is_alone = || titles.iter().filter(|other| *other == title).count() == 1;
        if row.is_exponent && row.stem == *title && is_alone() {
            entries[index].scaling.exponent = Some(Exponent::At(at));
            log.change(
                entries[index].at,
                format!("its value is raw x 10^`{factor}`, as that row's name says"),
            );
        } else {
            entries[index].keep_raw(&format!("the row `{factor}` may scale it"), log);
        }
    }
    entries.retain(|entry| !matches!(entry.scaling.exponent, Some(Exponent::Named(_))));
}

fn factor_row(index: usize, title: &str, entry: &Entry, options: &Options) -> Option<FactorRow> {
    let stem = |end: &str| {
        let stem = title
            .strip_suffix(end)
            .filter(|stem| stem.is_empty() || stem.ends_with('_'));
        stem.or_else(|| {
            title
                .strip_prefix(end)?
                .strip_prefix('_')
                .filter(|_| end == "sf")
        })
    };
    let of_exponent = EXPONENT_ENDS.iter().find_map(|end| stem(end));
    let stem = of_exponent.or_else(|| FACTOR_ENDS.iter().find_map(|end| stem(end)))?;
    let is_signed = matches!(entry.ty, Type::Number(Scalar::I8 | Scalar::I16));
    entry.is_integer().then(|| FactorRow {
        index,
        stem: stem.trim_end_matches('_').to_owned(),
        is_exponent: is_signed && of_exponent.is_some() || options.factor == Some(Factor::Exponent),
    })
}

/// Resolves the scale cells that name a row, and returns the indexes of the rows that they name.
fn by_name(
    entries: &mut [Entry],
    factor_rows: &[FactorRow],
    options: &Options,
    log: &Log,
) -> HashSet<usize> {
    let mut rows: HashMap<String, Vec<usize>> = HashMap::new();
    for (index, entry) in entries.iter().enumerate() {
        for key in [&entry.title, &entry.code]
            .into_iter()
            .filter(|key| !key.is_empty())
        {
            rows.entry(squash(key)).or_default().push(index);
        }
    }
    let exponents: HashSet<usize> = factor_rows
        .iter()
        .filter(|row| row.is_exponent)
        .map(|row| row.index)
        .collect();
    let mut named = HashSet::new();
    for index in 0..entries.len() {
        let Some(Exponent::Named(name)) = entries[index].scaling.exponent.clone() else {
            continue;
        };
        let candidates = rows.get(&squash(&name)).map_or(&[][..], Vec::as_slice);
        match *candidates {
            [row] | [row, _] if candidates.iter().all(|&other| other == row) && row != index => {
                named.insert(row);
                if exponents.contains(&row) || options.factor == Some(Factor::Exponent) {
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
