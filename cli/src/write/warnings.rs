//! What a user should know of a value that is allowed, before it is sent.

use regbus::map::{AnyValue, Confidence, Kind};

use super::item::Item;

/// In a spec's note, this word starts the part that a write shows.
const CAUTION: &str = "Caution:";

/// The warnings about `item`, which was typed as `assignment`.
pub fn of(item: &Item, assignment: &str) -> Vec<String> {
    let (entry, row) = (item.entry(), item.entry().descriptor());
    let mut warnings = Vec::new();
    if row.confidence == Confidence::Unsure {
        warnings.push(format!("`{}` is unsure: {}", row.name, row.note));
    } else if let Some((_, caution)) = row.note.split_once(CAUTION) {
        warnings.push(format!("`{entry}`: {}", caution.trim()));
    }

    let (Kind::Bitfield(fields), Some(setting)) = (row.encoding.kind, item.whole()) else {
        return warnings;
    };
    let active = active_flags(setting.value());
    let mut inverted = fields.iter().filter(|field| field.active_low);
    let is_number = (assignment.split_once('='))
        .is_some_and(|(_, value)| value.trim().starts_with(|c: char| c.is_ascii_digit()));
    if is_number && inverted.any(|field| active.contains(&field.name)) {
        let flags = active.join(", ");
        warnings.push(format!(
            "`{entry}` has active-low bits, so {assignment} makes these active: {flags}"
        ));
    }

    let default = row.default.map(|raw| row.encoding.decode(raw));
    let mut dropped = default.map(active_flags).unwrap_or_default();
    dropped.retain(|flag| !active.contains(flag));
    if !dropped.is_empty() {
        let flags = dropped.join(", ");
        warnings.push(format!(
            "all of `{entry}` is written, so {assignment} drops these, which are active by default: {flags}"
        ));
    }
    warnings
}

fn active_flags(value: AnyValue<'_>) -> Vec<&'static str> {
    let AnyValue::Fields(fields) = value else {
        return Vec::new();
    };
    let active = fields.filter(|(_, value)| matches!(value, AnyValue::Bool(true)));
    active.map(|(name, _)| name).collect()
}
