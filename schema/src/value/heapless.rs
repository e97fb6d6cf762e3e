//! Conversions between [`Text`] and [`Bytes`] and the collections of `heapless`.

use core::str::Utf8Error;

use heapless::{String, Vec};

use super::{Bytes, Text, ValueError};

/// Copies the bytes into a vector of the same capacity.
impl<const N: usize> From<Bytes<N>> for Vec<u8, N> {
    fn from(bytes: Bytes<N>) -> Self {
        let vector = Self::from_slice(&bytes);
        debug_assert!(vector.is_ok(), "both types hold up to N bytes");
        vector.unwrap_or_default()
    }
}

/// Copies a vector of any capacity, if its bytes fit.
impl<const N: usize, const M: usize> TryFrom<Vec<u8, M>> for Bytes<N> {
    type Error = ValueError;

    fn try_from(vector: Vec<u8, M>) -> Result<Self, ValueError> {
        Self::new(&vector)
    }
}

/// Copies the text into a string of the same capacity, if the device sent valid UTF-8.
///
/// ```
/// # use regbus_schema as regbus;
/// use regbus::value::Text;
///
/// let read: Text<8> = "Pump".parse()?;
/// let mut label = heapless::String::try_from(read)?;
/// label.push_str(" 2")?;
/// assert_eq!(Text::<8>::try_from(label)?, "Pump 2");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl<const N: usize> TryFrom<Text<N>> for String<N> {
    type Error = Utf8Error;

    fn try_from(text: Text<N>) -> Result<Self, Utf8Error> {
        Self::from_utf8(Bytes::truncated(text.as_bytes()).into())
    }
}

/// Copies a string of any capacity, if its text fits.
impl<const N: usize, const M: usize> TryFrom<String<M>> for Text<N> {
    type Error = ValueError;

    fn try_from(string: String<M>) -> Result<Self, ValueError> {
        string.parse()
    }
}
