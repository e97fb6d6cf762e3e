//! What both drivers' `check_device` share.

use core::fmt;

use crate::{
    Error,
    map::{
        Descriptor, Device, Expected, Mismatch, Places, Reach, Reachable, Readable, Selection,
        Visitor,
    },
    sealed::Sealed,
    value::Bytes,
};

type Raw = Bytes<{ Descriptor::MAX_EXPECT }>;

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
pub(super) fn judge<E>(row: &Expected, read: Result<Raw, Error<E>>) -> Result<(), CheckError<E>> {
    let found = read.map_err(|error| CheckError::Unread {
        row: row.name(),
        error,
    })?;
    row.compare(&found).map_err(CheckError::Mismatch)
}

impl Sealed for Expected {}
impl<D> Readable<D> for Expected {}
impl<P> Reachable<P> for Expected {}

impl Selection for Expected {
    type Value = Raw;
    type Places = Self;

    fn places<P: Reach>(self) -> Self {
        self
    }

    fn decode(raw: Raw) -> Raw {
        raw
    }
}

impl Places for Expected {
    type Raw = Raw;

    fn blank(&self) -> Raw {
        Raw::default()
    }

    fn visit(&mut self, found: &mut Raw, visitor: &mut impl Visitor) {
        let mut buffer = [0; Descriptor::MAX_EXPECT];
        let raw = buffer.get_mut(..self.size()).unwrap_or_default();
        if visitor.value(self.place(), raw).is_some() {
            *found = Raw::truncated(raw);
        }
    }
}
