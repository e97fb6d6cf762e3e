//! From titles to names that are ASCII and stay distinct as Rust identifiers.

use std::collections::{HashMap, HashSet};

use heck::ToSnakeCase;

use super::codes::Codes;
use super::entry::Entry;
use super::log::Log;
use super::spellings::ascii;
use super::types::Type;
use crate::cell::squash;

/// Leaves room for what tells repeats apart.
const LONGEST_NAME: usize = 72;

pub(super) fn identifier(title: &str) -> String {
    let mut name = ascii(title).replace('\'', "").to_snake_case();
    if name.len() > LONGEST_NAME {
        name.truncate(name[..=LONGEST_NAME].rfind('_').unwrap_or(LONGEST_NAME));
    }
    name
}

/// Gives each of `names` that is not alone its suffix, so that none passes for the only one.
/// `in_1` and `in1` count as one name, as they do in Rust's camel case.
pub(super) fn tell_apart(names: &mut [String], suffix: impl Fn(usize) -> String, taken: &str) {
    let mut uses = HashMap::from([(squash(taken), 1), (String::new(), 1)]);
    for name in &*names {
        *uses.entry(squash(name)).or_insert(0) += 1;
    }
    let alone = uses.iter().filter(|(_, uses)| **uses == 1);
    let mut used: HashSet<String> = alone.map(|(name, _)| name.clone()).collect();
    let mut serial = 1;
    for (index, name) in names.iter_mut().enumerate() {
        if uses[&squash(name)] > 1 {
            let stem = format!("{name} {}", suffix(index)).to_snake_case();
            *name = stem.clone();
            while !used.insert(squash(name)) {
                serial += 1;
                *name = format!("{stem}_{serial}");
            }
        }
    }
}

/// The length of a start such as `com.vendor.` that all titles have, and so says nothing.
fn shared_path<'a>(mut titles: impl ExactSizeIterator<Item = &'a str>) -> usize {
    let first = titles
        .next()
        .filter(|_| titles.len() > 0)
        .unwrap_or_default();
    let ends = first.match_indices(['.', '/']).map(|(at, _)| at + 1);
    let is_path = |&end: &usize| !first[..end].contains(|c: char| c == ' ' || c.is_ascii_digit());
    let mut ends: Vec<usize> = ends.take_while(is_path).collect();
    for title in titles {
        while ends
            .pop_if(|end| !title.starts_with(&first[..*end]))
            .is_some()
        {}
    }
    ends.pop().unwrap_or(0)
}

pub(super) fn assign(entries: &mut [Entry], device: &str, log: &Log) {
    let is_named = |entry: &&mut Entry| !matches!(entry.ty, Type::Reserved(_));
    let mut entries: Vec<&mut Entry> = entries.iter_mut().filter(is_named).collect();
    let shared = shared_path(entries.iter().map(|entry| entry.title.as_str()));
    let wanted: Vec<String> = entries
        .iter()
        .map(|entry| identifier(&entry.title[shared..]))
        .collect();
    let mut names = wanted.clone();
    let suffix = |index: usize| {
        let number = entries[index]
            .printed
            .split(|c: char| !c.is_ascii_alphanumeric());
        let number: String = number.take(1).flat_map(str::chars).take(12).collect();
        let stem = if wanted[index].is_empty() {
            "register "
        } else {
            ""
        };
        format!("{stem}{}", number.to_lowercase())
    };
    tell_apart(&mut names, suffix, device);
    for ((entry, name), wanted) in entries.iter_mut().zip(names).zip(wanted) {
        if wanted.is_empty() {
            log.change(entry.at, format!("it has no title, so it is `{name}`"));
        } else if name != wanted {
            log.change(
                entry.at,
                format!("`{wanted}` is not unique, so it is `{name}`"),
            );
        }
        entry.name = name;
    }
}

/// The names of an enum's codes.
pub(super) fn variants(codes: &Codes) -> Vec<String> {
    // Without its sign, `-10 V` would pass for `10 V`.
    let name = |label: &str| match label.strip_prefix(['-', '−']) {
        Some(rest) if rest.starts_with(|c: char| c.is_ascii_digit()) => {
            identifier(&format!("minus {rest}"))
        }
        _ => identifier(label),
    };
    let mut names: Vec<String> = codes.iter().map(|(_, label)| name(label)).collect();
    let suffix = |index: usize| codes[index].0.to_string().replace('-', "minus ");
    tell_apart(&mut names, suffix, "");
    names
}
