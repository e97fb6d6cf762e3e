//! Time stamps as the seconds since 1970.

use super::{
    element::Element,
    layout::{Layout, Packed},
};
use crate::{
    map::Encoding,
    value::{DateTime, ValueError},
};

const EPOCH: u16 = 1970;
const DAY: u32 = 86_400;

/// The part of an [`Encoding`] that says how a Unix time is stored.
#[derive(Clone, Copy)]
pub struct UnixTime {
    element: Element,
    /// This has no parts, and holds the years that may be written.
    years: Layout,
    range: &'static str,
}

impl UnixTime {
    /// The format of that encoding.
    pub const fn of(encoding: &Encoding) -> Self {
        Self {
            element: Element::of(encoding),
            years: Layout::of(encoding),
            range: encoding.range,
        }
    }

    /// The time in that raw form.
    pub fn load(self, raw: &[u8]) -> DateTime {
        let seconds = self.element.bits(raw) as u32;
        let (mut days, time) = (seconds / DAY, seconds % DAY);
        let (mut year, mut month) = (EPOCH, 1);
        while let Some(rest) = days.checked_sub(days_of_year(year)) {
            (days, year) = (rest, year + 1);
        }
        while let Some(rest) = days.checked_sub(DateTime::days_of_month(year, month).into()) {
            (days, month) = (rest, month + 1);
        }
        let [hour, minute, second] = [time / 3600, time / 60 % 60, time % 60].map(|n| n as u16);
        DateTime::new(year, month, days as u16 + 1).with_time(hour, minute, second)
    }

    /// Stores a time that may be written, and returns its size.
    pub fn store(self, time: DateTime, raw: &mut [u8]) -> Result<usize, ValueError> {
        time.check(self.years)?;
        if time.millisecond != 0 {
            return Err(ValueError::TooPrecise);
        }
        let months = (1..time.month).map(|month| DateTime::days_of_month(time.year, month));
        let days = (EPOCH..time.year).map(days_of_year).sum::<u32>()
            + u32::from(months.sum::<u16>() + time.day - 1);
        let of_day = u32::from(time.hour * 60 + time.minute) * 60 + u32::from(time.second);
        let seconds = (days.checked_mul(DAY))
            .and_then(|seconds| seconds.checked_add(of_day))
            .filter(|_| time.year >= EPOCH)
            .ok_or(ValueError::OutOfRange { range: self.range })?;
        self.element.store(seconds.into(), raw)
    }
}

fn days_of_year(year: u16) -> u32 {
    337 + u32::from(DateTime::days_of_month(year, 2))
}
