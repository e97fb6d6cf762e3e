//! Values that live in other rows. A value has one home, and every other place that shows it looks
//! there, so they cannot disagree.

use super::{
    Servable,
    registers::{pack, register_bytes, unpack},
    values::{Entry, Reader, Writer},
};
use crate::{
    map::{
        Alias, Cause, Encoding, NUMBER_SIZE, Span, Table,
        bytes::{bit, copy, set_bit},
    },
    modbus::{MAX_PDU, request_pdu::Written},
};

/// Where an alias leads.
enum Home {
    Whole(Entry),
    Bit(Bit),
    /// The holding registers from the address that this value holds.
    Via(Entry),
}

#[derive(Clone, Copy)]
struct Bit {
    word: Entry,
    position: u8,
    active_low: bool,
}

impl Entry {
    fn home<D: Servable>(self) -> Option<Home> {
        let rules = self.slot.rules();
        match rules.alias? {
            Alias::Same(row) if !rules.is_bit => self.partner::<D>(row).map(Home::Whole),
            Alias::Via(row) if const { D::PROFILE.has_via } => {
                self.partner::<D>(row).map(Home::Via)
            }
            alias => self.bit::<D>(alias).map(Home::Bit),
        }
    }

    fn bit<D: Servable>(self, alias: Alias) -> Option<Bit> {
        let (word, position) = match alias {
            Alias::Same(row) => (self.partner::<D>(row)?, 0),
            Alias::Bit(row, position) => (self.partner::<D>(row)?, position),
            _ => return None,
        };
        let rules = word.slot.rules();
        let mut fields = rules.fields.iter();
        let is_inverted = fields.any(|field| field.shift == position && field.active_low);
        Some(Bit {
            word,
            position,
            active_low: rules.active_low || is_inverted,
        })
    }

    /// Returns the position, the inversion and the home of each field that lives in another row.
    fn field_homes<D: Servable>(self) -> impl Iterator<Item = (usize, bool, Bit)> {
        self.slot.rules().fields.iter().filter_map(move |field| {
            let home = self.bit::<D>(field.alias?)?;
            Some((field.shift.into(), field.active_low, home))
        })
    }
}

impl<D: Servable> Reader<'_, D> {
    /// Replaces the parts of `raw` that live elsewhere. A `via` that leads nowhere reads as zero.
    pub(super) fn gather(&mut self, entry: Entry, raw: &mut [u8]) {
        match entry.home::<D>() {
            Some(Home::Whole(home)) => self.load(home, raw),
            Some(Home::Bit(home)) => {
                set_bit(
                    raw,
                    0,
                    self.is_active(home) != entry.slot.rules().active_low,
                );
            }
            Some(Home::Via(pointer)) if const { D::PROFILE.has_via } => {
                self.load_via(entry, pointer, raw);
            }
            _ => {}
        }
        for (position, active_low, home) in entry.field_homes::<D>() {
            set_bit(raw, position, self.is_active(home) != active_low);
        }
    }

    /// Returns the bit of a bit field that its `bits_at` shows at that address.
    pub(super) fn bit_at(&mut self, table: Table, address: u16) -> Option<bool> {
        let (slot, first) = D::SLOTS.iter().find_map(|slot| {
            let run = slot.rules().bits_at?;
            (run.contains(Span::new(table, address, address))).then_some((slot, run.first))
        })?;
        Some(self.is_active(Bit {
            word: Entry { slot, index: 0 },
            position: (address - first) as u8,
            active_low: false,
        }))
    }

    fn is_active(&mut self, home: Bit) -> bool {
        let mut raw = [0; NUMBER_SIZE];
        self.load(home.word, &mut raw);
        bit(&raw, home.position.into()) != home.active_low
    }

    fn load_via(&mut self, entry: Entry, pointer: Entry, raw: &mut [u8]) {
        let mut cells = [0; MAX_PDU];
        raw.fill(0);
        if let Some(span) = self.pointed_at(entry, pointer) {
            self.is_indirect = true;
            let cells = (cells.get_mut(..span.count() * register_bytes::<D>())).unwrap_or_default();
            if self.read(span, cells).is_ok() {
                unpack::<D>(entry.slot, cells, raw);
            }
            self.is_indirect = false;
        }
    }

    fn pointed_at(&mut self, entry: Entry, pointer: Entry) -> Option<Span> {
        let mut address = [0; 2];
        if self.is_indirect {
            return None;
        }
        self.load(pointer, &mut address);
        let first = u16::from_le_bytes(address);
        let last = first.checked_add(entry.slot.registers.checked_sub(1)?.into())?;
        Some(Span::new(Table::Holding, first, last))
    }
}

impl<D: Servable> Writer<'_, D> {
    /// Saves the parts of the value's own bytes that live elsewhere.
    pub(super) fn scatter(&mut self, entry: Entry) -> Result<(), Cause> {
        let mut buffer = [0; Encoding::MAX_SIZE];
        copy(entry.own::<D>(self.bytes), &mut buffer);
        let raw = buffer.get(..entry.slot.size.into()).unwrap_or_default();
        match entry.home::<D>() {
            Some(Home::Whole(home)) => self.save(home, raw)?,
            Some(Home::Bit(home)) => {
                self.set_active(home, bit(raw, 0) != entry.slot.rules().active_low)?;
            }
            Some(Home::Via(pointer)) if const { D::PROFILE.has_via } => {
                self.save_via(entry, pointer, raw)?;
            }
            _ => {}
        }
        entry
            .field_homes::<D>()
            .try_for_each(|(position, active_low, home)| {
                self.set_active(home, bit(raw, position) != active_low)
            })
    }

    fn set_active(&mut self, home: Bit, is_active: bool) -> Result<(), Cause> {
        let mut raw = [0; NUMBER_SIZE];
        self.reader().load(home.word, &mut raw);
        set_bit(&mut raw, home.position.into(), is_active != home.active_low);
        self.save(home.word, &raw)
    }

    fn save_via(&mut self, entry: Entry, pointer: Entry, raw: &[u8]) -> Result<(), Cause> {
        let span = (self.reader().pointed_at(entry, pointer)).ok_or(Cause::Address)?;
        let mut data = [0; MAX_PDU];
        pack::<D>(entry.slot, raw, 0, &mut data);
        self.is_indirect = true;
        let result = self.write(None, Written { span, data: &data });
        self.is_indirect = false;
        result
    }
}
