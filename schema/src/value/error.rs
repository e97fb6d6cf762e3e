use core::fmt;

/// Why a value was not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ValueError {
    /// The value is below the minimum or above the maximum.
    #[non_exhaustive]
    OutOfRange {
        /// The allowed values, in words: `0.1 to 3600 s`.
        range: &'static str,
    },
    /// The value is between two that are allowed. Nothing is rounded silently.
    #[non_exhaustive]
    OffStep {
        /// The allowed values, in words: `5 to 40 in steps of 5`.
        range: &'static str,
    },
    /// The value is too large for the Rust type that was asked for.
    Overflow,
    /// The value has more decimals than the Rust type that was asked for.
    TooPrecise,
    /// The value is infinite, or not a number.
    NotFinite,
    /// A code or name that the spec does not list.
    Unlisted,
    /// A code whose meaning the manual leaves in doubt, in a write that did not `allow_unsure`.
    Unsure,
    /// The pattern that this register uses for "no value".
    MissingMarker,
    /// The value has more characters or bytes than fit.
    TooLong {
        /// How many bytes fit.
        max: usize,
    },
    /// Text with a character outside printable ASCII.
    NotAscii,
    /// A date or a time of day that does not exist.
    InvalidDate,
    /// A unit other than the register's.
    WrongUnit {
        /// The right symbol; empty for a plain number.
        expected: &'static str,
    },
    /// Text that does not parse.
    Syntax {
        /// What would have parsed, such as `a decimal number`.
        expected: &'static str,
    },
    /// The register is scaled by an exponent that is missing, outside -10 to 10, or not known here.
    NoExponent,
    /// The register shows others through a `via`, and that leads to none that can be written.
    BadVia,
}

impl ValueError {
    #[doc(hidden)]
    pub const fn out_of_range(range: &'static str) -> Self {
        Self::OutOfRange { range }
    }
}

impl fmt::Display for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OutOfRange { range } => write!(f, "the value is outside the range {range}"),
            Self::OffStep { range } => write!(f, "the value is between two steps of {range}"),
            Self::Overflow => f.write_str("the value is too large for its type"),
            Self::TooPrecise => f.write_str("the value has more decimals than its type"),
            Self::NotFinite => f.write_str("the value is not a finite number"),
            Self::Unlisted => f.write_str("the value is not among those that the spec lists"),
            Self::Unsure => {
                f.write_str("the manual leaves this code in doubt, so a write must opt in")
            }
            Self::MissingMarker => f.write_str("the value is the pattern that means \"no value\""),
            Self::TooLong { max } => write!(f, "the value is longer than {max} bytes"),
            Self::NoExponent => f.write_str("there is no valid exponent to scale the value by"),
            Self::BadVia => f.write_str("the register's `via` leads to no writable value"),
            Self::NotAscii => f.write_str("the text is not printable ASCII"),
            Self::InvalidDate => f.write_str("there is no such date or time"),
            Self::WrongUnit { expected: "" } => f.write_str("the value takes no unit"),
            Self::WrongUnit { expected } => write!(f, "the unit must be {expected}"),
            Self::Syntax { expected } => write!(f, "expected {expected}"),
        }
    }
}

impl core::error::Error for ValueError {}
