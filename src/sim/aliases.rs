//! Loads and saves values through their aliases. A value has one home, and every other place that
//! shows it looks there, so they cannot disagree.

use std::{ops::Range, vec::Vec};

use super::store::Transaction;
use crate::map::{
    Alias, Cause, Descriptor, Entry, Field, Kind, Member, Scalar, Span, Table,
    bytes::{bit, set_bit},
};

/// The most aliases that are followed one after another. A client can chain a user map to any
/// length.
const LONGEST_CHAIN: usize = 16;

impl Transaction<'_> {
    /// The value's raw form. An alias that leads nowhere, or in a circle, reads as zero.
    pub(super) fn load(&mut self, entry: Entry) -> Vec<u8> {
        let mut raw = self.own(entry);
        let row = entry.descriptor();
        self.follow(entry, |transaction| {
            transaction.accesses.read.push(entry);
            match transaction.store.map.held_elsewhere(entry) {
                Some(span) => raw = transaction.load_from(span, row),
                None => transaction.gather(row, entry.index().unwrap_or(0), &mut raw),
            }
        });
        raw
    }

    /// Gives the value to the entry, and to every place that it stands for.
    pub(super) fn save(&mut self, entry: Entry, raw: &[u8]) -> Result<(), Cause> {
        let row = entry.descriptor();
        let saved = self.follow(entry, |transaction| {
            transaction.set_own(entry, raw);
            match transaction.store.map.held_elsewhere(entry) {
                Some(span) => transaction.save_to(span, row, raw),
                None => transaction.scatter(row, entry.index().unwrap_or(0), raw),
            }
        });
        saved.unwrap_or(Err(Cause::Address))
    }

    fn follow<T>(&mut self, entry: Entry, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.alias_chain.len() >= LONGEST_CHAIN || self.alias_chain.contains(&entry) {
            return None;
        }
        self.alias_chain.push(entry);
        let result = work(self);
        self.alias_chain.pop();
        Some(result)
    }

    /// Replaces the parts of `raw` that live elsewhere.
    fn gather(&mut self, row: &Descriptor, index: u16, raw: &mut Vec<u8>) {
        match row.alias.and_then(|alias| self.resolve(row, alias, index)) {
            Some(AliasTarget::Whole(home)) => *raw = self.load(home),
            Some(AliasTarget::Bit(home)) => {
                let bit = self.load_bit(home);
                set_bit(raw, 0, bit != row.encoding.active_low);
            }
            Some(AliasTarget::Registers(span)) => *raw = self.load_from(span, row),
            None => {}
        }
        for member in members(row) {
            let range = range_of(member, raw);
            let mut part = raw.get(range.clone()).unwrap_or_default().to_vec();
            self.gather(&member.descriptor, index, &mut part);
            raw.splice(range, part);
        }
        for field in fields(row) {
            if let Some(home) = field.alias.and_then(|alias| self.bit(alias, index)) {
                set_bit(
                    raw,
                    field.shift.into(),
                    self.load_bit(home) != field.active_low,
                );
            }
        }
    }

    /// Saves the parts of `raw` that live elsewhere.
    fn scatter(&mut self, row: &Descriptor, index: u16, raw: &[u8]) -> Result<(), Cause> {
        match row.alias.and_then(|alias| self.resolve(row, alias, index)) {
            Some(AliasTarget::Whole(home)) => self.save(home, raw)?,
            Some(AliasTarget::Bit(home)) => {
                self.save_bit(home, bit(raw, 0) != row.encoding.active_low)?
            }
            Some(AliasTarget::Registers(span)) => self.save_to(span, row, raw)?,
            None => {}
        }
        for member in members(row) {
            let part = raw.get(range_of(member, raw)).unwrap_or_default();
            self.scatter(&member.descriptor, index, part)?;
        }
        for field in fields(row) {
            if let Some(home) = field.alias.and_then(|alias| self.bit(alias, index)) {
                self.save_bit(home, bit(raw, field.shift.into()) != field.active_low)?;
            }
        }
        Ok(())
    }

    fn resolve(&mut self, row: &Descriptor, alias: Alias, index: u16) -> Option<AliasTarget> {
        let is_bit = row.encoding.scalar == Scalar::Bool && !row.encoding.is_array;
        match alias {
            Alias::Same(home) if !is_bit => self.partner(home, index).map(AliasTarget::Whole),
            Alias::Same(_) | Alias::Bit(..) => self.bit(alias, index).map(AliasTarget::Bit),
            Alias::Via(pointer) => {
                let pointer = self.partner(pointer, index)?;
                let first = u16::from_le_bytes(*self.load(pointer).first_chunk()?);
                let width = self.store.map.device.dialect.register_bytes;
                let bytes = row.encoding.size.div_ceil(width.max(1));
                let count = row.span.map_or(bytes.into(), |span| span.count() as u16);
                let last = first.saturating_add(count.saturating_sub(1));
                Some(AliasTarget::Registers(Span::new(
                    Table::Holding,
                    first,
                    last,
                )))
            }
            _ => None,
        }
    }

    /// The entry of `row` that an alias with that index leads to. Repeated rows pair up by index.
    fn partner(&self, row: usize, index: u16) -> Option<Entry> {
        let device = self.store.map.device;
        device.entry(row, index).or_else(|| device.entry(row, 0))
    }

    fn bit(&self, alias: Alias, index: u16) -> Option<Bit> {
        let (row, position) = match alias {
            Alias::Same(row) => (row, 0),
            Alias::Bit(row, position) => (row, position),
            _ => return None,
        };
        let entry = self.partner(row, index)?;
        let row = entry.descriptor();
        let is_inverted = |field: &Field| field.shift == position && field.active_low;
        Some(Bit {
            entry,
            position,
            active_low: row.encoding.active_low || fields(row).iter().any(is_inverted),
        })
    }

    /// Whether the bit is active, whichever level that is.
    fn load_bit(&mut self, home: Bit) -> bool {
        bit(&self.load(home.entry), home.position.into()) != home.active_low
    }

    fn save_bit(&mut self, home: Bit, is_active: bool) -> Result<(), Cause> {
        let mut raw = self.load(home.entry);
        set_bit(&mut raw, home.position.into(), is_active != home.active_low);
        self.save(home.entry, &raw)
    }
}

/// Where an alias leads.
enum AliasTarget {
    Whole(Entry),
    Bit(Bit),
    Registers(Span),
}

#[derive(Clone, Copy)]
struct Bit {
    entry: Entry,
    position: u8,
    active_low: bool,
}

const fn members(row: &Descriptor) -> &'static [Member] {
    match row.encoding.kind {
        Kind::Struct(members) => members,
        _ => &[],
    }
}

const fn fields(row: &Descriptor) -> &'static [Field] {
    match row.encoding.kind {
        Kind::Bitfield(fields) => fields,
        _ => &[],
    }
}

/// The member's bytes, cut to what `raw` has.
fn range_of(member: &Member, raw: &[u8]) -> Range<usize> {
    let start = usize::from(member.byte);
    let end = start + usize::from(member.descriptor.encoding.size);
    start.min(raw.len())..end.min(raw.len())
}
