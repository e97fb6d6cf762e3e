//! Enums and bit fields: by name in formats for people, and as their integer in the others.

use core::fmt;

use regbus_schema::value::serde::AmountVisitor;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, Visitor};
use serde::ser::{Serialize, Serializer};

use crate::{
    map::{AnyValue, Field, Fields, Variant},
    value::{Integer, Text, ValueError},
};

/// A map key, long enough for any name that a spec may have.
pub(super) type Key = Text<256>;

pub fn serialize_enum<I: Integer + Serialize, S: Serializer>(
    variants: &'static [Variant],
    code: I,
    to: S,
) -> Result<S::Ok, S::Error> {
    if to.is_human_readable() {
        AnyValue::of_enum(variants, code.widen() as i64).serialize(to)
    } else {
        code.serialize(to)
    }
}

pub fn serialize_bitfield<I: Integer + Serialize, S: Serializer>(
    fields: &'static [Field],
    bits: I,
    to: S,
) -> Result<S::Ok, S::Error> {
    if to.is_human_readable() {
        Fields::of_bits(fields, bits.widen() as u64).serialize(to)
    } else {
        bits.serialize(to)
    }
}

pub fn deserialize_enum<'de, I: Integer + Deserialize<'de>, D: Deserializer<'de>>(
    variants: &'static [Variant],
    from: D,
) -> Result<I, D::Error> {
    integer(Code(variants), from)
}

pub fn deserialize_bitfield<'de, I: Integer + Deserialize<'de>, D: Deserializer<'de>>(
    fields: &'static [Field],
    from: D,
) -> Result<I, D::Error> {
    integer(Bits(fields), from)
}

fn integer<'de, I: Integer + Deserialize<'de>, D: Deserializer<'de>>(
    visitor: impl Visitor<'de, Value = i128>,
    from: D,
) -> Result<I, D::Error> {
    if !from.is_human_readable() {
        return I::deserialize(from);
    }
    I::narrow(from.deserialize_any(visitor)?).ok_or_else(|| de::Error::custom(ValueError::Overflow))
}

struct Code(&'static [Variant]);

impl Visitor<'_> for Code {
    type Value = i128;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a code, or one of:")?;
        self.0
            .iter()
            .try_for_each(|variant| write!(f, " {}", variant.name))
    }

    fn visit_i64<E>(self, code: i64) -> Result<i128, E> {
        Ok(code.into())
    }

    fn visit_u64<E>(self, code: u64) -> Result<i128, E> {
        Ok(code.into())
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<i128, E> {
        let code = Variant::named(self.0, name).map(i128::from);
        code.ok_or_else(|| E::invalid_value(de::Unexpected::Str(name), &self))
    }
}

/// A flag that the map leaves out is inactive, and any other field 0.
struct Bits(&'static [Field]);

impl<'de> Visitor<'de> for Bits {
    type Value = i128;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, or a map with keys among:")?;
        self.0
            .iter()
            .try_for_each(|field| write!(f, " {}", field.name))
    }

    fn visit_i64<E>(self, bits: i64) -> Result<i128, E> {
        Ok(bits.into())
    }

    fn visit_u64<E>(self, bits: u64) -> Result<i128, E> {
        Ok(bits.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<i128, A::Error> {
        let mask = |bits: u64, field: &Field| bits | field.mask();
        let mut bits = self.0.iter().filter(|field| field.active_low).fold(0, mask);
        while let Some(key) = map.next_key::<Key>()? {
            if key == Fields::UNNAMED {
                bits |= map.next_value::<u64>()? & !self.0.iter().fold(0, mask);
                continue;
            }
            let unknown =
                || de::Error::invalid_value(de::Unexpected::Str(key.to_str().unwrap_or("")), &self);
            let field = self
                .0
                .iter()
                .find(|field| key == field.name)
                .ok_or_else(unknown)?;
            bits = field
                .set(bits, map.next_value_seed(Number(field))?)
                .ok_or_else(|| {
                    de::Error::custom(format_args!("the value does not fit `{}`", field.name))
                })?;
        }
        Ok(bits.into())
    }
}

/// The number in one field of a bit field.
struct Number(&'static Field);

impl<'de> DeserializeSeed<'de> for Number {
    type Value = i128;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<i128, D::Error> {
        let field = self.0;
        if field.is_flag() {
            bool::deserialize(from).map(i128::from)
        } else if field.variants.is_empty() {
            from.deserialize_any(AmountVisitor(field.unit))?
                .scaled(field.decimals)
                .map_err(de::Error::custom)
        } else {
            from.deserialize_any(Code(field.variants))
        }
    }
}
