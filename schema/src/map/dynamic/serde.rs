use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::map::{AnyValue, Fields, raw::text::WideText};

/// Serializes as the typed value would, in a format for people.
impl Serialize for AnyValue<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Missing => serializer.serialize_none(),
            Self::Bool(bit) => bit.serialize(serializer),
            Self::Number(number, _) => number.serialize(serializer),
            Self::F32(number, _) => number.serialize(serializer),
            Self::F64(number, _) => number.serialize(serializer),
            Self::Enum(_, Some(name)) => name.serialize(serializer),
            Self::Enum(code, None) => code.serialize(serializer),
            Self::Text(bytes) => match str::from_utf8(bytes) {
                Ok(text) => text.serialize(serializer),
                Err(_) => serializer.serialize_bytes(bytes),
            },
            Self::Bytes(bytes) => serializer.serialize_bytes(bytes),
            Self::DateTime(time) => time.serialize(serializer),
            Self::TimeOfDay(time) => time.serialize(serializer),
            Self::WideText(text) => text.to_text::<{ WideText::MAX }>().serialize(serializer),
            Self::Version(version) => version.serialize(serializer),
            Self::Ipv4(address) => address.serialize(serializer),
            Self::Array(elements) => serializer.collect_seq(elements.clone()),
            Self::Fields(fields) => fields.serialize(serializer),
        }
    }
}

/// A map of the fields. Set bits that have no name are kept under the key `_unnamed`.
impl Serialize for Fields<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let unnamed = self.unnamed_bits();
        let mut map =
            serializer.serialize_map(Some(self.clone().count() + usize::from(unnamed != 0)))?;
        self.clone()
            .try_for_each(|(name, value)| map.serialize_entry(name, &value))?;
        if unnamed != 0 {
            map.serialize_entry(Self::UNNAMED, &unnamed)?;
        }
        map.end()
    }
}
