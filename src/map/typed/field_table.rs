//! The constant table of a block's fields.

use crate::map::Place;

/// The places of a block's fields.
#[derive(Clone, Copy)]
pub struct FieldTable {
    /// The first repeat of each field's row.
    pub(super) places: &'static [Place<'static>],
    /// Only a host has this shortcut: it saves nanoseconds, and would cost a firmware flash.
    #[cfg(not(target_os = "none"))]
    is_run_of_words: bool,
}

impl FieldTable {
    /// Makes the table of those places, in the order of the block's fields.
    pub const fn new(places: &'static [Place<'static>]) -> Self {
        Self {
            places,
            #[cfg(not(target_os = "none"))]
            is_run_of_words: is_run_of_words(places),
        }
    }

    /// Returns the first field, if all are 16-bit numbers that follow it, and so can be stored in
    /// one pass.
    #[inline]
    pub(super) fn start_of_run(self) -> Option<Place<'static>> {
        #[cfg(not(target_os = "none"))]
        if self.is_run_of_words {
            return self.places.first().copied();
        }
        None
    }
}

#[cfg(not(target_os = "none"))]
const fn is_run_of_words(mut places: &[Place<'_>]) -> bool {
    while let [place, rest @ ..] = places {
        let (mapping, Some(span)) = (place.mapping, place.span()) else {
            return false;
        };
        let is_word = mapping.packing.is_word() && mapping.size == 2 && mapping.repeat.count == 1;
        if !is_word || mapping.exponent.is_some() || mapping.function.vendor_code().is_some() {
            return false;
        }
        if let [next, ..] = rest {
            let Some(next_span) = next.span() else {
                return false;
            };
            if next_span.table as u8 != span.table as u8
                || next_span.first as u32 != span.first as u32 + 1
                || next.mapping.order as u8 != mapping.order as u8
            {
                return false;
            }
        }
        places = rest;
    }
    true
}
