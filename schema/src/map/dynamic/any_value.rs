use core::{
    fmt::{self, Display},
    net::Ipv4Addr,
};

use super::Fields;
use crate::{
    map::{
        Encoding, Kind, LayoutKind, Scalar, Variant,
        number::{Grid, Interval},
        raw::{
            element::Element,
            layout::{Layout, Packed},
            text::{TextFormat, WideText},
            unix_time::UnixTime,
        },
    },
    value::{Bytes, DateTime, Decimal, Escaped, Real, Suffix, TimeOfDay, Version},
};

/// A value decoded by descriptor. It prints as the typed value would.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum AnyValue<'a> {
    /// The register's "no value" marker, bits that are no valid value, or the value of a command.
    Missing,
    /// A bit.
    Bool(bool),
    /// An exact number and its unit, which may be empty.
    Number(Decimal, &'static str),
    /// An `f32` and its unit.
    F32(f32, &'static str),
    /// An `f64` and its unit.
    F64(f64, &'static str),
    /// A code, and its name if the spec lists it.
    Enum(i64, Option<&'static str>),
    /// Text, which need not be ASCII.
    Text(&'a [u8]),
    /// Bytes of unknown layout.
    Bytes(&'a [u8]),
    /// A time stamp.
    DateTime(DateTime),
    /// A version.
    Version(Version),
    /// An IP address.
    Ipv4(Ipv4Addr),
    /// The elements of an array.
    Array(Elements<'a>),
    /// The fields of a bit field or a struct.
    Fields(Fields<'a>),
    /// A time of day.
    TimeOfDay(TimeOfDay),
    /// Text that has a register for each character.
    WideText(WideText<'a>),
}

impl AnyValue<'_> {
    /// Prints a number, a code or "no value". That is all that an enum or a bit field needs, so printing one
    /// links no float formatting.
    #[doc(hidden)]
    pub fn fmt_exact(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number, unit) => number.fmt(f).and_then(|()| Suffix(unit).fmt(f)),
            Self::Enum(_, Some(name)) => f.pad(name),
            Self::Enum(code, None) => code.fmt(f),
            Self::Missing => f.write_str("no value"),
            _ => Ok(()),
        }
    }

    #[doc(hidden)]
    pub fn of_enum(variants: &'static [Variant], code: i64) -> Self {
        let variant = variants.iter().find(|variant| variant.code == code);
        Self::Enum(code, variant.map(|variant| variant.name))
    }
}

impl Encoding {
    /// The value of that raw form. Bytes that are no valid value give [`AnyValue::Missing`].
    /// So does a row with an [`exponent`](Self::exponent), whose raw form alone tells no value.
    pub fn decode<'a>(&'a self, raw: &'a [u8]) -> AnyValue<'a> {
        let raw = raw.get(..self.size.into()).unwrap_or(raw);
        match self.kind {
            _ if self.exponent.is_some() => AnyValue::Missing,
            _ if self.is_array => AnyValue::Array(Elements {
                encoding: self,
                raw,
            }),
            Kind::Number | Kind::Enum(_) | Kind::Bitfield(_) => self.decode_element(raw),
            Kind::Layout(LayoutKind::DateTime, _) => self.unpack(raw, AnyValue::DateTime),
            Kind::Layout(LayoutKind::Version, _) => self.unpack(raw, AnyValue::Version),
            Kind::Layout(LayoutKind::Ipv4, _) => self.unpack(raw, AnyValue::Ipv4),
            Kind::Layout(LayoutKind::Time, _) => self.unpack(raw, AnyValue::TimeOfDay),
            Kind::UnixTime if Element::of(self).is_missing(raw) => AnyValue::Missing,
            Kind::UnixTime => AnyValue::DateTime(UnixTime::of(self).load(raw)),
            Kind::WideAscii => WideText::load(raw).map_or(AnyValue::Missing, AnyValue::WideText),
            Kind::Struct(members) => AnyValue::Fields(Fields::of_struct(members, raw)),
            Kind::Ascii | Kind::ShortString | Kind::String => {
                AnyValue::Text(TextFormat::of(self).load(raw))
            }
            Kind::Bytes => AnyValue::Bytes(raw),
            Kind::Command => AnyValue::Missing,
        }
    }

    fn unpack<'a, V: Packed>(&self, raw: &[u8], wrap: fn(V) -> AnyValue<'a>) -> AnyValue<'a> {
        Layout::of(self)
            .load_valid(raw)
            .map_or(AnyValue::Missing, wrap)
    }

    fn decode_element(&self, raw: &[u8]) -> AnyValue<'static> {
        let element = Element::of(self);
        let integer = element.number(raw);
        let bits = integer as u64;
        match (self.kind, self.scalar.primitive()) {
            _ if element.is_missing(raw) => AnyValue::Missing,
            (Kind::Enum(variants), _) => AnyValue::of_enum(variants, integer as i64),
            (Kind::Bitfield(fields), _) => AnyValue::Fields(Fields::of_bits(fields, bits)),
            (_, Scalar::Bool) => AnyValue::Bool(integer != 0),
            (_, Scalar::F32) => AnyValue::F32(self.float(bits), self.unit),
            (_, Scalar::F64) => AnyValue::F64(self.float(bits), self.unit),
            _ => {
                let grid = Grid::of(self);
                AnyValue::Number(Decimal::new(grid.count(integer), grid.decimals), self.unit)
            }
        }
    }

    pub(super) fn float<F: Real>(&self, bits: u64) -> F {
        Interval::of(self).value(F::from_pattern(bits))
    }
}

impl Display for AnyValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(bit) => bit.fmt(f),
            Self::Missing | Self::Number(..) | Self::Enum(..) => self.fmt_exact(f),
            Self::F32(number, unit) => number.fmt(f).and_then(|()| Suffix(unit).fmt(f)),
            Self::F64(number, unit) => number.fmt(f).and_then(|()| Suffix(unit).fmt(f)),
            Self::Text(text) => Escaped(text).fmt(f),
            Self::Bytes(bytes) => Bytes::<{ Encoding::MAX_SIZE }>::truncated(bytes).fmt(f),
            Self::DateTime(time) => time.fmt(f),
            Self::TimeOfDay(time) => time.fmt(f),
            Self::WideText(text) => text.bytes().try_for_each(|byte| Escaped(&[byte]).fmt(f)),
            Self::Version(version) => version.fmt(f),
            Self::Ipv4(address) => address.fmt(f),
            Self::Fields(fields) => fields.fmt(f),
            Self::Array(elements) => {
                f.write_str("[")?;
                for (index, element) in elements.clone().enumerate() {
                    write!(f, "{}{element}", if index == 0 { "" } else { ", " })?;
                }
                f.write_str("]")
            }
        }
    }
}

/// The elements of an [`AnyValue::Array`].
#[derive(Clone, Debug)]
pub struct Elements<'a> {
    encoding: &'a Encoding,
    raw: &'a [u8],
}

impl<'a> Iterator for Elements<'a> {
    type Item = AnyValue<'a>;

    fn next(&mut self) -> Option<AnyValue<'a>> {
        let (element, rest) = self.raw.split_at_checked(self.encoding.scalar.size())?;
        self.raw = rest;
        Some(self.encoding.decode_element(element))
    }
}
