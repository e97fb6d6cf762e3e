//! A state as runs of Modbus addresses.

use super::{
    Servable,
    slot::Slot,
    values::{Entry, Reader, Writer, copy},
};
use crate::{
    map::{Access, Cause, Encoding, Span, Table, bits::set_bit},
    modbus::{MAX_PDU, request_pdu::Written},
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
        let index = match const { D::PROFILE.has_repeats } {
            true => distance.checked_div(slot.stride).unwrap_or(0),
            false => 0,
        };
        let within = usize::from(distance - index * slot.stride);
        (within < len.into() && (index == 0 || index < slot.count)).then(|| Piece {
            entry: Entry { slot, index },
            skipped: usize::from(skipped) + within,
            len: usize::from(len) - within,
        })
    };
    if D::USES.gaps && slot.gap > 0 {
        let half = slot.registers / 2;
        return in_run(0, 0, half).or_else(|| in_run(half + slot.gap, half, half));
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
    let first = slot.first + index * slot.stride;
    let last = first + u16::from(slot.registers + slot.gap - 1);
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

#[inline(always)]
pub(super) const fn register_bytes<D: Servable>() -> usize {
    const { D::PROFILE.dialect.register_bytes as usize }
}

impl<D: Servable> Reader<'_, D> {
    /// A client's read, which may start or end inside a value. `data` is zeroed, and gets what the
    /// reply holds. If it is empty, the read is only checked, and its values are marked.
    pub(super) fn read(&mut self, span: Span, data: &mut [u8]) -> Result<(), Cause> {
        let (mut finder, mut done) = (Finder::new(span.table, Access::WriteOnly), 0);
        while done < span.count() {
            let Some(mut piece) = finder.find::<D>(span.first + done as u16) else {
                self.read_undefined(span, done, data)?;
                done += 1;
                continue;
            };
            if !self.is_indirect {
                check_alone::<D>(piece.entry, span)?;
            }
            piece.len = piece.len.min(span.count() - done);
            if holds_bits::<D>(span.table) {
                let mut raw = [0];
                self.load(piece.entry, &mut raw);
                set_bit(data, done, raw != [0]);
            } else {
                let width = register_bytes::<D>();
                let cells = data.get_mut(done * width..(done + piece.len) * width);
                self.pack(piece.entry, piece.skipped, cells.unwrap_or_default());
            }
            done += piece.len;
        }
        Ok(())
    }

    /// Fills `cells` with a value's registers, of which it leaves out the first `skipped`.
    #[inline(always)]
    pub(super) fn pack(&mut self, entry: Entry, skipped: usize, cells: &mut [u8]) {
        if entry.has_alias::<D>() {
            let mut raw = [0; Encoding::MAX_SIZE];
            self.load(entry, &mut raw);
            let raw = raw.get(..entry.slot.size.into()).unwrap_or_default();
            return pack_part::<D>(entry.slot, raw, skipped, cells);
        }
        entry.mark(self.marks);
        let (raw, is_whole) = (entry.own(self.bytes), entry.slot.registers == 1);
        match cells {
            [] => {}
            // Most values are one register, and a host can afford code of their own.
            [_, _] if cfg!(not(target_os = "none")) && is_whole => {
                entry.slot.words.pack(raw, cells)
            }
            _ => pack_part::<D>(entry.slot, raw, skipped, cells),
        }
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
            return Ok(());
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

#[inline(never)]
fn pack_part<D: Servable>(slot: &Slot, raw: &[u8], skipped: usize, cells: &mut [u8]) {
    let (mut buffer, width) = ([0; MAX_PDU], register_bytes::<D>());
    let whole = (buffer.get_mut(..usize::from(slot.registers) * width)).unwrap_or_default();
    slot.words.pack(raw, whole);
    copy(whole.get(skipped * width..).unwrap_or_default(), cells);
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
            let raw = entry.own_mut(self.bytes);
            if holds_bits::<D>(span.table) {
                copy(&[written.bit(done).into(), 0, 0, 0], raw);
            } else {
                let cells =
                    (written.data.get(done * width..(done + len) * width)).unwrap_or_default();
                slot.words.unpack(cells, raw);
                if const { D::PROFILE.has_narrow } && !keeps_all(slot, raw, cells) {
                    result = Err(Cause::Range);
                }
            }
            self.pass_on(entry)?;
            done += len;
        }
        result
    }
}

/// Whether a raw form says all that its register did. The high byte counts in a two-byte register,
/// and the high half of a wider one does not.
fn keeps_all(slot: &Slot, raw: &[u8], cells: &[u8]) -> bool {
    let mut again = [0; 2];
    if raw.len() != 1 || cells.len() != again.len() {
        return true;
    }
    slot.words.pack(raw, &mut again);
    again == cells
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
