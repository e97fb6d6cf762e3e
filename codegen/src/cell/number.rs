//! Numbers: decimal points and commas, digit groups, exponents, fractions and hex.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::{Exact, Parsed};
use crate::model::Decimal;
use crate::report::Fault;

/// What a file's other numbers say about `1.000`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    /// `1.000` is one.
    DecimalPoint,
    /// `1.000` may be a thousand.
    MaybeDecimalComma,
}

impl Notation {
    /// Spreadsheets separate cells with semicolons where the comma is the decimal mark, so such a
    /// file has to show a decimal point to be trusted with one.
    pub fn of<'a>(separator: u8, numbers: impl Iterator<Item = &'a str>) -> Self {
        let mut trusts_point = separator != b';';
        for text in numbers.filter(|text| text.contains([',', '.'])) {
            if Self::MaybeDecimalComma.decimal(text).is_err() {
                continue;
            }
            match decimal_mark(text) {
                Some(',') => return Self::MaybeDecimalComma,
                Some(_) => trusts_point = true,
                None if text.contains('.') => return Self::MaybeDecimalComma,
                None => {}
            }
        }
        if trusts_point {
            Self::DecimalPoint
        } else {
            Self::MaybeDecimalComma
        }
    }

    pub fn decimal(self, text: &str) -> Parsed<Decimal> {
        let Some((dividend, divisor)) = text.split_once('/') else {
            return self.signed(text);
        };
        let (dividend, divisor) = (dividend.trim(), divisor.trim());
        if !divisor.starts_with(|c: char| c.is_ascii_digit()) {
            return Err(not_a_number(text));
        }
        let (dividend, divisor) = (self.signed(dividend)?, self.signed(divisor)?);
        dividend.divided_by(divisor).ok_or_else(|| {
            Fault::new(
                format!("`{text}` is not an exact decimal"),
                "round it yourself, to at most 18 decimals",
            )
        })
    }

    fn signed(self, text: &str) -> Parsed<Decimal> {
        let (sign, digits) = match text.strip_prefix(['-', '−', '–']) {
            Some(digits) => (-1, digits),
            None => (1, text.strip_prefix('+').unwrap_or(text)),
        };
        let too_long = || {
            Fault::new(
                format!("`{text}` has too many digits"),
                "a number has at most 38 digits, 18 of them decimals",
            )
        };
        if let Some(hex) = hex_digits(digits) {
            return i128::from_str_radix(hex, 16)
                .map(|value| Decimal::whole(sign * value))
                .map_err(|_| too_long());
        }
        let (digits, exponent) = match digits.split_once(['e', 'E']) {
            Some((digits, exponent)) => (
                digits,
                exponent.parse::<i16>().map_err(|_| not_a_number(text))?,
            ),
            None => (digits, 0),
        };
        let mark = decimal_mark(digits);
        let (whole, fraction) = mark
            .and_then(|mark| digits.split_once(mark))
            .unwrap_or((digits, ""));
        if !is_digits(fraction)
            || !(is_digits(whole) || is_grouped(whole))
            || whole.len() + fraction.len() == 0
        {
            return Err(not_a_number(text));
        }
        let is_doubtful = mark == Some(',') || self == Self::MaybeDecimalComma;
        if let Some(mark) =
            mark.filter(|_| is_doubtful && !text.contains(['e', 'E']) && is_grouped(digits))
        {
            return Err(ambiguous(text, mark));
        }
        let mut mantissa = whole
            .bytes()
            .chain(fraction.bytes())
            .filter(u8::is_ascii_digit);
        let mantissa = mantissa.try_fold(0_i128, |sum, digit| {
            sum.checked_mul(10)?.checked_add((digit - b'0').into())
        });
        let decimals = i16::try_from(fraction.len()).map_err(|_| too_long())?;
        mantissa
            .and_then(|mantissa| {
                Decimal::scientific(sign * mantissa, i32::from(exponent) - i32::from(decimals))
            })
            .ok_or_else(too_long)
    }
}

/// A whole number in `range`.
pub(crate) fn integer<T>(text: &str, range: RangeInclusive<T>) -> Parsed<T>
where
    T: TryFrom<i128> + PartialOrd + Display,
{
    let expected = || {
        format!(
            "write a whole number from {} to {}",
            range.start(),
            range.end()
        )
    };
    if text.contains('/') {
        return Err(Fault::new(
            format!("`{text}` is not a whole number"),
            expected(),
        ));
    }
    let number = Notation::MaybeDecimalComma.decimal(text)?;
    if text.contains(['e', 'E']) && text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        let message = format!("`{text}` is ambiguous: it may be hex, or have an exponent");
        return Err(Fault::new(
            message,
            format!("write `0x{text}` or `{number}`"),
        ));
    }
    if number.decimals() > 0 {
        return Err(Fault::new(
            format!("`{text}` is not a whole number"),
            expected(),
        ));
    }
    let value = T::try_from(number.mantissa())
        .ok()
        .filter(|value| range.contains(value));
    value.ok_or_else(|| Fault::new(format!("`{text}` is out of range"), expected()))
}

pub(crate) fn is_hex(text: &str) -> bool {
    hex_digits(text).is_some()
}

/// The digits of `0x1A2B` or `1A2Bh`.
pub(super) fn hex_digits(text: &str) -> Option<&str> {
    let digits = text
        .strip_prefix("0x")
        .or_else(|| text.strip_prefix("0X"))
        .or_else(|| text.strip_suffix(['h', 'H']))?;
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(digits)
}

/// The last point or comma, unless it comes twice and so groups digits.
fn decimal_mark(digits: &str) -> Option<char> {
    let mark = digits.chars().rfind(|c| matches!(c, '.' | ','))?;
    (digits.matches(mark).count() == 1).then_some(mark)
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `text` reads as thousands: `1,000`, `12 345 678`.
fn is_grouped(text: &str) -> bool {
    let Some(separator) = text
        .chars()
        .find(|c| matches!(c, ',' | '.' | ' ' | '\'' | '’' | '_'))
    else {
        return false;
    };
    let mut groups = text.split(separator);
    groups.next().is_some_and(|first| {
        is_digits(first) && (1..=3).contains(&first.len()) && !first.starts_with('0')
    }) && groups.all(|group| is_digits(group) && group.len() == 3)
}

fn ambiguous(text: &str, mark: char) -> Fault {
    let reason = match mark {
        ',' => "the comma may mark thousands or decimals",
        _ => "where commas mark decimals, a point marks thousands",
    };
    let as_decimal = match text.trim_end_matches('0') {
        short if short.len() < text.len() => short.trim_end_matches(mark).to_owned(),
        _ => format!("{text}0"),
    };
    let hint = format!("write `{}` or `{as_decimal}`", text.replace(mark, ""));
    Fault::new(format!("`{text}` is ambiguous: {reason}"), hint)
}

fn not_a_number(text: &str) -> Fault {
    let hint = if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        format!("if it is hex, write `0x{text}`")
    } else {
        "write the number alone, like `10`, `-0.5`, `1e-3` or `0x1F`".to_owned()
    };
    Fault::new(format!("`{text}` is not a number"), hint)
}
