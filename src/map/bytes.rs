//! Runs of bytes and their bits, with no index that can panic. Bits count from the lowest of the
//! first byte, as those of a raw form and the coils in a Modbus frame do.

/// Copies as many bytes as both have.
#[inline]
pub(crate) fn copy(from: &[u8], to: &mut [u8]) {
    for (to, from) in to.iter_mut().zip(from) {
        *to = *from;
    }
}

/// Returns a bit. One past the end is clear.
#[inline]
pub(crate) fn bit(bytes: &[u8], position: usize) -> bool {
    (bytes.get(position / 8)).is_some_and(|byte| byte >> (position % 8) & 1 == 1)
}

/// Sets or clears a bit, unless it is past the end.
#[inline]
pub(crate) fn set_bit(bytes: &mut [u8], position: usize, is_set: bool) {
    if let Some(byte) = bytes.get_mut(position / 8) {
        *byte = *byte & !(1 << (position % 8)) | u8::from(is_set) << (position % 8);
    }
}
