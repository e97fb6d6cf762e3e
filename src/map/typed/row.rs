use core::marker::PhantomData;

use super::{Value, access::Rights, codec::element};
use crate::map::{BitPattern, Buffer, Descriptor, Device, Mapping, Place, Reach};

/// One row of a spec, as a type. The generator implements this, once for each register.
pub trait Row: 'static {
    /// The device that has it.
    type Device: Device;
    /// What a read gives.
    type Value: Value;
    /// One of the [`access`](super::access) types.
    type Access: Rights;
    /// [`Modbus`](crate::map::Modbus), [`Cip`](crate::map::Cip) or
    /// [`AnyProtocol`](crate::map::AnyProtocol).
    type Reach;
    /// An array for the raw form.
    #[doc(hidden)]
    type Raw: Buffer;

    /// The row as data.
    const DESCRIPTOR: Descriptor;

    #[doc(hidden)]
    const ALLOWS_UNSURE: bool = false;
}

/// The row `R` after the caller has accepted the doubt about it.
#[derive(Debug)]
pub struct Allowed<R>(PhantomData<R>);

impl<R: Row> Row for Allowed<R> {
    type Device = R::Device;
    type Value = R::Value;
    type Access = <R::Access as Rights>::Allowed;
    type Reach = R::Reach;
    type Raw = R::Raw;

    const DESCRIPTOR: Descriptor = R::DESCRIPTOR;
    const ALLOWS_UNSURE: bool = true;
}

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
        // A build for size unrolls no loop, even over one constant.
        [only] => matches(only),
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

/// Returns the part of a row's buffer that is in use. For most rows the compiler knows that it is all.
#[inline(always)]
pub(super) fn filled<R: Row>(buffer: &[u8], len: u8) -> &[u8] {
    if const { R::DESCRIPTOR.encoding.varies_in_length() } {
        buffer.get(..len.into()).unwrap_or(buffer)
    } else {
        buffer
    }
}

#[inline(always)]
pub(super) fn decode<R: Row>(buffer: &[u8], len: u8) -> R::Value {
    R::Value::decode::<R>(filled::<R>(buffer, len))
}
