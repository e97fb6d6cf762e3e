use core::{fmt, marker::PhantomData, str::FromStr};

use super::{Real, Suffix, Unit, ValueError, strip_unit};

/// An amount of the unit `U` that the device itself holds as a floating-point number.
///
/// ```
/// use regbus::{Float, units::Rpm};
///
/// let speed: Float<Rpm> = Rpm::float(1234.5);
/// assert_eq!(speed.get(), 1234.5);
/// assert_eq!(format!("{speed:.2}"), "1234.50 rpm");
/// ```
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Float<U, F = f32> {
    amount: F,
    unit: PhantomData<U>,
}

impl<U: Unit, F: Real> Float<U, F> {
    /// Makes that amount of the unit.
    pub const fn new(amount: F) -> Self {
        Self {
            amount,
            unit: PhantomData,
        }
    }

    /// The amount, without its unit.
    pub const fn get(self) -> F {
        self.amount
    }
}

/// Takes `1500`, `1500rpm` or `1500 rpm`.
impl<U: Unit, F: Real> FromStr for Float<U, F> {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let amount = strip_unit(text, U::SYMBOL)?.parse();
        amount.map(Self::new).map_err(|_| ValueError::Syntax {
            expected: "a number",
        })
    }
}

impl<U: Unit, F: Real> fmt::Display for Float<U, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.amount, f)?;
        Suffix(U::SYMBOL).fmt(f)
    }
}

impl<U: Unit, F: Real> fmt::Debug for Float<U, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
