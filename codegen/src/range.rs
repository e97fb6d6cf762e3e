//! The values that an encoding holds, as numbers and in words.

use crate::cell::Exact;
use crate::model::{Decimal, Device, Encoding, Kind, LayoutKind, Missing, Register};

impl Encoding {
    /// The decimals of an integer's value.
    pub(crate) fn decimals(&self) -> u8 {
        self.scale.decimals().max(self.offset.decimals())
    }

    /// Whether a read can give no value, which makes the typed value an `Option`.
    pub(crate) fn is_optional(&self, device: &Device) -> bool {
        let is_checked = match self.kind {
            Kind::Layout(index) => device.layouts[index].kind == LayoutKind::Time,
            kind => kind == Kind::WideAscii,
        };
        is_checked
            || self.exponent.is_some()
            || self.missing.is_some()
            || self.scalar.has_invalid_bits()
    }

    /// The least and the greatest value of an integer's type, in counts of its last decimal.
    pub(crate) fn value_bounds(&self) -> Option<(i128, i128)> {
        if matches!(self.kind, Kind::Layout(_) | Kind::UnixTime) || self.exponent.is_some() {
            return None;
        }
        let (low, high) = self.scalar.bounds()?;
        let (factor, offset) = self.scale.aligned(self.offset)?;
        let value = |raw: i128| raw.saturating_mul(factor).saturating_add(offset);
        Some((value(low).min(value(high)), value(low).max(value(high))))
    }

    /// The values that may be written, in words: `5 to 40 s in steps of 5`.
    pub fn range(&self) -> String {
        if !matches!(
            self.kind,
            Kind::Number | Kind::Enum(_) | Kind::Bitfield(_) | Kind::Layout(_) | Kind::UnixTime
        ) {
            return String::new();
        }
        let decimals = self.decimals();
        let typed = self.value_bounds();
        let count = |mantissa: i128| Decimal::new(mantissa, decimals);
        let show = |number: Decimal| match (typed, number.aligned(count(0))) {
            (Some(_), Some((mantissa, _))) => count(mantissa).to_string(),
            _ => number.to_string(),
        };
        let min = self.min.or(typed.map(|(low, _)| count(low))).map(show);
        let max = self.max.or(typed.map(|(_, high)| count(high))).map(show);
        let mut words = match (min, max) {
            (Some(min), Some(max)) => format!("{min} to {max}"),
            (Some(min), None) => format!("at least {min}"),
            (None, Some(max)) => format!("at most {max}"),
            (None, None) => format!("that `{}` holds", self.type_name),
        };
        if !self.unit.is_empty() && (typed.is_some() || self.min.or(self.max).is_some()) {
            words = format!("{words} {}", self.unit);
        }
        let scale = self.scale.abs();
        let coarse = Some(scale).filter(|scale| typed.is_some() && *scale != count(1));
        match self.step.or(coarse) {
            Some(step) => format!("{words} in steps of {}", show(step)),
            None => words,
        }
    }
}

impl Register {
    /// The values of `retry` = `only`, in words: `stop or coast`.
    pub(crate) fn retried(&self) -> Option<String> {
        let texts: Vec<&str> = self.retry_only.iter().map(|value| &*value.text).collect();
        (!texts.is_empty()).then(|| texts.join(" or "))
    }
}

/// A `missing` cell, as a spec would write it.
pub(crate) fn missing_in_words(missing: Missing) -> String {
    match missing {
        Missing::Pattern(bits) => format!("{bits:#X}"),
        Missing::Ranges(ranges) => {
            let words = ranges.iter().map(|&(first, last)| match first == last {
                true => format!("{first:#X}"),
                false => format!("{first:#X}..{last:#X}"),
            });
            Vec::from_iter(words).join(" ")
        }
        other => format!("{other:?}").to_lowercase(),
    }
}
