//! What both drivers' `check_device` share.

use core::{fmt, ops::Deref};

use crate::{
    Error,
    map::{Device, Expected, Mismatch, Reach},
};

/// Why a device is not known to be the one that its spec describes. `E` is the transport's error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CheckError<E> {
    /// A row holds another value than the spec expects.
    Mismatch(Mismatch),
    /// A row could not be read. If the device refused its address, it may be another device.
    #[non_exhaustive]
    Unread {
        /// The row's name.
        row: &'static str,
        /// Why the read failed.
        error: Error<E>,
    },
    /// The spec has no `expect` row that this link can read, so nothing was sent.
    NothingExpected,
}

impl<E: fmt::Display> fmt::Display for CheckError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Mismatch(mismatch) => mismatch.fmt(f),
            Self::Unread { row, error } => write!(f, "cannot check `{row}`: {error}"),
            Self::NothingExpected => {
                f.write_str("the spec has no `expect` row that this link can read")
            }
        }
    }
}

impl<E: fmt::Debug + fmt::Display> core::error::Error for CheckError<E> {}

/// The device's `expect` rows that the protocol `P` reaches, in the spec's order. There is one at least.
pub(super) fn rows<P: Reach, E>(
    device: impl Device,
) -> Result<impl Iterator<Item = Expected>, CheckError<E>> {
    let rows = move || {
        (0..)
            .map_while(move |index| device.expected(index))
            .filter(Expected::is_reached_by::<P>)
    };
    rows()
        .next()
        .map(|_| rows())
        .ok_or(CheckError::NothingExpected)
}

/// Judges what the read of `row` gave.
pub(super) fn judge<E>(
    row: &Expected,
    read: Result<impl Deref<Target = [u8]>, Error<E>>,
) -> Result<(), CheckError<E>> {
    let found = read.map_err(|error| CheckError::Unread {
        row: row.name(),
        error,
    })?;
    row.compare(&found).map_err(CheckError::Mismatch)
}
