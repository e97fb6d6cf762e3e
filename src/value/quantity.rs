use core::{
    cmp::Ordering,
    fmt,
    hash::{Hash, Hasher},
    marker::PhantomData,
    str::FromStr,
};

use super::{Decimal, Integer, Suffix, Unit, ValueError, strip_unit};

/// An exact amount of the unit `U`: an integer `I` that counts steps of `10^-DECIMALS`.
///
/// It is the size of its integer, and needs no floating point. A register takes any quantity in its
/// unit, of whatever precision, as long as the amount is one that it can hold. Quantities of one
/// unit compare exactly, whatever their precisions.
///
/// ```
/// use regbus::{Quantity, quantity, units::Hertz};
///
/// let frequency: Quantity<Hertz, u16, 2> = "59.5 Hz".parse()?;
/// assert_eq!(frequency, Hertz::hundredths(5950));
/// assert_eq!(frequency.to_string(), "59.50 Hz");
/// assert!(Hertz::whole(59) < frequency && frequency < quantity!(60 Hz));
/// assert_eq!(frequency.checked_add(quantity!(0.5 Hz)), Some(Hertz::hundredths(6000)));
/// # Ok::<(), regbus::value::ValueError>(())
/// ```
#[derive(Clone, Copy, Default)]
pub struct Quantity<U, I, const DECIMALS: u8> {
    scaled: I,
    unit: PhantomData<U>,
}

impl<U: Unit, I: Integer, const DECIMALS: u8> Quantity<U, I, DECIMALS> {
    /// Makes an amount from a count of the last decimal: 6000 is 60.00.
    #[inline]
    pub const fn from_scaled(scaled: I) -> Self {
        Self {
            scaled,
            unit: PhantomData,
        }
    }

    /// The count of the last decimal: 60.00 is 6000.
    #[inline]
    pub const fn scaled(self) -> I {
        self.scaled
    }

    /// Makes an amount from a decimal number, if this type holds it exactly.
    pub fn from_decimal(number: Decimal) -> Result<Self, ValueError> {
        I::narrow(number.scaled(DECIMALS)?)
            .map(Self::from_scaled)
            .ok_or(ValueError::Overflow)
    }

    /// The amount, without its unit.
    #[inline]
    pub fn to_decimal(self) -> Decimal {
        Decimal::new(self.scaled.widen(), DECIMALS)
    }

    /// The amount nearest to `value`. A register's steps may be coarser than its decimals: for a
    /// set-point, use [`Register::nearest`](crate::map::Register::nearest).
    pub fn from_f64(value: f64) -> Result<Self, ValueError> {
        Self::from_decimal(Decimal::round(value, DECIMALS)?)
    }

    /// The amount nearest to `value`.
    pub fn from_f32(value: f32) -> Result<Self, ValueError> {
        Self::from_f64(value.into())
    }

    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        self.to_decimal().to_f64()
    }

    /// The nearest `f32`.
    pub fn to_f32(self) -> f32 {
        self.to_f64() as f32
    }

    /// The sum, unless it overflows `I`.
    pub fn checked_add(self, other: impl Into<Self>) -> Option<Self> {
        let other: Self = other.into();
        I::narrow(self.scaled.widen().checked_add(other.scaled.widen())?).map(Self::from_scaled)
    }

    /// The difference, unless it overflows `I`.
    pub fn checked_sub(self, other: impl Into<Self>) -> Option<Self> {
        let other: Self = other.into();
        I::narrow(self.scaled.widen().checked_sub(other.scaled.widen())?).map(Self::from_scaled)
    }
}

impl<U: Unit, I: Integer, J: Integer, const DECIMALS: u8, const OTHER: u8>
    PartialEq<Quantity<U, J, OTHER>> for Quantity<U, I, DECIMALS>
{
    #[inline]
    fn eq(&self, other: &Quantity<U, J, OTHER>) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl<U: Unit, I: Integer, const DECIMALS: u8> Eq for Quantity<U, I, DECIMALS> {}

impl<U: Unit, I: Integer, J: Integer, const DECIMALS: u8, const OTHER: u8>
    PartialOrd<Quantity<U, J, OTHER>> for Quantity<U, I, DECIMALS>
{
    #[inline]
    fn partial_cmp(&self, other: &Quantity<U, J, OTHER>) -> Option<Ordering> {
        Some(if DECIMALS == OTHER {
            self.scaled.widen().cmp(&other.scaled.widen())
        } else {
            self.to_decimal().cmp(&other.to_decimal())
        })
    }
}

impl<U: Unit, I: Integer, const DECIMALS: u8> Ord for Quantity<U, I, DECIMALS> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.scaled.cmp(&other.scaled)
    }
}

impl<U, I: Hash, const DECIMALS: u8> Hash for Quantity<U, I, DECIMALS> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.scaled.hash(state);
    }
}

/// Takes `60`, `60.5Hz` or `60.5 Hz`. Nothing is rounded.
impl<U: Unit, I: Integer, const DECIMALS: u8> FromStr for Quantity<U, I, DECIMALS> {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        Self::from_decimal(strip_unit(text, U::SYMBOL)?.parse()?)
    }
}

/// A width applies to the number, so that columns line up on the unit.
impl<U: Unit, I: Integer, const DECIMALS: u8> fmt::Display for Quantity<U, I, DECIMALS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_decimal().fmt(f)?;
        Suffix(U::SYMBOL).fmt(f)
    }
}

impl<U: Unit, I: Integer, const DECIMALS: u8> fmt::Debug for Quantity<U, I, DECIMALS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
