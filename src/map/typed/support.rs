//! Functions for generated code. Users commit that code, so their signatures are kept for good.

#![allow(missing_docs)]

use core::fmt;

pub use super::macros::released::*;
use super::{Row, Value};
pub use super::{
    block_fields::{Source, field_place},
    field_table::FieldTable,
    numbers::{decode_integer, encode_integer},
    set::check_constant,
};
use crate::{
    map::{AnyValue, Field, FieldCoding, Fields, Variant},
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

/// The number in a field that is not plain binary, or `None` if its bits are no valid value.
#[inline]
pub const fn coded_field(bits: u64, (shift, width): (u8, u8), coding: FieldCoding) -> Option<i128> {
    Field {
        coding,
        ..Field::new("", shift, width)
    }
    .get(bits)
}

/// `bits` with `value` in a field that is not plain binary.
#[inline]
pub const fn with_coded_field(
    bits: u64,
    (shift, width): (u8, u8),
    coding: FieldCoding,
    value: i128,
    range: &'static str,
) -> Result<u64, ValueError> {
    let field = Field {
        coding,
        ..Field::new("", shift, width)
    };
    match field.set(bits, value) {
        Some(bits) => Ok(bits),
        None => Err(ValueError::out_of_range(range)),
    }
}

/// How much of the raw form a value filled.
pub type Encoded = Result<usize, ValueError>;
