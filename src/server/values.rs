//! Loads and saves the values in a state's bytes.

use core::marker::PhantomData;

use super::{Servable, slot::Slot};
use crate::map::{
    Cause, NUMBER_SIZE, Powers,
    bits::{bit, set_bit},
};

/// One repeat of a row.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) slot: &'static Slot,
    pub(super) index: u16,
}

impl Entry {
    /// Returns the repeat of that row which belongs with this one. Repeated rows pair up by index.
    pub(super) fn partner<D: Servable>(self, row: usize) -> Option<Self> {
        let slot = Slot::find(D::SLOTS, row)?;
        let index = if self.index < slot.count {
            self.index
        } else {
            0
        };
        Some(Self { slot, index })
    }

    /// Whether some of the value lives in another row.
    #[inline(always)]
    pub(super) fn has_alias<D: Servable>(self) -> bool {
        let is_possible = const { D::PROFILE.has_aliases };
        is_possible && self.slot.rules().has_alias()
    }

    /// Whether a request has touched the value. `marks` has a bit for each byte of the state.
    #[inline(always)]
    pub(super) fn is_marked(self, marks: &[u8]) -> bool {
        bit(marks, self.slot.range(self.index).start)
    }

    #[inline(always)]
    pub(super) fn mark(self, marks: &mut [u8]) {
        set_bit(marks, self.slot.range(self.index).start, true);
    }

    /// Returns what the state holds for the value, whatever its aliases say.
    #[inline(always)]
    pub(super) fn own(self, bytes: &[u8]) -> &[u8] {
        bytes.get(self.slot.range(self.index)).unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn own_mut(self, bytes: &mut [u8]) -> &mut [u8] {
        (bytes.get_mut(self.slot.range(self.index))).unwrap_or_default()
    }
}

/// A state that is being read.
pub(super) struct Reader<'a, D> {
    pub(super) bytes: &'a [u8],
    /// Gets a mark for each value that is read, unless it is empty.
    pub(super) marks: &'a mut [u8],
    /// Whether a `via` has led here. A second one leads nowhere, so no client can make a circle.
    pub(super) is_indirect: bool,
    device: PhantomData<D>,
}

impl<'a, D: Servable> Reader<'a, D> {
    #[inline(always)]
    pub(super) const fn new(bytes: &'a [u8], marks: &'a mut [u8]) -> Self {
        Self {
            bytes,
            marks,
            is_indirect: false,
            device: PhantomData,
        }
    }

    /// Puts the value's raw form at the start of `raw`.
    #[inline]
    pub(super) fn load(&mut self, entry: Entry, raw: &mut [u8]) {
        entry.mark(self.marks);
        let raw = raw.get_mut(..entry.slot.size.into()).unwrap_or_default();
        copy(entry.own(self.bytes), raw);
        if entry.has_alias::<D>() {
            self.gather(entry, raw);
        }
    }

    /// Returns the power of the value's exponent, if it has a valid one.
    pub(super) fn power(&mut self, entry: Entry) -> Option<i8> {
        let (exponent, mut raw) = (entry.slot.rules().exponent?, [0; NUMBER_SIZE]);
        self.load(entry.partner::<D>(exponent.row)?, &mut raw);
        exponent.power(&raw)
    }

    /// Puts the powers of the value's exponent behind its raw form, where typed code looks for them.
    /// Returns whether they are valid.
    pub(super) fn append_powers(&mut self, entry: Entry, buffer: &mut [u8]) -> bool {
        let power = self.power(entry);
        let behind = buffer.get_mut(entry.slot.size.into()..);
        copy(&Powers::steady(power).0, behind.unwrap_or_default());
        power.is_some()
    }
}

/// A state that is being written.
pub(super) struct Writer<'a, D> {
    pub(super) bytes: &'a mut [u8],
    /// Gets a mark for each value that is written, unless it is empty.
    pub(super) marks: &'a mut [u8],
    /// As for a [`Reader`].
    pub(super) is_indirect: bool,
    device: PhantomData<D>,
}

impl<'a, D: Servable> Writer<'a, D> {
    #[inline(always)]
    pub(super) const fn new(bytes: &'a mut [u8], marks: &'a mut [u8]) -> Self {
        Self {
            bytes,
            marks,
            is_indirect: false,
            device: PhantomData,
        }
    }

    pub(super) fn reader(&self) -> Reader<'_, D> {
        let mut reader = Reader::new(self.bytes, &mut []);
        reader.is_indirect = self.is_indirect;
        reader
    }

    /// Gives the value that raw form, and passes it on to wherever the value lives.
    #[inline(always)]
    pub(super) fn save(&mut self, entry: Entry, raw: &[u8]) -> Result<(), Cause> {
        copy(raw, entry.own_mut(self.bytes));
        self.pass_on(entry)
    }

    /// Finishes a write of the value's own bytes.
    #[inline(always)]
    pub(super) fn pass_on(&mut self, entry: Entry) -> Result<(), Cause> {
        entry.mark(self.marks);
        match entry.has_alias::<D>() {
            true => self.scatter(entry),
            false => Ok(()),
        }
    }

    /// Checks every value that has been written. This comes last, because one request can bring
    /// both a value and its exponent, or several bits of one word.
    #[inline(always)]
    pub(super) fn check(&self) -> Result<(), Cause> {
        for slot in D::SLOTS {
            let count = if const { D::PROFILE.has_repeats } {
                slot.count
            } else {
                1
            };
            for entry in (0..count).map(|index| Entry { slot, index }) {
                if entry.is_marked(self.marks) && !self.accepts(entry) {
                    return Err(Cause::Range);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn accepts(&self, entry: Entry) -> bool {
        let (raw, Some(accepts)) = (entry.own(self.bytes), entry.slot.accepts) else {
            return false;
        };
        if !D::USES.exponents || entry.slot.rules().exponent.is_none() {
            return accepts(raw);
        }
        let mut buffer = [0; NUMBER_SIZE + Powers::SIZE];
        copy(raw, &mut buffer);
        self.reader().append_powers(entry, &mut buffer) && accepts(&buffer)
    }
}

/// Copies as many bytes as both have.
#[inline(always)]
pub(super) fn copy(from: &[u8], to: &mut [u8]) {
    let len = from.len().min(to.len());
    if let (Some(from), Some(to)) = (from.get(..len), to.get_mut(..len)) {
        to.copy_from_slice(from);
    }
}
