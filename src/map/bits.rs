//! Single bits in a run of bytes, counted from the lowest of the first byte. The bits of a raw form
//! lie so, and the coils in a Modbus frame.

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
