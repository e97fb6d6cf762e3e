//! Text and plain bytes.

use crate::{
    map::{Encoding, Kind},
    value::{Text, ValueError},
};

/// The part of an [`Encoding`] that says how text is stored.
#[derive(Clone, Copy)]
pub struct TextFormat {
    /// Bytes that give the length. With none, the text is padded with NUL.
    prefix: usize,
    size: usize,
}

impl TextFormat {
    /// The format of that encoding.
    pub const fn of(encoding: &Encoding) -> Self {
        let prefix = match encoding.kind {
            Kind::ShortString => 1,
            Kind::String => 2,
            _ => 0,
        };
        Self {
            prefix,
            size: encoding.size as usize,
        }
    }

    /// The length that the prefix announces, if there is one.
    pub fn announced(self, raw: &[u8]) -> Option<usize> {
        match (self.prefix, raw) {
            (1, [len, ..]) => Some((*len).into()),
            (2, [low, high, ..]) => Some(u16::from_le_bytes([*low, *high]).into()),
            _ => None,
        }
    }

    /// The text in that raw form, without its prefix and padding.
    pub fn load(self, raw: &[u8]) -> &[u8] {
        let body = raw
            .get(self.prefix..self.size.min(raw.len()))
            .unwrap_or_default();
        let len = self
            .announced(raw)
            .or_else(|| body.iter().position(|byte| *byte == 0));
        len.and_then(|len| body.get(..len)).unwrap_or(body)
    }

    /// Stores printable ASCII that fits, and returns the size of its raw form.
    pub fn store(self, text: &[u8], raw: &mut [u8]) -> Result<usize, ValueError> {
        let max = self.size.saturating_sub(self.prefix);
        if text.len() > max {
            return Err(ValueError::TooLong { max });
        }
        if !text.iter().all(|byte| matches!(byte, b' '..=b'~')) {
            return Err(ValueError::NotAscii);
        }
        let prefix = [text.len() as u8, 0];
        let mut bytes = prefix.iter().take(self.prefix).chain(text).copied();
        raw.iter_mut()
            .take(self.size)
            .for_each(|slot| *slot = bytes.next().unwrap_or(0));
        Ok(match self.prefix {
            0 => self.size,
            1 => 1 + text.len(),
            _ => (2 + text.len().next_multiple_of(2)).min(self.size),
        })
    }
}

/// Text with one character in each register, without its padding.
#[derive(Clone, Copy, Debug)]
pub struct WideText<'a>(&'a [[u8; 2]]);

impl<'a> WideText<'a> {
    /// The most characters that a value has.
    #[cfg(any(feature = "defmt", feature = "serde"))]
    pub(crate) const MAX: usize = Encoding::MAX_SIZE / 2;

    /// The text in that raw form, or `None` if a register holds more than one byte.
    #[doc(hidden)]
    pub fn load(raw: &'a [u8]) -> Option<Self> {
        let text = raw.as_chunks().0.split(|word| *word == [0; 2]).next()?;
        text.iter()
            .all(|[_, high]| *high == 0)
            .then_some(Self(text))
    }

    /// Stores up to `max` characters of printable ASCII, and returns the size of their raw form.
    #[doc(hidden)]
    pub fn store(text: &[u8], max: usize, raw: &mut [u8]) -> Result<usize, ValueError> {
        TextFormat {
            prefix: 0,
            size: max,
        }
        .store(text, &mut [])?;
        let mut text = text.iter().copied();
        for word in raw.as_chunks_mut().0.iter_mut().take(max) {
            *word = [text.next().unwrap_or(0), 0];
        }
        Ok(2 * max)
    }

    /// The characters, which need not be ASCII.
    pub fn bytes(self) -> impl Iterator<Item = u8> + 'a {
        self.0.iter().map(|[low, _]| *low)
    }

    /// The first `N` characters.
    #[doc(hidden)]
    pub fn to_text<const N: usize>(self) -> Text<N> {
        let mut bytes = self.bytes();
        let padded: [u8; N] = core::array::from_fn(|_| bytes.next().unwrap_or(0));
        Text::truncated(padded.get(..self.0.len()).unwrap_or(&padded))
    }
}

/// Stores up to `max` bytes, and returns their count.
pub fn store_bytes(bytes: &[u8], max: usize, raw: &mut [u8]) -> Result<usize, ValueError> {
    if bytes.len() > max {
        return Err(ValueError::TooLong { max });
    }
    raw.iter_mut()
        .zip(bytes)
        .for_each(|(slot, byte)| *slot = *byte);
    Ok(bytes.len())
}
