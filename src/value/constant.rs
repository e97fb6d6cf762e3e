use core::{cmp::Ordering, fmt, marker::PhantomData};

use super::{Amount, Decimal, Float, Integer, Message, Quantity, Real, Suffix, Unit};

/// A number with a unit, checked against its register while the program is built.
///
/// ```
/// use regbus::{Quantity, quantity, units::Hertz};
///
/// let limit: Quantity<Hertz, u16, 2> = quantity!(60 Hz).into();
/// assert_eq!(limit.scaled(), 6000);
/// let others = (quantity!(-2.5 rpm), quantity!(80 %), quantity!(25 degC), quantity!(1.15));
/// ```
///
/// For a `const` item, where `into` cannot run, write `Hertz::hundredths(6000)`.
///
/// The unit is a [symbol](crate::units), or the path of any [`Unit`](crate::units::Unit) type, such
/// as one in a device's own `units` module. A constant outside its register's range, or between two
/// of its steps, fails `cargo build`. `cargo check` stops before that stage of compiling.
#[macro_export]
macro_rules! quantity {
    ($number:literal) => {
        $crate::quantity!($number $crate::units::Unitless)
    };
    ($number:literal %) => {
        $crate::quantity!($number $crate::units::Percent)
    };
    ($number:literal $unit:path) => {{
        #[allow(unused_imports)]
        use $crate::units::symbols::*;
        const NUMBER: $crate::value::Decimal = $crate::__private::literal(stringify!($number));
        $crate::value::Constant::<$unit, { NUMBER.mantissa() }, { NUMBER.decimals() }>::VALUE
    }};
}

/// What [`quantity!`] makes: the amount `MANTISSA / 10^DECIMALS` of `U`, held in the type.
#[derive(Clone, Copy)]
pub struct Constant<U, const MANTISSA: i128, const DECIMALS: u8>(PhantomData<U>);

impl<U: Unit, const M: i128, const D: u8> Constant<U, M, D> {
    #[doc(hidden)]
    pub const VALUE: Self = Self(PhantomData);

    pub(crate) const NUMBER: Decimal = Decimal::new(M, D);

    /// The start of a compile error about this constant.
    pub(crate) const fn named() -> Message {
        Message::new().quantity(Self::NUMBER, U::SYMBOL)
    }
}

/// Fails the build if the quantity cannot hold the constant exactly.
impl<U: Unit, I: Integer, const DECIMALS: u8, const M: i128, const D: u8> From<Constant<U, M, D>>
    for Quantity<U, I, DECIMALS>
{
    fn from(_: Constant<U, M, D>) -> Self {
        Self::from_scaled(I::truncate(
            const {
                match Decimal::new(M, D).scaled(DECIMALS) {
                    Ok(count) if I::LOWEST <= count && count <= I::HIGHEST => count,
                    _ => Constant::<U, M, D>::named()
                        .text(" does not fit this Quantity")
                        .fail_build(),
                }
            },
        ))
    }
}

impl<U: Unit, const M: i128, const D: u8> From<Constant<U, M, D>> for Amount<U> {
    fn from(_: Constant<U, M, D>) -> Self {
        Self::new(Decimal::new(M, D))
    }
}

impl<U: Unit, F: Real, const M: i128, const D: u8> From<Constant<U, M, D>> for Float<U, F> {
    fn from(_: Constant<U, M, D>) -> Self {
        Self::new(F::nearest(const { Decimal::new(M, D).to_f64() }))
    }
}

impl<U: Unit, I: Integer, const DECIMALS: u8, const M: i128, const D: u8>
    PartialEq<Constant<U, M, D>> for Quantity<U, I, DECIMALS>
{
    fn eq(&self, other: &Constant<U, M, D>) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl<U: Unit, I: Integer, const DECIMALS: u8, const M: i128, const D: u8>
    PartialOrd<Constant<U, M, D>> for Quantity<U, I, DECIMALS>
{
    #[inline]
    fn partial_cmp(&self, _: &Constant<U, M, D>) -> Option<Ordering> {
        Some(match const { Decimal::new(M, D).scaled(DECIMALS) } {
            Ok(count) => self.scaled().widen().cmp(&count),
            Err(_) => self.to_decimal().cmp(&Decimal::new(M, D)),
        })
    }
}

impl<U: Unit, F: Real, const M: i128, const D: u8> PartialEq<Constant<U, M, D>> for Float<U, F> {
    fn eq(&self, other: &Constant<U, M, D>) -> bool {
        *self == Self::from(*other)
    }
}

impl<U: Unit, F: Real, const M: i128, const D: u8> PartialOrd<Constant<U, M, D>> for Float<U, F> {
    fn partial_cmp(&self, other: &Constant<U, M, D>) -> Option<Ordering> {
        self.partial_cmp(&Self::from(*other))
    }
}

/// The same comparisons with the constant on the left.
macro_rules! mirrored {
    ([$($generics:tt)*] $amount:ty) => {
        impl<U: Unit, $($generics)*, const M: i128, const D: u8> PartialEq<$amount>
            for Constant<U, M, D>
        {
            fn eq(&self, other: &$amount) -> bool {
                other == self
            }
        }

        impl<U: Unit, $($generics)*, const M: i128, const D: u8> PartialOrd<$amount>
            for Constant<U, M, D>
        {
            fn partial_cmp(&self, other: &$amount) -> Option<Ordering> {
                other.partial_cmp(self).map(Ordering::reverse)
            }
        }
    };
}

mirrored!([I: Integer, const DECIMALS: u8] Quantity<U, I, DECIMALS>);
mirrored!([F: Real] Float<U, F>);

impl<U: Unit, const M: i128, const D: u8> fmt::Display for Constant<U, M, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Self::NUMBER.fmt(f)?;
        Suffix(U::SYMBOL).fmt(f)
    }
}

impl<U: Unit, const M: i128, const D: u8> fmt::Debug for Constant<U, M, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
