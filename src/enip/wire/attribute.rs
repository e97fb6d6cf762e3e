//! Between a value's raw form and the data of its CIP attribute.
//!
//! They are the same bytes, with one exception. A value of one byte that lies in a register, such
//! as a `bool` setting, is that whole register in CIP too: a UINT.

use super::Writer;
use crate::map::{Mapping, Order, Words};

const WORD: u8 = 2;

/// How the value lies in its word, if it is widened to one.
fn widening(mapping: &Mapping) -> Option<Words> {
    let is_in_register = mapping.table.is_some_and(|table| !table.holds_bits());
    (is_in_register && mapping.size == 1 && !mapping.packing.is_text())
        .then(|| Words::new(mapping.packing, WORD, Order::Dcba))
}

/// Bytes in the attribute, at most.
pub(crate) fn size(mapping: &Mapping) -> u8 {
    widening(mapping).map_or(mapping.size, |_| WORD)
}

pub(crate) fn encode(out: &mut Writer<'_>, mapping: &Mapping, raw: &[u8]) {
    let mut word = [0; WORD as usize];
    out.bytes(widening(mapping).map_or(raw, |words| {
        words.pack(raw, &mut word);
        &word
    }));
}

/// Copies an attribute's data into `raw`. Returns how much it filled, or `None` if the data has a
/// size that the value cannot have.
pub(crate) fn decode(data: &[u8], mapping: &Mapping, raw: &mut [u8]) -> Option<usize> {
    if !mapping.extent.fits(size(mapping), data) {
        return None;
    }
    let raw = raw.get_mut(..data.len().min(mapping.size.into()))?;
    match widening(mapping) {
        Some(words) => words.unpack(data, raw),
        // Only the pad byte of a text that fills its field can be left over.
        None => raw.copy_from_slice(data.get(..raw.len())?),
    }
    Some(raw.len())
}
