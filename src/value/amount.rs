use core::{cmp::Ordering, fmt, marker::PhantomData, str::FromStr};

use super::{Decimal, Integer, Quantity, Suffix, Unit, ValueError, strip_unit};

/// An exact amount of the unit `U`, whose precision the device sets with an exponent in another
/// register.
///
/// Amounts compare by value, and print with the decimals that they came with.
///
/// ```
/// use regbus::{Quantity, quantity, units::Watt, value::Amount};
///
/// let power: Amount<Watt> = "1234.5 W".parse()?;
/// assert!(power > quantity!(1000 W) && power == Watt::hundredths(123_450));
/// let fixed = Quantity::<Watt, i32, 1>::from_decimal(power.to_decimal())?;
/// assert_eq!(fixed.scaled(), 12_345);
/// # Ok::<(), regbus::value::ValueError>(())
/// ```
#[derive(Clone, Copy, Default)]
pub struct Amount<U> {
    number: Decimal,
    unit: PhantomData<U>,
}

impl<U: Unit> Amount<U> {
    /// Makes that amount of the unit.
    pub const fn new(number: Decimal) -> Self {
        Self {
            number,
            unit: PhantomData,
        }
    }

    /// The amount, without its unit.
    pub const fn to_decimal(self) -> Decimal {
        self.number
    }

    /// The nearest `f64`.
    pub const fn to_f64(self) -> f64 {
        self.number.to_f64()
    }

    /// The nearest `f32`.
    pub const fn to_f32(self) -> f32 {
        self.to_f64() as f32
    }
}

impl<U: Unit, I: Integer, const DECIMALS: u8> From<Quantity<U, I, DECIMALS>> for Amount<U> {
    fn from(quantity: Quantity<U, I, DECIMALS>) -> Self {
        Self::new(quantity.to_decimal())
    }
}

/// Compares with another amount, a [`Quantity`] or a [`quantity!`](crate::quantity) of the same unit.
impl<U: Unit, T: Into<Self> + Copy> PartialEq<T> for Amount<U> {
    fn eq(&self, other: &T) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl<U: Unit> Eq for Amount<U> {}

impl<U: Unit, T: Into<Self> + Copy> PartialOrd<T> for Amount<U> {
    fn partial_cmp(&self, other: &T) -> Option<Ordering> {
        Some(self.cmp(&(*other).into()))
    }
}

impl<U: Unit> Ord for Amount<U> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.number.cmp(&other.number)
    }
}

/// Takes `60`, `60.5Hz` or `60.5 Hz`.
impl<U: Unit> FromStr for Amount<U> {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        strip_unit(text, U::SYMBOL)?.parse().map(Self::new)
    }
}

impl<U: Unit> fmt::Display for Amount<U> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number.fmt(f)?;
        Suffix(U::SYMBOL).fmt(f)
    }
}

impl<U: Unit> fmt::Debug for Amount<U> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
