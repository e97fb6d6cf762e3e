//! From text to the raw form.

use core::net::Ipv4Addr;

use super::same_name;
use crate::{
    map::{
        Encoding, Field, Kind, LayoutKind, Scalar, Variant,
        number::{Grid, Interval, Limits},
        raw::{
            element::Element,
            layout::Layout,
            text::{TextFormat, WideText},
            unix_time::UnixTime,
        },
    },
    value::{Bytes, DateTime, Decimal, Real, TimeOfDay, ValueError, Version, strip_unit},
};

impl Encoding {
    /// The word before a code that is meant although the spec does not list it.
    #[doc(hidden)]
    pub const UNLISTED: &'static str = "unlisted ";

    /// The raw form of a value given as text, if it may be written.
    ///
    /// | Type | Text |
    /// |---|---|
    /// | Number | `60`, `60.5Hz`, `60.5 Hz`; a plain integer also `0x1F` |
    /// | `bool` | `true`, `on`, `1`; `false`, `off`, `0` |
    /// | Enum | Its name in any letter case, or its code. A code that the spec lacks is `unlisted 7` |
    /// | Bit field | Its number, or its active flags: `ready+running` |
    /// | Array | Its elements, separated by commas |
    /// | Time stamp, time of day, version, IP address | As they print |
    /// | Bytes, struct | Hex pairs: `01 A0 FF` |
    /// | Command | Empty |
    ///
    /// A row with an [`exponent`](Self::exponent) has no raw form until that is read, and gives an error.
    pub fn parse(&self, text: &str) -> Result<Bytes<{ Self::MAX_SIZE }>, ValueError> {
        let mut buffer = [0; Self::MAX_SIZE];
        let raw = buffer
            .get_mut(..self.size.into())
            .ok_or(ValueError::Overflow)?;
        let layout = Layout::of(self);
        let len = match self.kind {
            _ if self.exponent.is_some() => return Err(ValueError::NoExponent),
            Kind::Enum(_) if let Some(code) = text.strip_prefix(Self::UNLISTED) => {
                // It is checked as the plain number that it is, since no list holds it.
                let number = Self {
                    kind: Kind::Number,
                    ..*self
                };
                return number.parse(code);
            }
            _ if self.is_array => self.parse_array(text, raw)?,
            Kind::Number | Kind::Enum(_) | Kind::Bitfield(_) => self.parse_element(text, raw)?,
            Kind::Layout(LayoutKind::DateTime, _) => {
                layout.store(text.parse::<DateTime>()?, raw)?
            }
            Kind::Layout(LayoutKind::Time, _) => layout.store(text.parse::<TimeOfDay>()?, raw)?,
            Kind::UnixTime => UnixTime::of(self).store(text.parse()?, raw)?,
            Kind::WideAscii => WideText::store(text.as_bytes(), raw.len() / 2, raw)?,
            Kind::Layout(LayoutKind::Version, _) => layout.store(text.parse::<Version>()?, raw)?,
            Kind::Layout(LayoutKind::Ipv4, _) => {
                let address = text.trim().parse::<Ipv4Addr>();
                layout.store(address.map_err(|_| syntax("an IPv4 address"))?, raw)?
            }
            Kind::Ascii | Kind::ShortString | Kind::String => {
                TextFormat::of(self).store(text.as_bytes(), raw)?
            }
            Kind::Bytes | Kind::Struct(_) => parse_hex(text, raw)?,
            Kind::Command if text.is_empty() => 0,
            Kind::Command => return Err(syntax("no value, since this is a command")),
        };
        let raw = raw.get(..len).unwrap_or(raw);
        self.check(raw)?;
        Bytes::new(raw)
    }

    /// An amount within the limits of a row that has an exponent.
    #[doc(hidden)]
    pub fn parse_amount(&self, text: &str) -> Result<Decimal, ValueError> {
        let amount = strip_unit(text.trim(), self.unit)?.parse()?;
        Limits::of(self).check(amount).map(|()| amount)
    }

