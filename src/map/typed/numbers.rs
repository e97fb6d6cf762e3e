//! Between numbers and the raw form.

use super::{Input, Row, Value, row::element};
use crate::{
    map::number::{Grid, Interval},
    units::Unit,
    value::{Decimal, Float, Integer, Quantity, Real, ValueError},
};

#[inline]
pub(super) const fn grid<R: Row>() -> Grid {
    const { Grid::of(&R::DESCRIPTOR.encoding) }
}

#[inline]
pub(super) const fn interval<R: Row>() -> Interval {
    const { Interval::of(&R::DESCRIPTOR.encoding) }
}

/// Decodes the value, in counts of the register's last decimal.
#[inline(always)]
pub fn decode_integer<R: Row, I: Integer>(raw: &[u8]) -> I {
    let count = grid::<R>().count(element::<R>().number(raw));
    debug_assert!(
        I::narrow(count).is_some(),
        "a row's type holds all its values"
    );
    I::truncate(count)
}

/// Encodes `integer`, which has the register's own decimals.
#[inline(always)]
pub fn encode_integer<R: Row>(integer: impl Integer, raw: &mut [u8]) -> Result<usize, ValueError> {
    element::<R>().store(grid::<R>().raw_of_count(integer.widen())? as u64, raw)
}

impl Value for bool {
    type Written = Self;

    #[inline(always)]
    fn decode<R: Row>(raw: &[u8]) -> Self {
        element::<R>().number(raw) != 0
    }

    #[inline(always)]
    fn encode<R: Row>(&self, raw: &mut [u8]) -> Result<usize, ValueError> {
        encode_integer::<R>(u8::from(*self), raw)
    }
}

crate::__input!(for bool);

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Value for $integer {
            type Written = Self;

            #[inline(always)]
            fn decode<R: Row>(raw: &[u8]) -> Self {
                decode_integer::<R, Self>(raw)
            }

            #[inline(always)]
            fn encode<R: Row>(&self, raw: &mut [u8]) -> Result<usize, ValueError> {
                encode_integer::<R>(*self, raw)
            }
        }

        crate::__input!(for $integer);
    )*};
}

integers!(u8 i8 u16 i16 u32 i32 u64 i64 i128);

impl<U: Unit, I: Integer, const DECIMALS: u8> Value for Quantity<U, I, DECIMALS> {
    type Written = Self;

    #[inline(always)]
    fn decode<R: Row>(raw: &[u8]) -> Self {
        Self::from_scaled(decode_integer::<R, I>(raw))
    }

    #[inline(always)]
    fn encode<R: Row>(&self, raw: &mut [u8]) -> Result<usize, ValueError> {
        encode_integer::<R>(self.scaled(), raw)
    }
}

#[diagnostic::do_not_recommend]
impl<U: Unit, I, J: Integer, const HELD: u8, const GIVEN: u8> Input<Quantity<U, I, HELD>>
    for Quantity<U, J, GIVEN>
{
    #[inline(always)]
    fn encode_for<R: Row>(self, raw: &mut [u8]) -> Result<usize, ValueError> {
        // The usual case, equal or fewer decimals, then needs no overflow check and no division.
        let factor = const {
            match Decimal::new(1, GIVEN).scaled(HELD) {
                Ok(factor) if J::HIGHEST.checked_mul(2 * factor).is_some() => Some(factor),
                _ => None,
            }
        };
        match factor {
            Some(factor) => encode_integer::<R>(self.scaled().widen() * factor, raw),
            None => element::<R>().store(grid::<R>().raw(self.to_decimal())? as u64, raw),
        }
    }
}

#[inline(always)]
fn decode_float<R: Row, F: Real>(raw: &[u8]) -> F {
    interval::<R>().value(F::from_pattern(element::<R>().number(raw) as u64))
}

#[inline(always)]
fn encode_float<R: Row>(value: impl Real, raw: &mut [u8]) -> Result<usize, ValueError> {
    element::<R>().store(interval::<R>().raw(value)?.pattern(), raw)
}

macro_rules! floats {
    ($($float:ty)*) => {$(
        impl Value for $float {
            type Written = Self;

            #[inline(always)]
            fn decode<R: Row>(raw: &[u8]) -> Self {
                decode_float::<R, Self>(raw)
            }

            #[inline(always)]
            fn encode<R: Row>(&self, raw: &mut [u8]) -> Result<usize, ValueError> {
                encode_float::<R>(*self, raw)
            }
        }

        crate::__input!(for $float);
    )*};
}

floats!(f32 f64);

impl<U: Unit, F: Real> Value for Float<U, F> {
    type Written = Self;

    #[inline(always)]
    fn decode<R: Row>(raw: &[u8]) -> Self {
        Self::new(decode_float::<R, F>(raw))
    }

    #[inline(always)]
    fn encode<R: Row>(&self, raw: &mut [u8]) -> Result<usize, ValueError> {
        encode_float::<R>(self.get(), raw)
    }
}

crate::__input!([U: Unit, F: Real] for Float<U, F>);
