//! `serde` for amounts. Formats for people get a number, and the others the integer that the type
//! holds. Nothing is rounded either way.

use regbus_schema::value::serde::AmountVisitor;
use serde::de::{self, Deserialize, Deserializer};
use serde::ser::{Serialize, Serializer};

use super::{Amount, Decimal, Float, Integer, Quantity, Real, Unit};

/// Serializes the amount without its unit, as for [`Decimal`].
impl<U: Unit, I: Integer + Serialize, const DECIMALS: u8> Serialize for Quantity<U, I, DECIMALS> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            self.to_decimal().serialize(serializer)
        } else {
            self.scaled().serialize(serializer)
        }
    }
}

/// Deserializes a number, or a string that may end in the unit: `"60 Hz"`.
impl<'de, U: Unit, I: Integer + Deserialize<'de>, const DECIMALS: u8> Deserialize<'de>
    for Quantity<U, I, DECIMALS>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if !deserializer.is_human_readable() {
            return I::deserialize(deserializer).map(Self::from_scaled);
        }
        Self::from_decimal(deserializer.deserialize_any(AmountVisitor(U::SYMBOL))?)
            .map_err(de::Error::custom)
    }
}

/// Serializes the amount without its unit, as for [`Decimal`].
impl<U: Unit> Serialize for Amount<U> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_decimal().serialize(serializer)
    }
}

/// Deserializes a number, or a string that may end in the unit: `"60 Hz"`.
impl<'de, U: Unit> Deserialize<'de> for Amount<U> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer
                .deserialize_any(AmountVisitor(U::SYMBOL))
                .map(Self::new)
        } else {
            Decimal::deserialize(deserializer).map(Self::new)
        }
    }
}

/// Serializes the amount without its unit.
impl<U: Unit, F: Real + Serialize> Serialize for Float<U, F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.get().serialize(serializer)
    }
}

impl<'de, U: Unit, F: Real + Deserialize<'de>> Deserialize<'de> for Float<U, F> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        F::deserialize(deserializer).map(Self::new)
    }
}
