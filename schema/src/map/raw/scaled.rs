//! Numbers whose scale is a power of ten that another register holds.

use super::element::Element;
use crate::{
    map::Exponent,
    value::{Decimal, ValueError},
};

#[doc(hidden)]
impl Exponent {
    /// The greatest power, and the least but for its sign. SunSpec sets this limit.
    pub const LIMIT: u8 = 10;

    /// The power in the exponent's raw form, unless it is missing or beyond the limit.
    pub fn power(&self, raw: &[u8]) -> Option<i8> {
        let element = Element::new(self.scalar, self.missing);
        let power = i8::try_from(element.number(raw)).ok()?;
        (!element.is_missing(raw) && power.unsigned_abs() <= Self::LIMIT).then_some(power)
    }

    /// The amount in the value's raw form, unless it is missing.
    pub fn load(&self, raw: &[u8], power: i8) -> Option<Decimal> {
        let element = Element::new(self.value_scalar, self.value_missing);
        let (factor, decimals) = scale(power);
        let count = element.number(raw).checked_mul(factor)?;
        (!element.is_missing(raw)).then_some(Decimal::new(count, decimals))
    }

    /// Stores an amount that the value holds exactly at that power, and returns its size.
    pub fn store(
        &self,
        amount: Decimal,
        power: Option<i8>,
        raw: &mut [u8],
    ) -> Result<usize, ValueError> {
        const OFF_STEP: ValueError = ValueError::OffStep {
            range: "the scale that the device's exponent sets",
        };
        const OUT_OF_RANGE: ValueError = ValueError::OutOfRange {
            range: "that the register holds with the device's exponent",
        };
        let (factor, decimals) = scale(power.ok_or(ValueError::NoExponent)?);
        let number = match amount.scaled(decimals) {
            Ok(count) if count % factor == 0 => count / factor,
            Ok(_) | Err(ValueError::TooPrecise) => return Err(OFF_STEP),
            Err(_) => return Err(OUT_OF_RANGE),
        };
        match self.value_scalar.bounds() {
            Some((least, greatest)) if (least..=greatest).contains(&number) => {
                Element::new(self.value_scalar, self.value_missing).store(number as u64, raw)
            }
            _ => Err(OUT_OF_RANGE),
        }
    }
}

/// Ten to that power, as a whole factor and a count of decimals.
fn scale(power: i8) -> (i128, u8) {
    let factor = 10_i64.saturating_pow(power.max(0).unsigned_abs().into());
    (factor.into(), power.min(0).unsigned_abs())
}
