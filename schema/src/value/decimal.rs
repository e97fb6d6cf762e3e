use core::{cmp::Ordering, fmt, str::FromStr};

use super::{Message, ValueError};

/// An exact decimal number whose precision is known only at run time.
///
/// Numbers compare by value, and print with the decimals they were given.
///
/// ```
/// # use regbus_schema as regbus;
/// use regbus::value::Decimal;
///
/// let frequency: Decimal = "60.00".parse()?;
/// assert_eq!(frequency, Decimal::new(60, 0));
/// assert_eq!(frequency.to_string(), "60.00");
/// # Ok::<(), regbus::value::ValueError>(())
/// ```
#[derive(Clone, Copy, Default)]
pub struct Decimal {
    mantissa: i128,
    decimals: u8,
}

impl Decimal {
    /// The number `mantissa / 10^decimals`.
    #[inline]
    pub const fn new(mantissa: i128, decimals: u8) -> Self {
        Self { mantissa, decimals }
    }

    /// The digits, without the point.
    pub const fn mantissa(self) -> i128 {
        self.mantissa
    }

    /// How many digits follow the point.
    pub const fn decimals(self) -> u8 {
        self.decimals
    }

    /// The number as a count of `10^-decimals`, if that is exact and fits.
    #[inline(always)]
    pub const fn scaled(self, decimals: u8) -> Result<i128, ValueError> {
        if decimals == self.decimals || self.mantissa == 0 {
            return Ok(self.mantissa);
        }
        let power = 10i128.checked_pow(decimals.abs_diff(self.decimals) as u32);
        match (decimals > self.decimals, power) {
            (true, Some(power)) => match self.mantissa.checked_mul(power) {
                Some(count) => Ok(count),
                None => Err(ValueError::Overflow),
            },
            (true, None) => Err(ValueError::Overflow),
            (false, Some(power)) if self.mantissa % power == 0 => Ok(self.mantissa / power),
            (false, _) => Err(ValueError::TooPrecise),
        }
    }

    /// The nearest `f64`, for up to 15 digits; beyond that, one next to it.
    pub const fn to_f64(self) -> f64 {
        self.mantissa as f64 / power_of_ten(self.decimals)
    }

    /// `value` rounded to the nearest number with `decimals` decimals; halves go away from zero.
    pub fn round(value: f64, decimals: u8) -> Result<Self, ValueError> {
        if !value.is_finite() {
            return Err(ValueError::NotFinite);
        }
        let count = value * power_of_ten(decimals);
        if count.abs() >= i128::MAX as f64 {
            return Err(ValueError::Overflow);
        }
        Ok(Self::new(nearest(count), decimals))
    }

    /// Parses as [`FromStr`] does, also in a constant.
    #[doc(hidden)]
    pub const fn parse(text: &str) -> Result<Self, ValueError> {
        const SYNTAX: ValueError = ValueError::Syntax {
            expected: "a decimal number",
        };

        let (negative, mut rest) = match text.as_bytes().trim_ascii() {
            [b'-', rest @ ..] => (true, rest.trim_ascii_start()),
            [b'+', rest @ ..] | rest => (false, rest),
        };
        let mut number = Self::new(0, 0);
        let (mut has_digit, mut has_point) = (false, false);
        while let [byte, tail @ ..] = rest {
            match *byte {
                b'0'..=b'9' => {
                    if number.mantissa >= i128::MAX / 10 || number.decimals == u8::MAX {
                        return Err(ValueError::Overflow);
                    }
                    number.mantissa = number.mantissa * 10 + (*byte - b'0') as i128;
                    number.decimals += has_point as u8;
                    has_digit = true;
                }
                b'.' if !has_point => has_point = true,
                b'_' if has_digit => {}
                _ => return Err(SYNTAX),
            }
            rest = tail;
        }
        if negative {
            number.mantissa = -number.mantissa;
        }
        if has_digit { Ok(number) } else { Err(SYNTAX) }
    }

    /// Compares as [`Ord`] does, also in a constant.
    #[inline(always)]
    pub(crate) const fn compare(self, other: Self) -> Ordering {
        let finest = if self.decimals > other.decimals {
            self.decimals
        } else {
            other.decimals
        };
        // Whichever overflows when scaled up is the farther from zero.
        let (left, right) = match (self.scaled(finest), other.scaled(finest)) {
            (Ok(left), Ok(right)) => (left, right),
            (Err(_), _) => (self.mantissa, 0),
            (_, Err(_)) => (0, other.mantissa),
        };
        if left < right {
            Ordering::Less
        } else if left > right {
            Ordering::Greater
        } else {
            Ordering::Equal
        }
    }
}

impl Message {
    /// Appends a number and its unit.
    pub const fn quantity(self, number: Decimal, unit: &str) -> Self {
        self.text(if number.mantissa() < 0 { "-" } else { "" })
            .digits(number.mantissa().unsigned_abs(), number.decimals())
            .text(if unit.is_empty() { "" } else { " " })
            .text(unit)
    }
}

/// `f64::round`, which `core` lacks.
pub(crate) const fn nearest(value: f64) -> i128 {
    let whole = value as i128;
    let fraction = value - whole as f64;
    whole.saturating_add((fraction >= 0.5) as i128 - (fraction <= -0.5) as i128)
}

const fn power_of_ten(mut exponent: u8) -> f64 {
    let mut power = 1.0;
    while exponent > 0 {
        power *= 10.0;
        exponent -= 1;
    }
    power
}

impl FromStr for Decimal {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        Self::parse(text)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = Message::new().digits(self.mantissa.unsigned_abs(), self.decimals);
        f.pad_integral(self.mantissa >= 0, "", digits.as_str())
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.compare(*other).is_eq()
    }
}

impl Eq for Decimal {}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        self.compare(*other)
    }
}
