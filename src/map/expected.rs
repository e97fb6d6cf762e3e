//! The rows by which a spec recognises its device.

use core::fmt;

use super::{Descriptor, Kind, Mapping, Place, Reach, Span};
use crate::value::Bytes;

type Raw = Bytes<{ Descriptor::MAX_EXPECT }>;

/// What it takes to check one row that has an `expect` cell. A firmware links these in place of the
/// rows' descriptors.
#[derive(Clone, Copy, Debug)]
pub struct Expected {
    name: &'static str,
    raw: &'static [u8],
    is_text: bool,
    mapping: Mapping,
    span: Option<Span>,
}

impl Expected {
    /// Returns `None` for a row with no `expect` cell.
    pub const fn of(row: &Descriptor) -> Option<Self> {
        let Some(raw) = row.expect else {
            return None;
        };
        Some(Self {
            name: row.name,
            raw,
            is_text: matches!(row.encoding.kind, Kind::Ascii),
            mapping: Mapping::of(row),
            span: row.span,
        })
    }

    pub(crate) const fn name(&self) -> &'static str {
        self.name
    }

    pub(crate) const fn place(&self) -> Place<'_> {
        Place::at(&self.mapping, self.span)
    }

    /// Returns the bytes in the row's raw form.
    pub(crate) const fn size(&self) -> usize {
        self.raw.len()
    }

    /// Whether the protocol `P` has an address for the row.
    pub(crate) const fn is_reached_by<P: Reach>(&self) -> bool {
        if P::HAS_CIP {
            self.mapping.cip.is_some()
        } else {
            self.mapping.table.is_some()
        }
    }

    pub(crate) fn compare(&self, found: &[u8]) -> Result<(), Mismatch> {
        if significant(found, self.is_text) == significant(self.raw, self.is_text) {
            return Ok(());
        }
        Err(Mismatch {
            row: self.name,
            expected: self.raw,
            found: Raw::truncated(found),
            is_text: self.is_text,
        })
    }
}

/// Devices pad text with zeros or with spaces.
fn significant(raw: &[u8], is_text: bool) -> &[u8] {
    match raw.split(|&byte| byte == 0).next() {
        Some(text) if is_text => text.trim_ascii_end(),
        _ => raw,
    }
}

/// A row that holds another value than its spec expects: this is another device, or its firmware
/// has moved its registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mismatch {
    row: &'static str,
    expected: &'static [u8],
    found: Raw,
    is_text: bool,
}

impl Mismatch {
    /// The row's name.
    pub const fn row(&self) -> &'static str {
        self.row
    }

    /// The raw form that the spec expects.
    pub const fn expected(&self) -> &'static [u8] {
        self.expected
    }

    /// The raw form that the device holds.
    pub fn found(&self) -> &[u8] {
        &self.found
    }

    /// Writes text in quotes, and anything else as one unscaled number in hex.
    fn fmt_raw(&self, raw: &[u8], f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_text {
            return write!(f, "\"{}\"", significant(raw, true).escape_ascii());
        }
        f.write_str("0x")?;
        raw.iter()
            .rev()
            .try_for_each(|byte| write!(f, "{byte:02X}"))
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` holds ", self.row)?;
        self.fmt_raw(&self.found, f)?;
        f.write_str(", but the spec expects ")?;
        self.fmt_raw(self.expected, f)
    }
}

impl core::error::Error for Mismatch {}

#[cfg(feature = "defmt")]
impl defmt::Format for Mismatch {
    fn format(&self, f: defmt::Formatter<'_>) {
        let (row, found, expected) = (self.row, self.found(), self.expected);
        defmt::write!(
            f,
            "`{=str}` holds {=[u8]:02X}, but the spec expects {=[u8]:02X}",
            row,
            found,
            expected
        );
    }
}
