//! Between raw numbers and the values they stand for, with the checks that a write must pass.
//!
//! Typed registers compute these structs at compile time, and descriptors at run time, so both
//! ways share one implementation.

use super::{Encoding, Scalar};
use crate::value::{Decimal, Real, ValueError, nearest};

/// The values of an integer register, in counts of `10^-decimals`.
#[derive(Clone, Copy)]
pub struct Grid {
    pub(super) decimals: u8,
    factor: i128,
    offset: i128,
    /// The least value, which is on a step.
    min: i128,
    max: i128,
    step: i128,
    range: &'static str,
}

impl Grid {
    /// The grid of an encoding whose elements are integers.
    pub const fn of(encoding: &Encoding) -> Self {
        const fn counts(number: Option<Decimal>, decimals: u8, otherwise: i128) -> i128 {
            match number {
                Some(number) => match number.scaled(decimals) {
                    Ok(count) => count,
                    Err(_) => otherwise,
                },
                None => otherwise,
            }
        }
        const fn nonzero(count: i128) -> i128 {
            if count == 0 { 1 } else { count }
        }

        let Encoding {
            scale,
            offset,
            scalar,
            range,
            ..
        } = *encoding;
        let decimals = if scale.decimals() > offset.decimals() {
            scale.decimals()
        } else {
            offset.decimals()
        };
        let factor = nonzero(counts(Some(scale), decimals, 1) as i64 as i128);
        let offset = counts(Some(offset), decimals, 0) as i64 as i128;
        let step = nonzero(counts(encoding.step, decimals, factor)).saturating_abs();

        let ends = match scalar.bounds() {
            Some((least, greatest)) => (least * factor, greatest * factor),
            None => (0, 0),
        };
        let (low, high) = if factor > 0 { ends } else { (ends.1, ends.0) };
        let min = counts(
            encoding.min,
            decimals,
            (low - low % step).saturating_add(offset),
        );
        let max = counts(encoding.max, decimals, high.saturating_add(offset));
        Self {
            decimals,
            factor,
            offset,
            min,
            max,
            step,
            range,
        }
    }

    /// The value of a raw number, in counts.
    #[inline(always)]
    pub const fn count(self, raw: i128) -> i128 {
        raw.wrapping_mul(self.factor).wrapping_add(self.offset)
    }

    /// The raw number for a value that may be written.
    #[inline(always)]
    pub const fn raw(self, value: Decimal) -> Result<i128, ValueError> {
        match value.scaled(self.decimals) {
            Ok(count) => self.raw_of_count(count),
            Err(ValueError::TooPrecise) => Err(ValueError::OffStep { range: self.range }),
            Err(_) => Err(ValueError::OutOfRange { range: self.range }),
        }
    }

    /// The raw number for a value in counts, if it may be written.
    #[inline(always)]
    pub const fn raw_of_count(self, count: i128) -> Result<i128, ValueError> {
        if count < self.min || count > self.max {
            return Err(ValueError::OutOfRange { range: self.range });
        }
        let distance = count.abs_diff(self.min);
        if self.divide(distance, self.step.unsigned_abs()).1 != 0 {
            return Err(ValueError::OffStep { range: self.range });
        }
        let steps = self.divide(distance, self.factor.unsigned_abs()).0 as i128;
        let raw_of_min = self.min.wrapping_sub(self.offset).wrapping_div(self.factor);
        Ok(raw_of_min.wrapping_add(steps.wrapping_mul(self.factor.signum())))
    }

    /// The value on the step nearest to `amount`, if that step is in range.
    pub fn nearest(self, amount: f64) -> Result<Decimal, ValueError> {
        if !amount.is_finite() {
            return Err(ValueError::NotFinite);
        }
        let number = |count| Decimal::new(count, self.decimals);
        // Counted from the step next to zero, since a float would lose `amount` beside a far `min`.
        let origin = self.min.checked_rem_euclid(self.step).unwrap_or(0);
        let steps = nearest((amount - number(origin).to_f64()) / number(self.step).to_f64());
        let count = steps.saturating_mul(self.step).saturating_add(origin);
        self.raw_of_count(count).map(|_| number(count))
    }

    /// Quotient and remainder, without a 128-bit division routine where the range allows.
    #[inline(always)]
    const fn divide(self, distance: u128, by: u128) -> (u128, u128) {
        if by == 1 {
            (distance, 0)
        } else if (self.max.abs_diff(self.min) | by) <= u32::MAX as u128 {
            (
                (distance as u32 / by as u32) as u128,
                (distance as u32 % by as u32) as u128,
            )
        } else {
            (distance / by, distance % by)
        }
    }
}

/// A row's `min` and `max`, whatever its scale.
#[derive(Clone, Copy)]
pub struct Limits {
    min: Option<Decimal>,
    max: Option<Decimal>,
    range: &'static str,
}

