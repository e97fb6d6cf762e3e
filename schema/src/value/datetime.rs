use core::{fmt, str::FromStr};

use super::ValueError;

/// A date and time on a device's own clock, with no time zone.
///
/// A register of type `Option<DateTime>` gives only dates that exist. One of type `DateTime` gives
/// what the device sent, and an unused log record has day 0: [`is_valid`](Self::is_valid) tells.
/// Only a valid one can be written.
///
/// ```
/// # use regbus_schema as regbus;
/// use regbus::value::DateTime;
///
/// let noon = DateTime::new(2023, 1, 1).with_time(12, 0, 0);
/// assert_eq!(noon.to_string(), "2023-01-01T12:00:00");
/// assert!(!DateTime::new(2023, 2, 29).is_valid());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct DateTime {
    /// The year in full, such as 2023.
    pub year: u16,
    /// The month, from 1 to 12.
    pub month: u16,
    /// The day of the month, from 1 to 31.
    pub day: u16,
    /// The hour, from 0 to 23.
    pub hour: u16,
    /// The minute, from 0 to 59.
    pub minute: u16,
    /// The second, from 0 to 59.
    pub second: u16,
    /// The millisecond, from 0 to 999.
    pub millisecond: u16,
}

impl DateTime {
    /// The start of that day.
    pub const fn new(year: u16, month: u16, day: u16) -> Self {
        Self {
            year,
            month,
            day,
            hour: 0,
            minute: 0,
            second: 0,
            millisecond: 0,
        }
    }

    /// The same day at that time.
    #[must_use]
    pub const fn with_time(self, hour: u16, minute: u16, second: u16) -> Self {
        Self {
            hour,
            minute,
            second,
            millisecond: 0,
            ..self
        }
    }

    /// Whether the Gregorian calendar has this day, and a day has this time.
    pub const fn is_valid(&self) -> bool {
        let date = 1 <= self.day && self.day <= Self::days_of_month(self.year, self.month);
        date && self.hour < 24 && self.minute < 60 && self.second < 60 && self.millisecond < 1000
    }

    /// The length of that month, or 0 if there is no such month.
    pub(crate) const fn days_of_month(year: u16, month: u16) -> u16 {
        let leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        match month {
            1 | 3 | 5 | 7 | 8 | 10 | 12 => 31,
            4 | 6 | 9 | 11 => 30,
            2 => 28 + leap as u16,
            _ => 0,
        }
    }
}

/// Prints ISO 8601: `2023-01-01T12:00:00`, then `.250` if there are milliseconds.
impl fmt::Display for DateTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            year,
            month,
            day,
            hour,
            minute,
            second,
            millisecond,
        } = self;
        write!(
            f,
            "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"
        )?;
        if *millisecond == 0 {
            Ok(())
        } else {
            write!(f, ".{millisecond:03}")
        }
    }
}

/// Takes what [`Display`](fmt::Display) prints, valid or not; also with a space for the `T`.
impl FromStr for DateTime {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        fn three(text: &str, separator: char) -> Option<[u16; 3]> {
            let mut numbers = text.splitn(3, separator).map(|number| number.parse().ok());
            Some([numbers.next()??, numbers.next()??, numbers.next()??])
        }

        let parse = || {
            let (date, time) = text.trim().split_once(['T', ' '])?;
            let (time, fraction) = time.split_once('.').unwrap_or((time, "000"));
            let [year, month, day] = three(date, '-')?;
            let [hour, minute, second] = three(time, ':')?;
            let millisecond = fraction.parse().ok().filter(|_| fraction.len() == 3)?;
            Some(Self {
                year,
                month,
                day,
                hour,
                minute,
                second,
                millisecond,
            })
        };
        parse().ok_or(ValueError::Syntax {
            expected: "a time such as 2023-01-31T12:00:00",
        })
    }
}
