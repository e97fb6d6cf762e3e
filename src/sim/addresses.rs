//! The store as runs of addresses, which Modbus, user maps and PKW all need.
//!
//! What an address holds is its *cell*: a register's bytes as on a Modbus wire, or one byte, 0 or
//! 1, for a bit.

use std::{iter, ops::Range, vec, vec::Vec};

use super::store::Transaction;
use crate::map::{Cause, Descriptor, Entry, Mapping, Span, Table, Words, bytes::bit};

/// A part of a span that lies in one value, or one address that has none.
struct Piece {
    first: u16,
    /// The value, its addresses with any gap closed, and which bytes of its cells the span covers.
    value: Option<(Entry, Span, Range<usize>)>,
}

impl Transaction<'_> {
    /// A client's read of the cells of a span, which may start or end inside a value.
    pub(crate) fn read_cells(&mut self, span: Span) -> Result<Vec<u8>, Cause> {
        let (map, width) = (&*self.store.map, self.width(span.table));
        let mut cells = Vec::with_capacity(span.count() * width);
        for Piece { first, value } in pieces(span, width, |at| map.at(span.table, at)) {
            if let Some((entry, own, bytes)) = value {
                let raw = self.read(entry)?;
                let whole = self.pack(entry.descriptor(), own, &raw);
                cells.extend(whole.get(bytes).unwrap_or_default());
            } else if let Some((word, position)) = map.bit_at(span.table, first) {
                cells.push(bit(&self.load(word), position.into()).into());
            } else if map.is_readable(span.table, first) {
                cells.extend(iter::repeat_n(0, width));
            } else {
                let fill = map.device.dialect.undefined_fill;
                let fill = fill.filter(|_| first != span.first).ok_or(Cause::Address)?;
                if span.table.holds_bits() {
                    cells.push((fill != 0).into());
                } else {
                    cells.extend(fill.to_be_bytes().iter().skip(4 - width));
                }
            }
        }
        Ok(cells)
    }

    /// A client's write of the cells of a span. A value of which it has only a part keeps the rest.
    pub(crate) fn write_cells(&mut self, span: Span, mut cells: &[u8]) -> Result<(), Cause> {
        let map = &*self.store.map;
        let mut values = Vec::new();
        let written_at = |address| map.written_at(span.table, address);
        for Piece { first, value } in pieces(span, self.width(span.table), written_at) {
            let value = value.ok_or_else(|| match map.is_readable(span.table, first) {
                true => Cause::ReadOnly,
                false => Cause::Address,
            })?;
            self.check_writable(value.0)?;
            values.push(value);
        }
        for (entry, own, bytes) in values {
            let (row, part) = (entry.descriptor(), cells.split_off(..bytes.len()));
            let current = self.load(entry);
            let mut whole = self.pack(row, own, &current);
            self.awaits_more |=
                (row.write_function == Some(6) || row.gap > 0) && bytes.end < whole.len();
            let (slot, part) = whole.get_mut(bytes).zip(part).ok_or(Cause::Format)?;
            slot.copy_from_slice(part);
            let raw = self.accept(row, own, &whole)?;
            self.save(entry, &raw)?;
        }
        Ok(())
    }

    /// The value of `row` if it lay at `span`; zero if that cannot be read.
    pub(super) fn load_from(&mut self, span: Span, row: &Descriptor) -> Vec<u8> {
        let cells = self.read_cells(span).unwrap_or_default();
        self.unpack(&Mapping::of(row), span, &cells)
    }

    pub(super) fn save_to(
        &mut self,
        span: Span,
        row: &Descriptor,
        raw: &[u8],
    ) -> Result<(), Cause> {
        self.write_cells(span, &self.pack(row, span, raw))
    }

    /// The cells of a value of `row` that lies at `span`.
    pub(super) fn pack(&self, row: &Descriptor, span: Span, raw: &[u8]) -> Vec<u8> {
        if span.table.holds_bits() {
            return vec![raw.iter().any(|byte| *byte != 0).into()];
        }
        let mut cells = vec![0; span.count() * self.width(span.table)];
        self.words(&Mapping::of(row)).pack(raw, &mut cells);
        cells
    }

    fn unpack(&self, mapping: &Mapping, span: Span, cells: &[u8]) -> Vec<u8> {
        let mut raw = vec![0; mapping.size.into()];
        if span.table.holds_bits() {
            iter::zip(&mut raw, cells).for_each(|(raw, cell)| *raw = *cell);
        } else {
            self.words(mapping).unpack(cells, &mut raw);
        }
        raw
    }

    /// The raw form of written cells, unless they say what no raw form of the row can.
    fn accept(&self, row: &Descriptor, span: Span, cells: &[u8]) -> Result<Vec<u8>, Cause> {
        let (mapping, width) = (&Mapping::of(row), self.width(span.table));
        let raw = self.unpack(mapping, span, cells);
        let is_valid = if mapping.is_command() {
            let payload = Mapping {
                size: width as u8,
                ..*mapping
            };
            let expected = match span.table.holds_bits() {
                true => row.payload.min(1),
                false => row.payload,
            };
            let mut sent = self.unpack(&payload, span, cells);
            sent.resize(4, 0);
            sent == expected.to_le_bytes()
        } else {
            // The high byte counts in a two-byte register. The high half of a wider one does not.
            width != 2 || mapping.packing.is_text() || self.pack(row, span, &raw) == cells
        };
        is_valid.then_some(raw).ok_or(Cause::Range)
    }

    fn words(&self, mapping: &Mapping) -> Words {
        let order = self.store.order.unwrap_or(mapping.order);
        Words::new(mapping.packing, self.width(Table::Holding) as u8, order)
    }

    fn width(&self, table: Table) -> usize {
        match self.store.map.device.dialect.register_bytes {
            _ if table.holds_bits() => 1,
            4 => 4,
            _ => 2,
        }
    }
}

fn pieces(
    span: Span,
    width: usize,
    at: impl Fn(u16) -> Option<Entry>,
) -> impl Iterator<Item = Piece> {
    let mut next = Some(span.first);
    iter::from_fn(move || {
        let first = next.filter(|address| *address <= span.last)?;
        let found = at(first).and_then(|entry| {
            let (whole, gap) = (entry.span()?, entry.descriptor().gap);
            let part = whole.without_gap(gap).find(|part| first <= part.last)?;
            let skipped = if part.first == whole.first { 0 } else { gap };
            let own = Span::new(whole.table, whole.first, whole.last - u16::from(gap));
            Some((entry, own, part.last, own.first + u16::from(skipped)))
        });
        let last = found.map_or(first, |(_, _, last, _)| last.clamp(first, span.last));
        next = last.checked_add(1);
        let value = found.map(|(entry, own, _, origin)| {
            let offset = |address: u16| usize::from(address.wrapping_sub(origin)) * width;
            (entry, own, offset(first)..offset(last) + width)
        });
        Some(Piece { first, value })
    })
}
