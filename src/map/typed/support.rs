//! Functions for generated code. Users commit that code, so their signatures are kept for good.

#![allow(missing_docs)]

use core::fmt;

pub use super::macros::released::*;
pub use super::numbers::{decode_integer, encode_integer};
use super::{
    Row, Value,
    row::{Buffer, place},
};
use crate::{
    map::{AnyValue, Field, Fields, Variant, Visitor},
    value::{Decimal, Message, ValueError},
};

/// The number in a [`quantity!`](crate::quantity).
pub const fn literal(text: &str) -> Decimal {
    match Decimal::parse(text) {
        Ok(number) => number,
        Err(_) => Message::new()
            .text("write a plain decimal number, a space and a unit: quantity!(60.00 Hz)")
            .fail_build(),
    }
}

/// What a field of a block is read from: a row, or `[Row; N]` for all the repeats of one.
pub trait Source {
    type Value;

    fn blank() -> Self::Value;

    fn visit(index: u16, value: &mut Self::Value, visitor: &mut impl Visitor);
}

impl<R: Row> Source for R {
    type Value = R::Value;

    #[inline(always)]
    fn blank() -> R::Value {
        R::Value::decode::<R>(filled::<R>(R::Raw::ZEROED.as_ref(), 0))
    }

    #[inline(always)]
    fn visit(index: u16, value: &mut R::Value, visitor: &mut impl Visitor) {
        let mut raw = R::Raw::ZEROED;
        if let Some(len) = visitor.value(place::<R>(index), raw.as_mut()) {
            *value = R::Value::decode::<R>(filled::<R>(raw.as_ref(), len));
        }
    }
}

impl<R: Row, const N: usize> Source for [R; N] {
    type Value = [R::Value; N];

    fn blank() -> Self::Value {
        [R::blank(); N]
    }

    #[inline]
    fn visit(_: u16, values: &mut Self::Value, visitor: &mut impl Visitor) {
        for (index, value) in values.iter_mut().enumerate() {
            R::visit(index as u16, value, visitor);
        }
    }
}

/// The part of a row's buffer that is in use. For most rows the compiler knows that it is all.
#[inline(always)]
pub(super) fn filled<R: Row>(raw: &[u8], len: usize) -> &[u8] {
    if const { R::DESCRIPTOR.encoding.varies_in_length() } {
        raw.get(..len).unwrap_or(raw)
    } else {
        raw
    }
}

pub fn decode_member<R: Row>(byte: usize, raw: &[u8]) -> R::Value {
    R::Value::decode::<R>(raw.get(byte..).unwrap_or_default())
}

/// Returns where the member ends.
pub fn encode_member<R: Row>(
    value: &R::Value,
    byte: usize,
    raw: &mut [u8],
) -> Result<usize, ValueError> {
    Ok(byte + value.encode::<R>(raw.get_mut(byte..).unwrap_or_default())?)
}

/// The length of a struct whose last member ends at `end`; reserved bytes may follow it.
pub const fn struct_len<R: Row>(end: usize) -> usize {
    if const { R::DESCRIPTOR.encoding.varies_in_length() } {
        end
    } else {
        const { R::DESCRIPTOR.encoding.size as usize }
    }
}

pub fn variant_code(variants: &[Variant], name: &str) -> Result<i64, ValueError> {
    Variant::named(variants, name).ok_or(ValueError::Unlisted)
}

pub fn fmt_enum(
    variants: &'static [Variant],
    code: i64,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    AnyValue::of_enum(variants, code).fmt_exact(f)
}

pub fn fmt_bitfield(
    fields: &'static [Field],
    bits: u64,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    Fields::of_bits(fields, bits).fmt_with(AnyValue::fmt_exact, f)
}

/// The number in that field of `bits`.
#[inline]
pub const fn field(bits: u64, (shift, width): (u8, u8), flip: u64) -> u64 {
    (bits & Field::new("", shift, width).mask()).unbounded_shr(shift as u32) ^ flip
}

/// `bits` with `value` in that field.
#[inline]
pub const fn with_field(
    bits: u64,
    (shift, width): (u8, u8),
    flip: u64,
    value: u64,
    range: &'static str,
) -> Result<u64, ValueError> {
    if value.unbounded_shr(width as u32) != 0 {
        return Err(ValueError::out_of_range(range));
    }
    Ok(bits & !Field::new("", shift, width).mask() | (value ^ flip).unbounded_shl(shift as u32))
}

/// How much of the raw form a value filled.
pub type Encoded = Result<usize, ValueError>;
