//! `count`, `stride` and `cip_step`, on a row or on a block.

use super::Row;
use super::columns::Column;
use crate::cell;
use crate::limits;
use crate::model::Repeat;
use crate::report::Outcome;

/// `width` is the addresses that one repeat spans, if it has any.
pub(super) fn read(row: &Row<'_>, width: Option<u16>, has_path: bool) -> Outcome<Option<Repeat>> {
    let count = row.optional(Column::Count, |text| {
        cell::integer(text, 1..=limits::REPEATS)
    });
    let stride = row.optional(Column::Stride, |text| cell::integer(text, 1..=u16::MAX));
    let step = row.optional(Column::CipStep, cell::cip_step);
    let Some(count) = count? else {
        row.forbid(
            &[Column::Stride, Column::CipStep],
            "a row without a `count`",
        );
        return Ok(None);
    };
    let [instance_step, attribute_step] = step?.filter(|_| has_path).unwrap_or_default();
    if has_path && count > 1 && (instance_step, attribute_step) == (0, 0) {
        let hint = "set `cip_step` to `0:1` for the next attribute, or `1:0` for the next instance";
        return Err(row.error(Column::Count, "every repeat has the same CIP path", hint));
    }
    Ok(Some(Repeat {
        count,
        stride: stride?.or(width).unwrap_or(0),
        instance_step,
        attribute_step,
        ..Repeat::EMPTY
    }))
}
