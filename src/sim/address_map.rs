//! What never changes about a device: which value is at which address, and where each starts.

use std::{
    collections::BTreeMap,
    ptr,
    sync::{Arc, Mutex, Weak},
    vec::Vec,
};

use super::lock;
use crate::{
    map::{Alias, Descriptor, DeviceDescriptor, Entry, Kind, Span, Table},
    modbus::request_pdu::VendorForm,
};

/// Values by the first address of each of their halves, or of the whole, with the last address.
type Placed = BTreeMap<(Table, u16), (u16, Entry)>;

pub(super) struct AddressMap {
    pub(super) device: &'static DeviceDescriptor,
    /// The raw form that each row starts with.
    pub(super) initial: Vec<Vec<u8>>,
    /// The writable values that have an exponent in another row.
    pub(super) scaled_settings: Vec<Entry>,
    /// The rows that a vendor's function reaches.
    vendor: Vec<Entry>,
    /// The readable values that have a full address, by their first.
    placed: Placed,
    /// The write-only ones, which may lie at the addresses of read-only ones.
    write_only: Placed,
    /// The row that stands for all others whose address has only that high byte.
    groups: BTreeMap<(Table, u8), usize>,
    /// The bit fields that are also a run of single bits, by the address of bit 0.
    runs: BTreeMap<(Table, u16), Entry>,
}

impl AddressMap {
    /// The device's map, which all simulators of that device share.
    pub(super) fn of(device: &'static DeviceDescriptor) -> Arc<Self> {
        static IN_USE: Mutex<Vec<Weak<AddressMap>>> = Mutex::new(Vec::new());

        let mut in_use = lock(&IN_USE);
        in_use.retain(|map| map.strong_count() > 0);
        let mut maps = in_use.iter().filter_map(Weak::upgrade);
        let known = maps.find(|map| ptr::eq(map.device, device));
        known.unwrap_or_else(|| {
            let map = Arc::new(Self::new(device));
            in_use.push(Arc::downgrade(&map));
            map
        })
    }

    fn new(device: &'static DeviceDescriptor) -> Self {
        let mut map = Self {
            device,
            initial: (device.registers.iter())
                .map(|row| row.initial().to_vec())
                .collect(),
            scaled_settings: Vec::new(),
            vendor: Vec::new(),
            placed: Placed::new(),
            write_only: Placed::new(),
            groups: BTreeMap::new(),
            runs: BTreeMap::new(),
        };
        for (number, row) in device.registers.iter().enumerate() {
            let word = row.bits_at.zip(device.entry(number, 0));
            let run = word.map(|(bits, word)| ((bits.table, bits.first), word));
            map.runs
                .extend(run.or_else(|| run_in_old_code(device, row)));
            let entries = (0..row.count()).filter_map(|index| device.entry(number, index));
            if row.encoding.exponent.is_some() && row.access.is_writable() {
                map.scaled_settings.extend(entries.clone());
            }
            if row.function.is_some() {
                map.vendor.extend(entries);
            } else if let (Some(span), true) = (row.span, row.needs_index) {
                let [group, _] = span.first.to_be_bytes();
                let chosen = map.groups.entry((span.table, group)).or_insert(number);
                if takes_any_number(row) {
                    *chosen = number;
                }
            } else {
                let keyed = entries.flat_map(|entry| {
                    let parts = entry
                        .span()
                        .into_iter()
                        .flat_map(|span| span.without_gap(row.gap));
                    parts.map(move |part| ((part.table, part.first), (part.last, entry)))
                });
                match row.access.is_readable() {
                    true => map.placed.extend(keyed),
                    false => map.write_only.extend(keyed),
                }
            }
        }
        map
    }

    /// The value that a read finds at that address. One with a `??` address lies wherever no other
    /// does.
    pub(super) fn at(&self, table: Table, address: u16) -> Option<Entry> {
        let unplaced = || {
            let [group, index] = address.to_be_bytes();
            let row = *self.groups.get(&(table, group))?;
            let entry = self.device.entry(row, index.into())?;
            let span = entry.span()?;
            let other = placed_in(&self.placed, span).or_else(|| placed_in(&self.write_only, span));
            other.is_none().then_some(entry)
        };
        let span = Span::new(table, address, address);
        let write_only =
            || placed_in(&self.write_only, span).filter(|_| !self.is_readable(table, address));
        placed_in(&self.placed, span)
            .or_else(write_only)
            .or_else(unplaced)
    }

    /// The rows that have that function as a vendor's.
    pub(super) fn vendor_rows(&self, function: u8) -> impl Iterator<Item = Entry> {
        (self.vendor.iter().copied()).filter(move |row| row.descriptor().function == Some(function))
    }

    pub(super) fn vendor_form(&self, function: u8) -> Option<VendorForm> {
        Some(VendorForm::of(
            self.vendor_rows(function).next()?.descriptor(),
        ))
    }

    /// The value that a write to that address is for.
    pub(super) fn written_at(&self, table: Table, address: u16) -> Option<Entry> {
        placed_in(&self.write_only, Span::new(table, address, address))
            .or_else(|| self.at(table, address))
    }

    /// Whether the spec lets a read cover that address.
    pub(super) fn is_readable(&self, table: Table, address: u16) -> bool {
        let spans = self.device.readable;
        let next = spans.partition_point(|span| (span.table, span.last) < (table, address));
        (spans.get(next)).is_some_and(|span| span.contains(Span::new(table, address, address)))
    }

    /// The bit field and the bit behind an address that has no row of its own.
    pub(super) fn bit_at(&self, table: Table, address: u16) -> Option<(Entry, u8)> {
        let run = self.runs.range((table, 0)..=(table, address)).next_back();
        let (&(_, first), &word) = run?;
        let bit = u8::try_from(address - first).ok()?;
        (bit / 8 < word.descriptor().encoding.size).then_some((word, bit))
    }

    /// The addresses of a register with a `??` address, if another row holds the value there.
    pub(super) fn held_elsewhere(&self, entry: Entry) -> Option<Span> {
        let row = entry.descriptor();
        if !row.needs_index || row.function.is_some() {
            return None;
        }
        (entry.span()).filter(|span| self.at(span.table, span.first) != Some(entry))
    }
}

fn placed_in(placed: &Placed, span: Span) -> Option<Entry> {
    let (&(table, _), &(last, entry)) = placed.range(..=(span.table, span.last)).next_back()?;
    (table == span.table && last >= span.first).then_some(entry)
}

fn takes_any_number(row: &Descriptor) -> bool {
    let encoding = &row.encoding;
    encoding.kind == Kind::Number && encoding.min.or(encoding.max).is_none()
}

/// Where the run starts that this row belongs to, if a `bits_at` made the row. Committed code that
/// has no `bits_at` field tells that only by the row's name.
fn run_in_old_code(
    device: &'static DeviceDescriptor,
    row: &Descriptor,
) -> Option<((Table, u16), Entry)> {
    let (Alias::Bit(word, bit), span) = (row.alias?, row.span?) else {
        return None;
    };
    let word = device.entry(word, 0)?;
    let first = span.first.checked_sub(bit.into())?;
    (row.omits_bits_at && span.table.holds_bits() && row.name.starts_with(word.descriptor().name))
        .then_some(((span.table, first), word))
}