    fn parse_array(&self, text: &str, raw: &mut [u8]) -> Result<usize, ValueError> {
        let items = text
            .trim()
            .trim_start_matches('[')
            .trim_end_matches(']')
            .split(',');
        let slots = raw.chunks_mut(self.scalar.size());
        if items.clone().count() != slots.len() {
            return Err(syntax("one value for each element, separated by commas"));
        }
        items.zip(slots).try_fold(0, |len, (item, slot)| {
            Ok(len + self.parse_element(item, slot)?)
        })
    }

    fn parse_element(&self, text: &str, raw: &mut [u8]) -> Result<usize, ValueError> {
        let text = text.trim();
        let number = match (self.kind, self.scalar.primitive()) {
            (Kind::Enum(variants), _) => match Variant::named(variants, text) {
                Some(code) => Decimal::new(code.into(), 0),
                None => parse_integer(text).map_err(|_| ValueError::Unlisted)?,
            },
            (Kind::Bitfield(fields), _) => {
                parse_integer(text).or_else(|_| parse_flags(fields, text))?
            }
            (_, Scalar::Bool) => parse_bool(text)?,
            (_, Scalar::F32) => return self.parse_float::<f32>(text, raw),
            (_, Scalar::F64) => return self.parse_float::<f64>(text, raw),
            // With a unit, a scale or a coding such as BCD, hex could mean the value or the raw number.
            _ if self.is_plain() && text.starts_with("0x") => parse_integer(text)?,
            _ => strip_unit(text, self.unit)?.parse()?,
        };
        Element::of(self).store(Grid::of(self).raw(number)? as u64, raw)
    }

    fn parse_float<F: Real>(&self, text: &str, raw: &mut [u8]) -> Result<usize, ValueError> {
        let value: F = strip_unit(text, self.unit)?
            .parse()
            .map_err(|_| syntax("a number"))?;
        Element::of(self).store(Interval::of(self).raw(value)?.pattern(), raw)
    }

    fn is_plain(&self) -> bool {
        self.scalar.is_binary()
            && self.unit.is_empty()
            && self.scale == Decimal::new(1, 0)
            && self.offset.mantissa() == 0
    }
}

/// A whole number, in decimal or in hex after `0x`.
pub fn parse_integer(text: &str) -> Result<Decimal, ValueError> {
    let number = match text.strip_prefix("0x") {
        Some(hex) => u64::from_str_radix(hex, 16).map(i128::from),
        None => text.parse(),
    };
    number
        .map(|number| Decimal::new(number, 0))
        .map_err(|_| syntax("a whole number"))
}

pub(super) fn parse_bool(text: &str) -> Result<Decimal, ValueError> {
    let is_one_of = |words: [&str; 3]| words.iter().any(|word| same_name(word, text));
    if is_one_of(["true", "on", "1"]) {
        Ok(Decimal::new(1, 0))
    } else if is_one_of(["false", "off", "0"]) {
        Ok(Decimal::new(0, 0))
    } else {
        Err(syntax("true, false, on, off, 1 or 0"))
    }
}

fn parse_flags(fields: &[Field], text: &str) -> Result<Decimal, ValueError> {
    let mut active = 0;
    for name in text.split('+') {
        let mut flags = fields.iter().filter(|field| field.is_flag());
        let flag = flags.find(|flag| same_name(flag.name, name.trim()));
        active |= flag.ok_or(ValueError::Unlisted)?.mask();
    }
    let inverted = fields.iter().filter(|field| field.active_low);
    Ok(Decimal::new(
        inverted
            .fold(active, |bits, field| bits ^ field.mask())
            .into(),
        0,
    ))
}

fn parse_hex(text: &str, raw: &mut [u8]) -> Result<usize, ValueError> {
    let max = raw.len();
    let mut digits = text
        .chars()
        .filter(|c| !c.is_whitespace())
        .map(|c| c.to_digit(16));
    let mut len = 0;
    while let Some(high) = digits.next() {
        let (high, low) = high
            .zip(digits.next().flatten())
            .ok_or(syntax("pairs of hex digits"))?;
        *raw.get_mut(len).ok_or(ValueError::TooLong { max })? = (high << 4 | low) as u8;
        len += 1;
    }
    Ok(len)
}

const fn syntax(expected: &'static str) -> ValueError {
    ValueError::Syntax { expected }
}
