use core::{fmt, slice::Iter};

use super::AnyValue;
use crate::{
    map::{Field, Member},
    value::Decimal,
};

/// The names and values in an [`AnyValue::Fields`].
#[derive(Clone, Debug)]
pub struct Fields<'a>(Source<'a>);

#[derive(Clone, Debug)]
enum Source<'a> {
    Bits(Iter<'static, Field>, u64),
    Struct(Iter<'static, Member>, &'a [u8]),
}

impl<'a> Fields<'a> {
    /// The key under which `serde` keeps the set bits that no field names.
    #[doc(hidden)]
    pub const UNNAMED: &'static str = "_unnamed";

    #[doc(hidden)]
    pub fn of_bits(fields: &'static [Field], bits: u64) -> Self {
        Self(Source::Bits(fields.iter(), bits))
    }

    pub(super) fn of_struct(members: &'static [Member], raw: &'a [u8]) -> Self {
        Self(Source::Struct(members.iter(), raw))
    }

    /// The set bits that no field names.
    pub(crate) fn unnamed_bits(&self) -> u64 {
        match &self.0 {
            Source::Bits(fields, bits) => fields
                .clone()
                .fold(*bits, |rest, field| rest & !field.mask()),
            Source::Struct(..) => 0,
        }
    }
}

impl<'a> Iterator for Fields<'a> {
    type Item = (&'static str, AnyValue<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        match &mut self.0 {
            Source::Bits(fields, bits) => {
                fields.next().map(|field| (field.name, field.decode(*bits)))
            }
            Source::Struct(members, raw) => {
                let Member { byte, descriptor } = members.next()?;
                let raw = raw.get(usize::from(*byte)..).unwrap_or_default();
                Some((descriptor.name, descriptor.encoding.decode(raw)))
            }
        }
    }
}

impl Field {
    #[doc(hidden)]
    pub fn is_flag(&self) -> bool {
        self.width == 1 && self.variants.is_empty() && self.decimals == 0 && self.unit.is_empty()
    }

    fn decode(&self, bits: u64) -> AnyValue<'static> {
        let Some(number) = self.get(bits) else {
            return AnyValue::Missing;
        };
        if self.is_flag() {
            AnyValue::Bool(number != 0)
        } else if self.variants.is_empty() {
            AnyValue::Number(Decimal::new(number, self.decimals), self.unit)
        } else {
            AnyValue::of_enum(self.variants, number as i64)
        }
    }
}

/// `{ready, code: 3, 0x8000}`: the active flags, the other fields, and set bits that have no name.
impl fmt::Display for Fields<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.fmt_with(AnyValue::fmt, f)
    }
}

impl<'a> Fields<'a> {
    #[doc(hidden)]
    pub fn fmt_with(
        &self,
        fmt_value: fn(&AnyValue<'a>, &mut fmt::Formatter<'_>) -> fmt::Result,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        f.write_str("{")?;
        let mut separator = "";
        for (name, value) in self.clone() {
            match value {
                AnyValue::Bool(false) => continue,
                AnyValue::Bool(true) => write!(f, "{separator}{name}")?,
                _ => write!(f, "{separator}{name}: ").and_then(|()| fmt_value(&value, f))?,
            }
            separator = ", ";
        }
        match self.unnamed_bits() {
            0 => f.write_str("}"),
            bits => write!(f, "{separator}{bits:#X}}}"),
        }
    }
}
