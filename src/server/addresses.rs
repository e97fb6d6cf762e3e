//! A state as runs of Modbus addresses.

use super::{
    Servable,
    registers::{pack, register_bytes, shuffle, unpack},
    slot::Slot,
    values::{Entry, Reader, Writer},
};
use crate::{
    map::{
        Access, Cause, Encoding, Span, Table,
        bytes::{copy, set_bit},
    },
    modbus::request_pdu::Written,
};

/// The addresses of one value, from a certain one on, as far as they are neighbours.
#[derive(Clone, Copy)]
struct Piece {
    entry: Entry,
    /// How many of the value's registers come before the piece.
    skipped: usize,
    len: usize,
}

/// Finds the values at a run of addresses.
struct Finder {
    table: Table,
    /// The rows that the request cannot use.
    unfit: Access,
    /// The slot at which to start looking. The next address is mostly in the next row.
    hint: usize,
}

impl Finder {
    #[inline(always)]
    const fn new(table: Table, unfit: Access) -> Self {
        Self {
            table,
            unfit,
            hint: 0,
        }
    }

    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn find<D: Servable>(&mut self, address: u16) -> Option<Piece> {
        for _ in D::SLOTS {
            if self.hint >= D::SLOTS.len() {
                self.hint = 0;
            }
            let slot = D::SLOTS.get(self.hint)?;
            self.hint += 1;
            if slot.table == Some(self.table)
                && slot.access != self.unfit
                && let Some(piece) = piece_of::<D>(slot, address)
            {
                // The next address may be in the next repeat.
                self.hint -= usize::from(const { D::PROFILE.has_repeats });
                return Some(piece);
            }
        }
        None
    }
}

#[inline(always)]
fn piece_of<D: Servable>(slot: &'static Slot, address: u16) -> Option<Piece> {
    let in_run = |start: u8, skipped: u8, len: u8| {
        let distance = address.checked_sub(slot.first)?.checked_sub(start.into())?;
        let (index, within) = match slot.rules {
            Some(rules) if const { D::PROFILE.has_repeats } && rules.stride > 0 => {
                let index = Some(distance / rules.stride).filter(|index| *index < rules.count)?;
                (index, usize::from(distance % rules.stride))
            }
            _ => (0, usize::from(distance)),
        };
        (within < len.into()).then(|| Piece {
            entry: Entry { slot, index },
            skipped: usize::from(skipped) + within,
            len: usize::from(len) - within,
        })
    };
    if D::USES.gaps && slot.rules().gap > 0 {
        let half = slot.registers / 2;
        return in_run(0, 0, half).or_else(|| in_run(half + slot.rules().gap, half, half));
    }
    in_run(0, 0, slot.registers)
}

/// Refuses a request that holds more than the value, if its row is `alone`.
#[inline(always)]
fn check_alone<D: Servable>(entry: Entry, request: Span) -> Result<(), Cause> {
    let Entry { slot, index } = entry;
    if !D::USES.alone || !slot.rules().alone {
        return Ok(());
    }
    let first = slot.first + index * slot.rules().stride;
    let last = first + u16::from(slot.registers + slot.rules().gap - 1);
    let is_alone = Span::new(request.table, first, last).contains(request);
    is_alone.then_some(()).ok_or(Cause::Address)
}

/// Whether the spec lets a read cover that address, which has no row.
#[inline(always)]
fn is_reserved<D: Servable>(table: Table, address: u16) -> bool {
    let spans = const {
        match D::PROFILE.has_reserved {
            true => D::PROFILE.readable,
            false => &[],
        }
    };
    (spans.iter()).any(|span| span.contains(Span::new(table, address, address)))
}

#[inline(always)]
const fn holds_bits<D: Servable>(table: Table) -> bool {
    let is_possible = const { D::PROFILE.has_bits };
    is_possible && table.holds_bits()
}

