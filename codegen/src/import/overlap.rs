//! Rows that claim the same address.

use std::collections::HashMap;
use std::ops::Range;

use super::entry::Entry;
use super::log::{Cause, Log};
use crate::model::{Access, Table};

/// A row that repeats an earlier one is left out. Where rows disagree, nothing tells which is
/// right, so all of them are. A row that is only read may share its address with one only written.
pub(super) fn remove(entries: &mut Vec<Entry>, log: &Log) {
    let mut runs: Vec<(usize, Range<u32>)> = (0..entries.len())
        .flat_map(|index| {
            entries[index]
                .runs()
                .into_iter()
                .map(move |run| (index, run))
        })
        .collect();
    runs.sort_by_key(|(index, run)| (entries[*index].location.table, run.start));
    let mut reasons = HashMap::new();
    // The row that reaches furthest so far and its end, in each table's read map and write map.
    let mut furthest: HashMap<(Table, Access), (usize, u32)> = HashMap::new();
    let maps = |run| [Access::ReadOnly, Access::WriteOnly].map(|map| (run, map));
    for (&(index, ref run), map) in runs.iter().flat_map(maps) {
        let entry = &entries[index];
        if ![map, Access::ReadWrite].contains(&entry.access) {
            continue;
        }
        let (earlier, end) = furthest
            .entry((entry.location.table, map))
            .or_insert((index, run.end));
        let other = &entries[*earlier];
        if *earlier != index && run.start < *end {
            if is_same_value(entry, other) {
                reasons.insert(index, format!("line {} has the same address", other.at));
            } else {
                for (index, other) in [(index, other), (*earlier, entry)] {
                    let reason = format!("line {} puts a different value at its address", other.at);
                    reasons.entry(index).or_insert(reason);
                }
            }
        }
        if run.end > *end {
            (*earlier, *end) = (index, run.end);
        }
    }
    let mut index = 0..;
    entries.retain(|entry| {
        let reason = index.next().and_then(|index| reasons.get(&index));
        reason
            .inspect(|reason| entry.leave_out(Cause::new(*reason, "--column table=COLUMN"), log))
            .is_none()
    });
}

fn is_same_value(one: &Entry, other: &Entry) -> bool {
    (one.runs(), one.ty, one.order) == (other.runs(), other.ty, other.order)
        && one.scaling == other.scaling
}
