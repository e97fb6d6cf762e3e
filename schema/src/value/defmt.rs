//! `defmt` for values. They log as they print, with no `core::fmt` and no floating point.

use defmt::{Format, Formatter, write};

use super::{Bytes, DateTime, Decimal, Text, TimeOfDay, Version};

impl Format for Decimal {
    fn format(&self, f: Formatter<'_>) {
        let magnitude = self.mantissa().unsigned_abs();
        let shifted = |places: u8| {
            10u128
                .checked_pow(places.into())
                .map_or(0, |power| magnitude / power)
        };
        let sign = if self.mantissa() < 0 { "-" } else { "" };
        let point = if self.decimals() > 0 { "." } else { "" };
        write!(
            f,
            "{=str}{=u128}{=str}",
            sign,
            shifted(self.decimals()),
            point
        );
        for place in (0..self.decimals()).rev() {
            write!(f, "{=u8}", (shifted(place) % 10) as u8);
        }
    }
}

/// Logs what follows a number: a space and the symbol, if there is one.
pub fn suffix(symbol: &str, f: Formatter<'_>) {
    if !symbol.is_empty() {
        write!(f, " {=str}", symbol);
    }
}

impl<const N: usize> Format for Bytes<N> {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "{=[u8]:02X}", **self);
    }
}

impl<const N: usize> Format for Text<N> {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "{=[u8]:a}", self.as_bytes());
    }
}

impl Format for DateTime {
    fn format(&self, f: Formatter<'_>) {
        let Self {
            year,
            month,
            day,
            hour,
            minute,
            second,
            millisecond,
        } = *self;
        write!(
            f,
            "{=u16:04}-{=u16:02}-{=u16:02}T{=u16:02}:{=u16:02}:{=u16:02}",
            year, month, day, hour, minute, second
        );
        if millisecond > 0 {
            write!(f, ".{=u16:03}", millisecond);
        }
    }
}

impl Format for TimeOfDay {
    fn format(&self, f: Formatter<'_>) {
        write!(f, "{=u16:02}:{=u16:02}", self.hour, self.minute);
        if self.second > 0 {
            write!(f, ":{=u16:02}", self.second);
        }
    }
}

impl Format for Version {
    fn format(&self, f: Formatter<'_>) {
        write!(
            f,
            "{=u16}.{=u16}.{=u16}",
            self.major, self.minor, self.patch
        );
    }
}
