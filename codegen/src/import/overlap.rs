//! Rows that claim the same address.

use std::collections::HashMap;

use super::entry::Entry;
use super::log::{Cause, Log};
use crate::model::{Access, Table};

/// A row that repeats an earlier one is left out. Where rows disagree, nothing tells which is
/// right, so all of them are. A row that is only read may share its address with one only written.
pub(super) fn remove(entries: &mut Vec<Entry>, log: &Log) {
    let mut order: Vec<usize> = (0..entries.len()).collect();
    order.sort_by_key(|&index| {
        (
            entries[index].location.table,
            entries[index].location.address,
        )
    });
    let end = |entry: &Entry| u32::from(entry.location.address) + entry.ty.width();
    let mut reasons = HashMap::new();
    // The row that reaches furthest so far, in each table's read map and write map.
    let mut furthest: HashMap<(Table, Access), usize> = HashMap::new();
    let maps = |index: usize| [Access::ReadOnly, Access::WriteOnly].map(|map| (index, map));
    for (index, map) in order.into_iter().flat_map(maps) {
        let entry = &entries[index];
        if ![map, Access::ReadWrite].contains(&entry.access) {
            continue;
        }
        let earlier = furthest.entry((entry.location.table, map)).or_insert(index);
        let other = &entries[*earlier];
        if *earlier != index && u32::from(entry.location.address) < end(other) {
            if is_same_value(entry, other) {
                reasons.insert(index, format!("line {} has the same address", other.at));
            } else {
                for (index, other) in [(index, other), (*earlier, entry)] {
                    let reason = format!("line {} puts a different value at its address", other.at);
                    reasons.entry(index).or_insert(reason);
                }
            }
        }
        if end(entry) > end(other) {
            *earlier = index;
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
    (one.location.address, one.ty, one.order) == (other.location.address, other.ty, other.order)
        && one.scaling == other.scaling
}
