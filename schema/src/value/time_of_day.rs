use core::{fmt, str::FromStr};

use super::ValueError;

/// A time on a device's own clock, with no date, such as the start of a daily charge.
///
/// ```
/// # use regbus_schema as regbus;
/// use regbus::value::TimeOfDay;
///
/// assert_eq!("06:45".parse(), Ok(TimeOfDay::new(6, 45, 0)));
/// assert_eq!(TimeOfDay::new(6, 45, 30).to_string(), "06:45:30");
/// assert!(!TimeOfDay::new(24, 0, 0).is_valid());
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct TimeOfDay {
    /// The hour, from 0 to 23.
    pub hour: u16,
    /// The minute, from 0 to 59.
    pub minute: u16,
    /// The second, from 0 to 59.
    pub second: u16,
}

impl TimeOfDay {
    /// That time, valid or not.
    pub const fn new(hour: u16, minute: u16, second: u16) -> Self {
        Self {
            hour,
            minute,
            second,
        }
    }

    /// Whether a day has this time. No other is read or written.
    pub const fn is_valid(&self) -> bool {
        self.hour < 24 && self.minute < 60 && self.second < 60
    }
}

/// Prints `06:45`, then `:30` if there are seconds.
impl fmt::Display for TimeOfDay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}:{:02}", self.hour, self.minute)?;
        match self.second {
            0 => Ok(()),
            second => write!(f, ":{second:02}"),
        }
    }
}

/// Takes `06:45` or `06:45:30`, valid or not.
impl FromStr for TimeOfDay {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let mut numbers = text.trim().splitn(3, ':').map(|number| number.parse().ok());
        let mut parse = || {
            let (hour, minute) = (numbers.next()??, numbers.next()??);
            Some(Self::new(hour, minute, numbers.next().unwrap_or(Some(0))?))
        };
        parse().ok_or(ValueError::Syntax {
            expected: "a time of day such as 06:45",
        })
    }
}
