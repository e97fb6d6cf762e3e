//! Constants from [`quantity!`](crate::quantity), checked while the program is built.

use core::marker::PhantomData;

use super::{
    Input, Row, Value,
    amounts::encode_amount,
    numbers::{grid, interval},
    row::element,
};
use crate::{
    map::{
        Scalar,
        number::{Interval, Limits},
    },
    units::{Unit, Unitless},
    value::{Amount, Constant, Decimal, Float, Message, Quantity, Real, ValueError},
};

/// The check that the row `R` takes `V`, if that is a constant.
pub(crate) struct Checked<R, V>(PhantomData<(R, V)>);

impl<R: Row, V: Input<<R::Value as Value>::Written>> Checked<R, V> {
    /// The compiler points at the call of the first function that names this, so every public
    /// function that takes a value does.
    pub(crate) const AT_BUILD_TIME: () = if let Some(message) = problem::<R>(V::CONSTANT) {
        message.fail_build()
    };
}

pub(super) const fn problem<R: Row>(constant: Option<Decimal>) -> Option<Message> {
    let (Some(number), row) = (constant, R::DESCRIPTOR) else {
        return None;
    };
    let checked = match row.encoding.scalar.primitive() {
        _ if row.encoding.exponent.is_some() => Limits::of(&row.encoding).check(number),
        Scalar::F32 | Scalar::F64 => Interval::check_exact(&row.encoding, number),
        _ => match grid::<R>().raw(number) {
            Ok(raw) if element::<R>().is_marker(raw as u64) => Err(ValueError::MissingMarker),
            Ok(_) => Ok(()),
            Err(error) => Err(error),
        },
    };
    let problem = match checked {
        Ok(()) => return None,
        Err(ValueError::OffStep { .. }) => " is between two steps of `",
        Err(ValueError::MissingMarker) => " means \"no value\" in `",
        Err(_) => " is outside the range of `",
    };
    let message = Message::new()
        .quantity(number, row.encoding.unit)
        .text(problem);
    Some(
        message
            .text(row.name)
            .text("`, which takes ")
            .text(row.encoding.range),
    )
}

/// Lets a constant in `$unit` be written to a register that holds `$value`.
macro_rules! takes_constants {
    ($([$($generics:tt)*] $value:ty, $unit:ty, $encode:ident $(::<$float:ty>)?;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)* const M: i128, const D: u8> Input<$value> for Constant<$unit, M, D> {
            const CONSTANT: Option<Decimal> = Some(Self::NUMBER);

            #[inline(always)]
            fn encode_for<R: Row>(self, raw: &mut [u8]) -> Result<usize, ValueError> {
                $encode::<R, $($float,)? M, D>(raw)
            }
        }
    )*};
}

takes_constants! {
    [U: Unit, I, const HELD: u8,] Quantity<U, I, HELD>, U, integer;
    [U: Unit, F: Real,] Float<U, F>, U, float::<F>;
    [U: Unit,] Amount<U>, U, amount;
    [] u8, Unitless, integer;
    [] i8, Unitless, integer;
    [] u16, Unitless, integer;
    [] i16, Unitless, integer;
    [] u32, Unitless, integer;
    [] i32, Unitless, integer;
    [] u64, Unitless, integer;
    [] i64, Unitless, integer;
    [] i128, Unitless, integer;
    [] f32, Unitless, float::<f32>;
    [] f64, Unitless, float::<f64>;
}

#[inline(always)]
fn integer<R: Row, const M: i128, const D: u8>(raw: &mut [u8]) -> Result<usize, ValueError> {
    element::<R>().store(const { grid::<R>().raw(Decimal::new(M, D)) }? as u64, raw)
}

#[inline(always)]
fn amount<R: Row, const M: i128, const D: u8>(raw: &mut [u8]) -> Result<usize, ValueError> {
    encode_amount::<R>(Decimal::new(M, D), raw)
}

#[inline(always)]
fn float<R: Row, F: Real, const M: i128, const D: u8>(raw: &mut [u8]) -> Result<usize, ValueError> {
    const { Interval::check_exact(&R::DESCRIPTOR.encoding, Decimal::new(M, D)) }?;
    let value = F::nearest(const { Decimal::new(M, D).to_f64() });
    element::<R>().store(interval::<R>().unscaled(value).pattern(), raw)
}
