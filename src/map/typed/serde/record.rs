//! Blocks and structs, and the types of their fields.

use core::{fmt, marker::PhantomData, net::Ipv4Addr};

use serde::de::{
    self, Deserialize, DeserializeOwned, DeserializeSeed, Deserializer, MapAccess, SeqAccess,
    Visitor,
};
use serde::ser::{Serialize, SerializeTuple, Serializer};

use super::coded::Key;
use crate::value::{
    Amount, Bytes, DateTime, Float, Integer, Quantity, Real, Text, TimeOfDay, Unit, Version,
};

/// `Serialize` and `Deserialize`, which `serde` itself has only for arrays of up to 32.
pub trait Portable: Copy {
    fn export<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error>;
    fn import<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error>;
}

#[derive(Debug)]
pub struct Ported<T>(pub T);

impl<T: Portable> Serialize for Ported<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.export(to)
    }
}

impl<'de, T: Portable> Deserialize<'de> for Ported<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        T::import(from).map(Self)
    }
}

macro_rules! portable {
    ($($value:ty),*) => { $(crate::__serde!(@portable [] $value);)* };
}

portable!(
    bool, u8, i8, u16, i16, u32, i32, u64, i64, i128, f32, f64, DateTime, TimeOfDay, Version,
    Ipv4Addr
);
crate::__serde!(@portable [const N: usize] Text<N>);
crate::__serde!(@portable [const N: usize] Bytes<N>);
crate::__serde!(@portable [U: Unit] Amount<U>);
crate::__serde!(@portable [U: Unit, F: Real + Serialize + DeserializeOwned] Float<U, F>);
crate::__serde!(@portable [U: Unit, I: Integer + Serialize + DeserializeOwned, const N: u8] Quantity<U, I, N>);

impl<T: Portable> Portable for Option<T> {
    fn export<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.map(Ported).serialize(to)
    }

    fn import<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Ok(Option::deserialize(from)?.map(|Ported(value)| value))
    }
}

impl<T: Portable, const N: usize> Portable for [T; N] {
    fn export<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut tuple = to.serialize_tuple(N)?;
        self.iter()
            .try_for_each(|element| tuple.serialize_element(&Ported(*element)))?;
        tuple.end()
    }

    fn import<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_tuple(N, Array(PhantomData))
    }
}

struct Array<T, const N: usize>(PhantomData<T>);

impl<'de, T: Portable, const N: usize> Visitor<'de> for Array<T, N> {
    type Value = [T; N];

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an array of {N}")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<[T; N], A::Error> {
        let mut next = |index| match sequence.next_element()? {
            Some(Ported(element)) => Ok(element),
            None => Err(de::Error::invalid_length(index, &self)),
        };
        let mut array = [next(0)?; N];
        for (index, slot) in array.iter_mut().enumerate().skip(1) {
            *slot = next(index)?;
        }
        Ok(array)
    }
}

/// A struct whose fields can be set by name.
pub trait Keyed {
    const KEYS: &'static [&'static str];

    fn import_field<'de, D: Deserializer<'de>>(
        &mut self,
        key: &str,
        from: D,
    ) -> Result<(), D::Error>;
}

/// `seen` has a place for each key. Every field must be there; other keys are ignored.
pub fn deserialize_record<'de, T: Keyed, D: Deserializer<'de>>(
    name: &'static str,
    record: T,
    seen: &mut [bool],
    from: D,
) -> Result<T, D::Error> {
    from.deserialize_struct(name, T::KEYS, Whole { name, record, seen })
}

struct Whole<'a, T> {
    name: &'static str,
    record: T,
    seen: &'a mut [bool],
}

impl<'de, T: Keyed> Visitor<'de> for Whole<'_, T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "struct {}", self.name)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut sequence: A) -> Result<T, A::Error> {
        for key in T::KEYS {
            let field = sequence.next_element_seed(OneField(&mut self.record, key))?;
            field.ok_or_else(|| de::Error::missing_field(key))?;
        }
        Ok(self.record)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<T, A::Error> {
        while let Some(given) = map.next_key::<Key>()? {
            match T::KEYS
                .iter()
                .zip(&mut *self.seen)
                .find(|(key, _)| given == **key)
            {
                Some((key, true)) => return Err(de::Error::duplicate_field(key)),
                Some((key, seen)) => {
                    map.next_value_seed(OneField(&mut self.record, key))?;
                    *seen = true;
                }
                None => drop(map.next_value::<de::IgnoredAny>()?),
            }
        }
        match T::KEYS.iter().zip(self.seen).find(|(_, seen)| !**seen) {
            Some((key, _)) => Err(de::Error::missing_field(key)),
            None => Ok(self.record),
        }
    }
}

struct OneField<'a, T>(&'a mut T, &'static str);

impl<'de, T: Keyed> DeserializeSeed<'de> for OneField<'_, T> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        self.0.import_field(self.1, from)
    }
}
