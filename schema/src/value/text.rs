use core::{
    fmt::{self, Write},
    str::{FromStr, Utf8Error},
};

use super::{Bytes, ValueError};

/// Text of up to `N` bytes, as a device holds it, without its NUL padding.
///
/// A device can send anything, so this need not be ASCII. It prints other bytes as `\xNN`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Text<const N: usize>(Bytes<N>);

impl<const N: usize> Text<N> {
    #[doc(hidden)]
    pub fn truncated(bytes: &[u8]) -> Self {
        Self(Bytes::truncated(bytes))
    }

    /// The bytes as they came.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The text, if it is valid UTF-8.
    pub fn to_str(&self) -> Result<&str, Utf8Error> {
        str::from_utf8(&self.0)
    }
}

impl<const N: usize> FromStr for Text<N> {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        Bytes::new(text.as_bytes()).map(Self)
    }
}

impl<const N: usize> PartialEq<&str> for Text<N> {
    fn eq(&self, other: &&str) -> bool {
        self.as_bytes() == other.as_bytes()
    }
}

impl<const N: usize> fmt::Display for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Escaped(&self.0).fmt(f)
    }
}

impl<const N: usize> fmt::Debug for Text<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{}\"", self.0.escape_ascii())
    }
}

/// Prints a device's text without letting it send control codes to a terminal.
pub(crate) struct Escaped<'a>(pub(crate) &'a [u8]);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|&byte| match byte {
            b' '..=b'~' => f.write_char(byte.into()),
            _ => write!(f, "\\x{byte:02X}"),
        })
    }
}
