//! Which lengths a raw form can have.

use crate::map::{Encoding, Kind};

/// Only the end of a value can vary in length, from the byte `at` on.
#[derive(Clone, Copy, Debug)]
pub enum Extent {
    /// The value always has its full size.
    Fixed,
    /// The value ends in any number of bytes.
    Bytes {
        /// Where the bytes start.
        at: u8,
    },
    /// The value ends in text, whose length is in its first `prefix` bytes, and CIP may add a pad byte.
    Text {
        /// Where the length starts.
        at: u8,
        /// The size of the length, in bytes.
        prefix: u8,
    },
}

impl Extent {
    /// The extent of that encoding.
    pub const fn of(encoding: &Encoding) -> Self {
        Self::from_byte(0, encoding)
    }

    const fn from_byte(at: u8, encoding: &Encoding) -> Self {
        match encoding.kind {
            Kind::Bytes => Self::Bytes { at },
            Kind::ShortString => Self::Text { at, prefix: 1 },
            Kind::String => Self::Text { at, prefix: 2 },
            Kind::Struct([.., last]) => {
                Self::from_byte(at.saturating_add(last.byte), &last.descriptor.encoding)
            }
            _ => Self::Fixed,
        }
    }

    /// Whether a value of at most `size` bytes can be `raw`, going by its length alone.
    pub fn fits(self, size: u8, raw: &[u8]) -> bool {
        let size = usize::from(size);
        match self {
            Self::Fixed => raw.len() == size,
            Self::Bytes { at } => (at.into()..=size).contains(&raw.len()),
            Self::Text { at, prefix } => {
                let start = usize::from(at) + usize::from(prefix);
                raw.get(at.into()..start).is_some_and(|prefix| {
                    let digits = prefix.iter().rev();
                    let end = start + digits.fold(0, |len, byte| len << 8 | usize::from(*byte));
                    end <= size && (end..=end + 1).contains(&raw.len())
                })
            }
        }
    }
}
