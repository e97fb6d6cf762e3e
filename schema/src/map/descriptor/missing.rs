/// How a device says that a register has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Missing {
    /// The device sends these bits.
    Pattern(u64),
    /// The register never has a value, whatever the device sends.
    Always,
    /// The device sends bits within one of these ranges, whose ends are included.
    Ranges(&'static [(u64, u64)]),
    /// The device sends a date that does not exist.
    Invalid,
}

impl Missing {
    /// Whether those bits are among the patterns.
    #[doc(hidden)]
    #[inline(always)]
    pub const fn lists(self, bits: u64) -> bool {
        match self {
            Self::Pattern(pattern) => bits == pattern,
            Self::Ranges(mut ranges) => {
                while let [(first, last), rest @ ..] = ranges {
                    if *first <= bits && bits <= *last {
                        return true;
                    }
                    ranges = rest;
                }
                false
            }
            Self::Always | Self::Invalid => false,
        }
    }
}
