//! Between a value's raw form and the bytes of its registers.

use super::{Servable, slot::Slot};
use crate::{
    map::{Words, bytes::copy},
    modbus::MAX_PDU,
};

#[inline(always)]
pub(super) const fn register_bytes<D: Servable>() -> usize {
    const { D::PROFILE.dialect.register_bytes as usize }
}

/// Fills `cells` with a value's registers, of which it leaves out the first `skipped`.
#[inline(always)]
pub(super) fn pack<D: Servable>(slot: &Slot, raw: &[u8], skipped: usize, cells: &mut [u8]) {
    let start = skipped * register_bytes::<D>();
    if let Some(words) = words::<D>(slot) {
        let mut whole = [0; MAX_PDU];
        let len = usize::from(slot.registers) * register_bytes::<D>();
        words.pack(raw, whole.get_mut(..len).unwrap_or_default());
        return copy(whole.get(start..).unwrap_or_default(), cells);
    }
    shuffle(raw, start, slot.swizzle, cells);
}

/// Fills `raw` from a value's registers, and returns whether it says all that they did. The high
/// byte counts in a two-byte register, and the high half of a wider one does not.
#[inline(always)]
pub(super) fn unpack<D: Servable>(slot: &Slot, cells: &[u8], raw: &mut [u8]) -> bool {
    let Some(words) = words::<D>(slot) else {
        shuffle(cells, 0, slot.swizzle, raw);
        return true;
    };
    let mut again = [0; 2];
    words.unpack(cells, raw);
    words.pack(raw, &mut again);
    cells.len() != again.len() || cells == again
}

#[inline(always)]
fn words<D: Servable>(slot: &Slot) -> Option<Words> {
    slot.rules.filter(|_| const { D::PROFILE.has_words })?.words
}

/// Fills `to` from byte `start` on, with zeros for the bytes that `from` lacks.
#[inline]
pub(super) fn shuffle(from: &[u8], start: usize, swizzle: u8, to: &mut [u8]) {
    for (index, byte) in (start..).zip(to) {
        *byte = from.get(index ^ usize::from(swizzle)).copied().unwrap_or(0);
    }
}