impl Limits {
    /// The limits of that encoding.
    pub const fn of(encoding: &Encoding) -> Self {
        Self {
            min: encoding.min,
            max: encoding.max,
            range: encoding.range,
        }
    }

    /// Refuses a value outside the limits.
    #[inline]
    pub const fn check(self, value: Decimal) -> Result<(), ValueError> {
        if matches!(self.min, Some(min) if value.compare(min).is_lt())
            || matches!(self.max, Some(max) if value.compare(max).is_gt())
        {
            return Err(ValueError::OutOfRange { range: self.range });
        }
        Ok(())
    }
}

/// The values of a floating-point register.
#[derive(Clone, Copy)]
pub struct Interval {
    scale: f64,
    offset: f64,
    min: Option<f64>,
    max: Option<f64>,
    step: Option<f64>,
    range: &'static str,
}

impl Interval {
    /// The interval of an encoding whose elements are floats.
    pub const fn of(encoding: &Encoding) -> Self {
        const fn float(number: Option<Decimal>) -> Option<f64> {
            match number {
                Some(number) => Some(number.to_f64()),
                None => None,
            }
        }

        let mut interval = Self {
            scale: encoding.scale.to_f64(),
            offset: encoding.offset.to_f64(),
            min: float(encoding.min),
            max: float(encoding.max),
            step: float(encoding.step),
            range: encoding.range,
        };
        // A write of a limit stores the nearest half float, which must then count as in range.
        if let (Scalar::F16, Some(min)) = (encoding.scalar, interval.min) {
            interval.min = Some(min.min(interval.as_half(min)));
        }
        if let (Scalar::F16, Some(max)) = (encoding.scalar, interval.max) {
            interval.max = Some(max.max(interval.as_half(max)));
        }
        interval
    }

    /// What a half float reads as after a write of `value`.
    const fn as_half(self, value: f64) -> f64 {
        let raw = ((value - self.offset) / self.scale) as f32;
        if let Some(bits) = Scalar::F16.encode(raw.to_bits() as u64)
            && let Some(stored) = Scalar::F16.decode(bits)
        {
            f32::from_bits(stored as u32) as f64 * self.scale + self.offset
        } else {
            value
        }
    }

    /// The value of a raw number.
    #[inline(always)]
    pub fn value<F: Real>(self, raw: F) -> F {
        if self.is_scaled() {
            F::nearest(raw.into() * self.scale + self.offset)
        } else {
            raw
        }
    }

    /// The raw number for a value that may be written. Limits are compared in the register's own
    /// precision: as an `f32`, 9999.9 is a little more than 9999.9.
    #[inline(always)]
    pub fn raw<F: Real>(self, value: F) -> Result<F, ValueError> {
        if !value.finite() {
            return Err(ValueError::NotFinite);
        }
        let raw = self.unscaled(value);
        if self.min.is_some_and(|min| value < F::nearest(min))
            || self.max.is_some_and(|max| value > F::nearest(max))
            || !raw.finite()
        {
            return Err(ValueError::OutOfRange { range: self.range });
        }
        if let Some(step) = self.step {
            let origin = self.min.unwrap_or(0.0);
            let on_step = origin + nearest((value.into() - origin) / step) as f64 * step;
            if F::nearest(on_step) != value && (on_step - value.into()).abs() > step * 1e-6 {
                return Err(ValueError::OffStep { range: self.range });
            }
        }
        Ok(raw)
    }

    /// The raw number for a value, without any check.
    #[inline(always)]
    pub fn unscaled<F: Real>(self, value: F) -> F {
        if self.is_scaled() {
            F::nearest((value.into() - self.offset) / self.scale)
        } else {
            value
        }
    }

    /// The checks of [`raw`](Self::raw) for a constant, made exactly.
    pub const fn check_exact(encoding: &Encoding, value: Decimal) -> Result<(), ValueError> {
        let range = encoding.range;
        if let Err(error) = Limits::of(encoding).check(value) {
            return Err(error);
        }
        let Some(step) = encoding.step else {
            return Ok(());
        };
        let origin = if let Some(min) = encoding.min {
            min
        } else {
            Decimal::new(0, 0)
        };
        let finest = if step.decimals() > origin.decimals() {
            step.decimals()
        } else {
            origin.decimals()
        };
        match (
            value.scaled(finest),
            origin.scaled(finest),
            step.scaled(finest),
        ) {
            (Ok(value), Ok(origin), Ok(step))
                if value.abs_diff(origin).is_multiple_of(step.unsigned_abs()) =>
            {
                Ok(())
            }
            _ => Err(ValueError::OffStep { range }),
        }
    }

    #[inline(always)]
    fn is_scaled(self) -> bool {
        self.scale != 1.0 || self.offset != 0.0
    }
}
