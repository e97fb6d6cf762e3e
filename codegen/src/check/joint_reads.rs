//! What one request must or can bring: both halves of a value, and a value with its exponent.

use crate::model::{Device, Register, Span};
use crate::read::{Column, Draft};
use crate::report::Report;

pub(super) fn check(draft: &mut Draft<'_>, report: &Report) {
    // After an error in the addresses, the readable spans have holes that the spec does not.
    if !report.is_clean() {
        return;
    }
    let device = &draft.device;
    for (register, origin) in device.registers.iter().zip(&draft.origins.registers) {
        if let Some(address) = unreadable_in_gap(device, register) {
            origin.error(
                Column::Address,
                format!("address {address}, between the halves, cannot be read"),
                "both halves come from one request: add a `reserved` row if the device lets it be read",
            );
        }
    }
    let joined = Vec::from_iter(device.registers.iter().map(|value| joined(device, value)));
    for (register, joined) in draft.device.registers.iter_mut().zip(joined) {
        if let Some((exponent, joined)) = register.encoding.exponent.as_mut().zip(joined) {
            exponent.joined = joined;
        }
    }
}

fn unreadable_in_gap(device: &Device, register: &Register) -> Option<u16> {
    if register.gap == 0 || !register.access.is_readable() {
        return None;
    }
    (0..count(register)).find_map(|index| {
        let span = repeat_of(register, index)?;
        let first = span.without_gap(register.gap).next()?.last + 1;
        let mut gap = first..first + u16::from(register.gap);
        gap.find(|&address| !device.is_readable(Span::new(span.table, address, address)))
    })
}

/// The first run of repeats that one request can bring with their exponent.
fn joined(device: &Device, value: &Register) -> Option<(u16, u16)> {
    let exponent = &device.registers[value.encoding.exponent?.row];
    let fits = |index: &u16| {
        let both = repeat_of(value, *index).zip(repeat_of(exponent, *index));
        both.is_some_and(|(value, exponent)| {
            let hull = Span::new(
                value.table,
                value.first.min(exponent.first),
                value.last.max(exponent.last),
            );
            let is_short = hull.count() <= device.settings.dialect.max_read.into();
            value.table == exponent.table && is_short && device.is_readable(hull)
        })
    };
    let first = (0..count(value)).find(fits)?;
    let end = (first..count(value)).find(|index| !fits(index));
    Some((first, end.unwrap_or(count(value))))
}

fn count(register: &Register) -> u16 {
    register.repeat.map_or(1, |repeat| repeat.count)
}

/// The addresses of that repeat, or of the row itself if it does not repeat.
fn repeat_of(register: &Register, index: u16) -> Option<Span> {
    let Span { table, first, last } = register.span?;
    let distance = register.repeat.map_or(0, |repeat| repeat.stride * index);
    Some(Span::new(table, first + distance, last + distance))
}
