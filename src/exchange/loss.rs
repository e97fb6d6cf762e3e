use core::fmt;

use super::Dropped;

/// Why an EtherNet/IP class 1 connection ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Loss {
    /// No valid packet came from the device within the connection's timeout.
    Watchdog(Dropped),
    /// The watchdog ran out while the device sent another size than the spec gives the input.
    WrongSize {
        /// The input's size by the spec, in bytes.
        expected: u16,
        /// The input's size in the packet, in bytes.
        received: u16,
    },
    /// The scanner was not polled within the connection's timeout, so the device has let it go.
    Stalled,
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Watchdog(dropped) => write!(f, "the watchdog ran out: {dropped}"),
            Self::WrongSize { expected, received } => write!(
                f,
                "the device sent {received} bytes for an input of {expected}"
            ),
            Self::Stalled => f.write_str("the program sent no packet within the timeout"),
        }
    }
}

impl core::error::Error for Loss {}
