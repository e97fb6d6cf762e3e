//! A device's values, and the changes that one request would make to them.

use std::{collections::BTreeMap, sync::Arc, vec::Vec};

use super::address_map::AddressMap;
use crate::map::{Cause, Entry, Order, number::Limits};

/// A row's number in the spec, and the index of its repeat.
type Key = (usize, u16);

/// The raw form of each value.
pub(super) type Values = BTreeMap<Key, Vec<u8>>;

pub(super) struct Store {
    pub(super) map: Arc<AddressMap>,
    /// The values that have been written. All others hold their initial value.
    pub(super) values: Values,
    pub(super) order: Option<Order>,
    pub(super) address_offset: i16,
}

/// What a request has read and written, the rows behind its aliases included.
#[derive(Debug, Default)]
pub(super) struct Accesses {
    pub(super) read: Vec<Entry>,
    /// Each entry once, with the last raw form that it got.
    pub(super) written: Vec<(Entry, Vec<u8>)>,
    /// The power of each written entry that has a valid exponent.
    powers: Vec<(Entry, i8)>,
}

impl Accesses {
    pub(super) fn power(&self, entry: Entry) -> Option<i8> {
        let found = self.powers.iter().find(|(other, _)| *other == entry);
        found.map(|(_, power)| *power)
    }
}

/// The store as one request sees it. Its writes count only if the whole request succeeds.
pub(crate) struct Transaction<'a> {
    pub(super) store: &'a Store,
    pub(super) changes: Values,
    pub(super) accesses: Accesses,
    /// The entries whose aliases are being followed.
    pub(super) alias_chain: Vec<Entry>,
    /// Whether a write to a read-only value is refused. A test may set what a client may not.
    pub(super) obeys_access: bool,
    /// The request wrote one register of a value, and a later request will bring its last.
    pub(super) awaits_more: bool,
}

impl<'a> Transaction<'a> {
    pub(super) const fn new(store: &'a Store) -> Self {
        Self {
            store,
            changes: Values::new(),
            accesses: Accesses {
                read: Vec::new(),
                written: Vec::new(),
                powers: Vec::new(),
            },
            alias_chain: Vec::new(),
            obeys_access: true,
            awaits_more: false,
        }
    }

    /// A client's read of one value, in raw form.
    pub(crate) fn read(&mut self, entry: Entry) -> Result<Vec<u8>, Cause> {
        if entry.descriptor().access.is_readable() {
            Ok(self.load(entry))
        } else {
            Err(Cause::Address)
        }
    }

    /// A client's write of one value, in raw form; empty for a command. Its range is checked once
    /// all of the request's writes are in.
    pub(crate) fn write(&mut self, entry: Entry, raw: &[u8]) -> Result<(), Cause> {
        self.check_writable(entry)?;
        let encoding = &entry.descriptor().encoding;
        if !encoding.fits(raw) || raw.len() > encoding.size.into() {
            return Err(Cause::Format);
        }
        self.save(entry, raw)
    }

    pub(super) fn check_writable(&self, entry: Entry) -> Result<(), Cause> {
        if self.obeys_access && !entry.descriptor().access.is_writable() {
            Err(Cause::ReadOnly)
        } else {
            Ok(())
        }
    }

    /// Checks the range of every written value. This comes last, because the halves of one value
    /// can arrive through two aliases.
    pub(super) fn check_ranges(&mut self) -> Result<(), Cause> {
        if self.awaits_more {
            return Ok(());
        }
        for (entry, raw) in self.accesses.written.clone() {
            let encoding = &entry.descriptor().encoding;
            encoding.check(&raw).map_err(|_| Cause::Range)?;
            if let Some((exponent, power)) = encoding.exponent.zip(self.power(entry)) {
                let amount = exponent.load(&raw, power).ok_or(Cause::Range)?;
                Limits::of(encoding)
                    .check(amount)
                    .map_err(|_| Cause::Range)?;
                self.accesses.powers.push((entry, power));
            }
        }
        self.check_rescaled()
    }

    /// Checks the range of every writable value whose exponent has been written.
    fn check_rescaled(&mut self) -> Result<(), Cause> {
        if self.accesses.written.is_empty() {
            return Ok(());
        }
        for &entry in &self.store.map.scaled_settings {
            // This read reaches the rows behind an alias too.
            let start = self.accesses.read.len();
            let power = self.power(entry);
            let sources = self.accesses.read.split_off(start);
            let is_rescaled = (self.accesses.written.iter()).any(|(row, _)| sources.contains(row));
            let encoding = &entry.descriptor().encoding;
            if let Some((exponent, power)) = encoding.exponent.zip(power).filter(|_| is_rescaled)
                && let Some(amount) = exponent.load(&self.load(entry), power)
            {
                (Limits::of(encoding).check(amount)).map_err(|_| Cause::Range)?;
            }
        }
        Ok(())
    }

    /// The power of the entry's exponent, if it has a valid one.
    pub(super) fn power(&mut self, entry: Entry) -> Option<i8> {
        let exponent = entry.descriptor().encoding.exponent?;
        exponent.power(&self.load(entry.exponent()?))
    }

    /// What the entry itself holds, whatever its aliases say.
    pub(super) fn own(&self, entry: Entry) -> Vec<u8> {
        let raw = self.key(entry).and_then(|key @ (row, index)| {
            let written = (self.changes.get(&key)).or_else(|| self.store.values.get(&key));
            (written.map(Vec::as_slice))
                .or(entry.descriptor().expect)
                .or_else(|| entry.descriptor().default_at(index))
                .or_else(|| self.store.map.initial.get(row).map(Vec::as_slice))
        });
        raw.unwrap_or_default().to_vec()
    }

    pub(super) fn set_own(&mut self, entry: Entry, raw: &[u8]) {
        let Some(key) = self.key(entry) else { return };
        if self.changes.insert(key, raw.to_vec()).is_some() {
            self.accesses.written.retain(|(other, _)| *other != entry);
        }
        self.accesses.written.push((entry, raw.to_vec()));
    }

    fn key(&self, entry: Entry) -> Option<Key> {
        let rows = self.store.map.device.registers;
        let row = rows.element_offset(entry.descriptor())?;
        Some((row, entry.index().unwrap_or(0)))
    }
}
