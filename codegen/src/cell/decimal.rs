//! Exact arithmetic on decimals.

use crate::model::Decimal;

const MOST_DECIMALS: u8 = 18;

/// Arithmetic that never rounds. `None` means that a result is inexact or too large.
pub(crate) trait Exact: Sized {
    fn whole(mantissa: i128) -> Self;

    /// `mantissa * 10^exponent`, without trailing zeros after the point.
    fn scientific(mantissa: i128, exponent: i32) -> Option<Self>;

    /// Both mantissas, at the decimals of the finer number.
    fn aligned(self, other: Self) -> Option<(i128, i128)>;

    fn abs(self) -> Self;

    fn minus(self, other: Self) -> Option<Self>;

    /// How many times `step` goes into this number, if nothing is left over.
    fn in_steps_of(self, step: Self) -> Option<i128>;

    fn divided_by(self, divisor: Self) -> Option<Self>;

    fn nearest_float(self) -> f64;
}

impl Exact for Decimal {
    fn whole(mantissa: i128) -> Self {
        Self::new(mantissa, 0)
    }

    fn scientific(mut mantissa: i128, mut exponent: i32) -> Option<Self> {
        if mantissa == 0 {
            return Some(Self::whole(0));
        }
        while exponent < 0 && mantissa % 10 == 0 {
            (mantissa, exponent) = (mantissa / 10, exponent + 1);
        }
        match u32::try_from(exponent) {
            Ok(zeros) => mantissa
                .checked_mul(10_i128.checked_pow(zeros)?)
                .map(Self::whole),
            Err(_) => {
                let decimals = u8::try_from(exponent.unsigned_abs()).ok()?;
                (decimals <= MOST_DECIMALS).then_some(Self::new(mantissa, decimals))
            }
        }
    }

    fn aligned(self, other: Self) -> Option<(i128, i128)> {
        let decimals = self.decimals().max(other.decimals());
        self.scaled(decimals).ok().zip(other.scaled(decimals).ok())
    }

    fn abs(self) -> Self {
        Self::new(self.mantissa().abs(), self.decimals())
    }

    fn minus(self, other: Self) -> Option<Self> {
        let (left, right) = self.aligned(other)?;
        Self::scientific(
            left.checked_sub(right)?,
            -i32::from(self.decimals().max(other.decimals())),
        )
    }

    fn in_steps_of(self, step: Self) -> Option<i128> {
        let (value, step) = self.aligned(step)?;
        (value.checked_rem(step)? == 0).then(|| value / step)
    }

    fn divided_by(self, divisor: Self) -> Option<Self> {
        let (dividend, divisor) = self.aligned(divisor)?;
        (0..=i32::from(MOST_DECIMALS)).find_map(|decimals| {
            let quotient =
                Self::scientific(dividend, decimals)?.in_steps_of(Self::whole(divisor))?;
            Self::scientific(quotient, -decimals)
        })
    }

    fn nearest_float(self) -> f64 {
        // Parsing rounds once, where dividing would round twice.
        self.to_string().parse().unwrap_or(f64::NAN)
    }
}
