//! A row as a type, and the type of its value. Each of the two traits names the other.

use core::{fmt::Debug, marker::PhantomData};

use super::access::Rights;
use crate::{
    map::{Buffer, Descriptor, Device, raw::element::Element},
    value::ValueError,
};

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

/// A type that a register can hold. Only this crate and generated code implement it.
pub trait Value: Copy + Debug + PartialEq + 'static {
    /// What a write takes: the type itself, less any `Option`.
    type Written;

    /// Decodes the raw form of the row `R`. Any bytes give a value.
    #[doc(hidden)]
    fn decode<R: Row>(raw: &[u8]) -> Self;

    /// Decodes the raw form of the row `R`, unless it holds no value.
    #[doc(hidden)]
    #[inline(always)]
    fn decode_present<R: Row>(raw: &[u8]) -> Option<Self> {
        (!element::<R>().is_missing(raw)).then(|| Self::decode::<R>(raw))
    }

    /// Encodes a value that the row `R` takes, and returns how much of `raw` it filled.
    #[doc(hidden)]
    fn encode<R: Row>(&self, raw: &mut [u8]) -> Result<usize, ValueError>;
}

#[inline(always)]
pub(super) const fn element<R: Row>() -> Element {
    const { Element::of(&R::DESCRIPTOR.encoding) }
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
