//! What a row's `alone` and `function` cells rule out in a request.

use crate::{
    map::{Cause, Entry, Span},
    sim::address_map::AddressMap,
};

pub(super) fn check_read(map: &AddressMap, span: Span) -> Result<(), Cause> {
    (span.first..=span.last)
        .filter_map(|address| map.at(span.table, address))
        .try_for_each(|entry| check_alone(entry, span))
}

pub(super) fn check_write(map: &AddressMap, function: u8, span: Span) -> Result<(), Cause> {
    (span.first..=span.last)
        .filter_map(|address| map.written_at(span.table, address))
        .try_for_each(|entry| match entry.descriptor().write_function {
            Some(only) if only != function => Err(Cause::Function),
            _ => check_alone(entry, span),
        })
}

fn check_alone(entry: Entry, request: Span) -> Result<(), Cause> {
    let is_shared = entry.span().is_some_and(|own| !own.contains(request));
    if entry.descriptor().alone && is_shared {
        Err(Cause::Address)
    } else {
        Ok(())
    }
}
