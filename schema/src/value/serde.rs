//! `serde` for values. Formats for people, such as JSON, get numbers and text; the others get the
//! integers that the types hold. Nothing is rounded either way.

use core::fmt::{self, Write};

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{Serialize, Serializer};

use super::{Bytes, DateTime, Decimal, Message, Text, TimeOfDay, Version, strip_unit};

/// An `f64` prints back any decimal number of up to 15 digits.
const EXACT_AS_FLOAT: u128 = 1_000_000_000_000_000;

/// Serializes as a number, or as a string where it has too many digits for one.
impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (mantissa, decimals) = (self.mantissa(), self.decimals());
        match (decimals, i64::try_from(mantissa), u64::try_from(mantissa)) {
            _ if !serializer.is_human_readable() => (mantissa, decimals).serialize(serializer),
            (0, Ok(integer), _) => serializer.serialize_i64(integer),
            (0, _, Ok(integer)) => serializer.serialize_u64(integer),
            (1..=22, ..) if mantissa.unsigned_abs() < EXACT_AS_FLOAT => {
                serializer.serialize_f64(self.to_f64())
            }
            _ => serializer.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for Decimal {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            return deserializer.deserialize_any(AmountVisitor(""));
        }
        Deserialize::deserialize(deserializer)
            .map(|(mantissa, decimals)| Self::new(mantissa, decimals))
    }
}

/// Reads an amount of the unit with this symbol.
pub struct AmountVisitor(pub &'static str);

impl<'de> Visitor<'de> for AmountVisitor {
    type Value = Decimal;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a decimal number")
    }

    fn visit_i64<E>(self, integer: i64) -> Result<Decimal, E> {
        Ok(Decimal::new(integer.into(), 0))
    }

    fn visit_u64<E>(self, integer: u64) -> Result<Decimal, E> {
        Ok(Decimal::new(integer.into(), 0))
    }

    /// The float's shortest form is the decimal number that was written.
    fn visit_f64<E: de::Error>(self, float: f64) -> Result<Decimal, E> {
        let mut text = Message::new();
        write!(text, "{float}").map_err(E::custom)?;
        self.visit_str(text.as_str())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Decimal, E> {
        strip_unit(text, self.0)
            .and_then(str::parse)
            .map_err(E::custom)
    }

    /// With its `arbitrary_precision` feature, `serde_json` wraps a number's text in a map.
    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Decimal, A::Error> {
        match map.next_key::<Text<32>>()? {
            Some(key) if key == "$serde_json::private::Number" => map.next_value(),
            _ => Err(de::Error::invalid_type(de::Unexpected::Map, &self)),
        }
    }
}

impl<const N: usize> Serialize for Bytes<N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self)
    }
}

impl<'de, const N: usize> Deserialize<'de> for Bytes<N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(UpTo)
        } else {
            deserializer.deserialize_bytes(UpTo)
        }
    }
}

/// Serializes as a string, or as bytes where it is not UTF-8.
impl<const N: usize> Serialize for Text<N> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.to_str() {
            Ok(text) if serializer.is_human_readable() => serializer.serialize_str(text),
            _ => serializer.serialize_bytes(self.as_bytes()),
        }
    }
}

impl<'de, const N: usize> Deserialize<'de> for Text<N> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Bytes::<N>::deserialize(deserializer).map(|bytes| Self::truncated(&bytes))
    }
}

struct UpTo<const N: usize>;

impl<'de, const N: usize> Visitor<'de> for UpTo<N> {
    type Value = Bytes<N>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "up to {N} bytes")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Bytes<N>, E> {
        self.visit_bytes(text.as_bytes())
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Bytes<N>, E> {
        Bytes::new(bytes).map_err(E::custom)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Bytes<N>, A::Error> {
        let (mut buffer, mut len) = ([0; N], 0);
        while let Some(byte) = sequence.next_element()? {
            *buffer
                .get_mut(len)
                .ok_or_else(|| de::Error::invalid_length(len + 1, &self))? = byte;
            len += 1;
        }
        self.visit_bytes(buffer.get(..len).unwrap_or_default())
    }
}

/// As it prints for people, and as its numbers otherwise.
macro_rules! printed {
    ($value:ident { $($part:ident)* }) => {
        /// Serializes as the string that it prints as.
        impl Serialize for $value {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                if serializer.is_human_readable() {
                    serializer.collect_str(self)
                } else {
                    [$(self.$part),*].serialize(serializer)
                }
            }
        }

        impl<'de> Deserialize<'de> for $value {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                if !deserializer.is_human_readable() {
                    let [$($part),*]: [u16; _] = Deserialize::deserialize(deserializer)?;
                    return Ok(Self { $($part),* });
                }
                let text = Text::<48>::deserialize(deserializer)?;
                text.to_str().map_err(de::Error::custom)?.parse().map_err(de::Error::custom)
            }
        }
    };
}

printed!(DateTime { year month day hour minute second millisecond });
printed!(TimeOfDay { hour minute second });
printed!(Version { major minor patch });