impl<D: Servable> Reader<'_, D> {
    /// A client's read, which may start or end inside a value. `data` gets what the reply holds. If
    /// it is empty, the read is only checked, and its values are marked.
    pub(super) fn read(&mut self, span: Span, data: &mut [u8]) -> Result<(), Cause> {
        let (mut finder, mut done) = (Finder::new(span.table, Access::WriteOnly), 0);
        while done < span.count() {
            let Some(piece) = finder.find::<D>(span.first + done as u16) else {
                self.read_undefined(span, done, data)?;
                done += 1;
                continue;
            };
            if !self.is_indirect {
                check_alone::<D>(piece.entry, span)?;
            }
            self.with_raw(piece.entry, |raw| {
                let start = done * register_bytes::<D>();
                if holds_bits::<D>(span.table) {
                    set_bit(data, done, raw != [0]);
                } else if let Some(cells) = data.get_mut(start..) {
                    let len = cells.len().min(piece.len * register_bytes::<D>());
                    let cells = cells.get_mut(..len).unwrap_or_default();
                    pack::<D>(piece.entry.slot, raw, piece.skipped, cells);
                }
            });
            done += piece.len;
        }
        Ok(())
    }

    /// Marks a value, and shows `look` its raw form. That is copied only if it has an alias.
    #[inline(always)]
    pub(super) fn with_raw(&mut self, entry: Entry, look: impl FnOnce(&[u8])) {
        let mut gathered;
        look(if entry.has_alias::<D>() {
            gathered = [0; Encoding::MAX_SIZE];
            self.load(entry, &mut gathered);
            gathered.get(..entry.slot.size.into()).unwrap_or_default()
        } else {
            entry.mark::<D>(&mut self.marks);
            entry.own::<D>(self.bytes)
        });
    }

    /// Reads the address that comes `done` after the span's first, and has no readable row.
    #[inline(always)]
    fn read_undefined(&mut self, span: Span, done: usize, data: &mut [u8]) -> Result<(), Cause> {
        let (table, address) = (span.table, span.first + done as u16);
        let fill = if holds_bits::<D>(table)
            && const { D::PROFILE.has_aliases }
            && is_reserved::<D>(table, address)
        {
            self.bit_at(table, address).unwrap_or(false).into()
        } else if is_reserved::<D>(table, address) {
            0
        } else {
            let is_write_only = || {
                Finder::new(table, Access::ReadOnly)
                    .find::<D>(address)
                    .is_some()
            };
            const { D::PROFILE.dialect.undefined_fill }
                .filter(|_| done > 0 && !is_write_only())
                .ok_or(Cause::Address)?
        };
        if holds_bits::<D>(table) {
            set_bit(data, done, fill != 0);
        } else if let (Some(bytes), Some(cell)) = (
            fill.to_be_bytes().get(4 - register_bytes::<D>()..),
            data.get_mut(done * register_bytes::<D>()..),
        ) {
            copy(bytes, cell);
        }
        Ok(())
    }
}

impl<D: Servable> Writer<'_, D> {
    /// A client's write, by that function unless a `via` has led here. It must hold each value
    /// whole. The values are not yet [checked](Self::check), and an error leaves some written.
    #[inline]
    pub(super) fn write(
        &mut self,
        function: Option<u8>,
        written: Written<'_>,
    ) -> Result<(), Cause> {
        let (span, width) = (written.span, register_bytes::<D>());
        let (mut finder, mut done) = (Finder::new(span.table, Access::ReadOnly), 0);
        // The standard has every address checked before any value.
        let mut result = Ok(());
        while done < span.count() {
            let address = span.first + done as u16;
            let Some(Piece { entry, len, .. }) = finder.find::<D>(address) else {
                return Err(unwritable::<D>(span.table, address));
            };
            let slot = entry.slot;
            if let Some(function) = function {
                let only = slot.rules().write_function;
                if D::USES.write_functions && only.is_some_and(|only| only != function) {
                    return Err(Cause::Function);
                }
                check_alone::<D>(entry, span)?;
            }
            if len != slot.registers.into() || done + len > span.count() {
                return Err(Cause::Address);
            }
            let raw = entry.own_mut::<D>(self.bytes);
            if holds_bits::<D>(span.table) {
                shuffle(&[written.bit(done).into()], 0, 0, raw);
            } else {
                let cells = written.data.get(done * width..(done + len) * width);
                if !unpack::<D>(slot, cells.unwrap_or_default(), raw) {
                    result = Err(Cause::Range);
                }
            }
            self.pass_on(entry)?;
            done += len;
        }
        result
    }
}

/// Tells why an address that has no writable row cannot be written.
#[inline(always)]
fn unwritable<D: Servable>(table: Table, address: u16) -> Cause {
    let differs = const { D::PROFILE.exceptions.tells_read_only() };
    let has_row = || {
        Finder::new(table, Access::WriteOnly)
            .find::<D>(address)
            .is_some()
    };
    match differs && (has_row() || is_reserved::<D>(table, address)) {
        true => Cause::ReadOnly,
        false => Cause::Address,
    }
}
