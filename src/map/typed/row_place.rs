//! The constant [`Place`] of a typed row.

use super::row::{Row, element};
use crate::map::{BitPattern, Mapping, Place, Reach};

/// Returns the place of the row's first repeat.
///
/// The `const` blocks here and below keep the descriptor's strings out of the program.
#[inline(always)]
pub(super) const fn first_place<R: Row, P: Reach>() -> Place<'static> {
    const { Place::first(&const { mapping::<R, P>() }, &R::DESCRIPTOR) }
}

/// Returns the place to which the raw form `raw` is written, which tells whether to retry.
#[inline(always)]
pub(super) fn place_for_write<R: Row, P: Reach>(index: u16, raw: &[u8]) -> Place<'static> {
    let mut place = first_place::<R, P>().after(index);
    let bits = element::<R>().bits(raw);
    let matches = |value: &BitPattern| bits & value.mask == value.bits;
    let is_listed = match const { R::DESCRIPTOR.retry_only } {
        // A build for size unrolls no loop, even over one or two constants.
        [only] => matches(only),
        [first, second] => matches(first) || matches(second),
        listed => listed.iter().any(matches),
    };
    if is_listed {
        place.mapping = const { &mapping::<R, P>().for_listed_value() };
    }
    place
}

const fn mapping<R: Row, P: Reach>() -> Mapping {
    let mut mapping = Mapping::of(&R::DESCRIPTOR);
    if !P::HAS_CIP {
        mapping.cip = None;
    }
    mapping
}
