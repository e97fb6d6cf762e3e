use core::{fmt, str::FromStr};

use super::ValueError;

/// A firmware version. It prints as `1.2.4`, and later ones compare greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Version {
    /// The first number.
    pub major: u16,
    /// The second number.
    pub minor: u16,
    /// The third number; 0 where a device has none.
    pub patch: u16,
}

impl Version {
    /// The version `major.minor.patch`.
    pub const fn new(major: u16, minor: u16, patch: u16) -> Self {
        Self {
            major,
            minor,
            patch,
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}.{}", self.major, self.minor, self.patch)
    }
}

/// Takes `1.2.4` or `1.2`.
impl FromStr for Version {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let mut numbers = text.trim().splitn(3, '.').map(|number| number.parse().ok());
        match (
            numbers.next().flatten(),
            numbers.next().flatten(),
            numbers.next().unwrap_or(Some(0)),
        ) {
            (Some(major), Some(minor), Some(patch)) => Ok(Self {
                major,
                minor,
                patch,
            }),
            _ => Err(ValueError::Syntax {
                expected: "a version such as 1.2.4",
            }),
        }
    }
}
