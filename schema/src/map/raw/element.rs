//! Loads and stores one number.

use crate::{
    map::{Encoding, Missing, Scalar},
    value::ValueError,
};

/// The part of an [`Encoding`] that says how one element is stored.
#[derive(Clone, Copy)]
pub struct Element {
    scalar: Scalar,
    active_low: bool,
    missing: Option<Missing>,
}

impl Element {
    /// An element that is not inverted.
    pub(crate) const fn new(scalar: Scalar, missing: Option<Missing>) -> Self {
        Self {
            scalar,
            active_low: false,
            missing,
        }
    }

    /// The element of that encoding.
    pub const fn of(encoding: &Encoding) -> Self {
        Self {
            scalar: encoding.scalar,
            active_low: encoding.active_low,
            missing: encoding.missing,
        }
    }

    /// The element's bits as they are stored, zero-extended.
    #[inline(always)]
    pub fn bits(self, raw: &[u8]) -> u64 {
        #[inline]
        fn take<const N: usize>(raw: &[u8]) -> u64 {
            let mut bytes = [0; 8];
            if let (Some(to), Some(from)) = (bytes.first_chunk_mut::<N>(), raw.first_chunk()) {
                *to = *from;
            }
            u64::from_le_bytes(bytes)
        }

        match self.scalar.size() {
            1 => take::<1>(raw),
            2 => take::<2>(raw),
            4 => take::<4>(raw),
            6 => take::<6>(raw),
            _ => take::<8>(raw),
        }
    }

    /// The integer that the element stands for, or a float's bits. It is 0 for invalid bits, which
    /// [`is_missing`](Self::is_missing) tells apart.
    #[inline(always)]
    pub fn number(self, raw: &[u8]) -> i128 {
        self.scalar.decode(self.bits(raw)).unwrap_or(0) ^ i128::from(self.active_low)
    }

    /// Whether the element holds no value: the spec's marker, or bits that are not valid.
    #[inline(always)]
    pub fn is_missing(self, raw: &[u8]) -> bool {
        let bits = self.bits(raw);
        match self.missing {
            Some(Missing::Always) => true,
            Some(missing) if missing.lists(bits) => true,
            _ => self.scalar.decode(bits).is_none(),
        }
    }

    /// Whether a write of that number would say "no value".
    #[inline(always)]
    pub const fn is_marker(self, number: u64) -> bool {
        matches!(
            (self.missing, self.scalar.encode(number)),
            (Some(missing), Some(bits)) if missing.lists(bits)
        )
    }

    /// Stores a number that has passed its range check, and returns its size.
    #[inline(always)]
    pub fn store(self, number: u64, raw: &mut [u8]) -> Result<usize, ValueError> {
        if self.is_marker(number) {
            return Err(ValueError::MissingMarker);
        }
        match self.scalar.encode(number ^ u64::from(self.active_low)) {
            Some(bits) => Ok(self.store_bits(bits, raw)),
            None => Err(ValueError::Overflow),
        }
    }

    /// Stores the first pattern that means "no value", and returns its size. A register that never
    /// has a value gets zeros.
    pub fn store_marker(self, raw: &mut [u8]) -> Result<usize, ValueError> {
        match self.missing {
            Some(Missing::Pattern(bits) | Missing::Ranges(&[(bits, _), ..])) => {
                Ok(self.store_bits(bits, raw))
            }
            Some(Missing::Always) => Ok(self.store_bits(0, raw)),
            _ => Err(ValueError::Syntax {
                expected: "a value, since no pattern means \"no value\"",
            }),
        }
    }

    #[inline(always)]
    fn store_bits(self, bits: u64, raw: &mut [u8]) -> usize {
        #[inline]
        fn put<const N: usize>(bits: u64, raw: &mut [u8]) -> usize {
            let bytes = bits.to_le_bytes();
            if let (Some(to), Some(from)) = (raw.first_chunk_mut::<N>(), bytes.first_chunk()) {
                *to = *from;
            }
            N
        }

        match self.scalar.size() {
            1 => put::<1>(bits, raw),
            2 => put::<2>(bits, raw),
            4 => put::<4>(bits, raw),
            6 => put::<6>(bits, raw),
            _ => put::<8>(bits, raw),
        }
    }
}
