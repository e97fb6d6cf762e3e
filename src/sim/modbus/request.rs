//! From a request's PDU to what it asks of the store.

use std::{vec, vec::Vec};

use super::row_rules;
use crate::{
    map::{Cause, Dialect, Entry, Kind, Span, Table},
    modbus::{MAX_PDU, function::*},
    sim::{address_map::AddressMap, identification::Objects},
};

pub(super) struct Request<'a> {
    pub(super) change: Change,
    pub(super) answer: Answer<'a>,
}

pub(super) enum Change {
    Nothing,
    Cells(Span, Vec<u8>),
    /// The command that a vendor's function gives.
    Command(Entry),
}

pub(super) enum Answer<'a> {
    /// The reply repeats these bytes of the request.
    Echo(&'a [u8]),
    Cells(Span),
    /// What a vendor's function reads.
    Value(Entry),
    /// The reply's whole PDU, which owes nothing to the registers.
    Fixed(Vec<u8>),
}

pub(super) struct Parser<'a> {
    pub(super) map: &'a AddressMap,
    pub(super) identification: &'a Objects,
    pub(super) address_offset: i16,
}

impl Parser<'_> {
    /// Parses a request, and checks it in the standard's order: the function, the form, then the
    /// addresses.
    pub(super) fn parse<'a>(&self, pdu: &'a [u8]) -> Result<Request<'a>, Cause> {
        let (&function, data) = pdu.split_first().ok_or(Cause::Format)?;
        match self.vendor(function, pdu, data) {
            Err(_) if self.dialect().serves(function) => {}
            Err(Cause::Function) if function == ENCAPSULATED => {}
            request => return request,
        }
        if pdu.len() > MAX_PDU {
            return Err(Cause::Format);
        }
        let read = |table| Ok((Change::Nothing, self.read(table, data)?));
        let confirmation = Answer::Echo(pdu.get(..5).unwrap_or(pdu));
        let (change, answer) = match function {
            READ_COILS => read(Table::Coil)?,
            READ_DISCRETE_INPUTS => read(Table::Discrete)?,
            READ_HOLDING_REGISTERS => read(Table::Holding)?,
            READ_INPUT_REGISTERS => read(Table::Input)?,
            WRITE_COIL => (self.write_one(Table::Coil, data)?, Answer::Echo(pdu)),
            WRITE_REGISTER => (self.write_one(Table::Holding, data)?, Answer::Echo(pdu)),
            WRITE_COILS => (self.write_many(Table::Coil, data)?, confirmation),
            WRITE_REGISTERS => (self.write_many(Table::Holding, data)?, confirmation),
            WRITE_READ_REGISTERS => {
                let (read, write) = data.split_at_checked(4).ok_or(Cause::Format)?;
                let change = self.write_many(Table::Holding, write);
                match (change, self.read(Table::Holding, read)) {
                    (_, Err(Cause::Format)) => return Err(Cause::Format),
                    (change, answer) => (change?, answer?),
                }
            }
            ENCAPSULATED => (
                Change::Nothing,
                Answer::Fixed(self.identification.reply(data)?),
            ),
            DIAGNOSTICS => match data {
                [0, 0, ..] => (Change::Nothing, Answer::Echo(pdu)),
                [_, _, ..] => return Err(Cause::Function),
                _ => return Err(Cause::Format),
            },
            _ => return Err(Cause::Function),
        };
        if let Change::Cells(span, _) = change {
            row_rules::check_write(self.map, function, span)?;
        }
        if let Answer::Cells(span) = answer {
            row_rules::check_read(self.map, span)?;
        }
        Ok(Request { change, answer })
    }

    fn vendor<'a>(&self, function: u8, pdu: &'a [u8], data: &[u8]) -> Result<Request<'a>, Cause> {
        let rows = vendor_rows(self.map, function);
        let form = rows.clone().next().ok_or(Cause::Function)?;
        let (first, payload) = if form.span().is_some() {
            let (address, payload) = self.address_and_register(data)?;
            (Some(self.span(Table::Holding, address, 1)?.first), payload)
        } else if Some(pdu.len()) == vendor_len(self.map, function) {
            (None, data)
        } else {
            return Err(Cause::Format);
        };
        let mut rows = rows.filter(|entry| entry.span().map(|span| span.first) == first);
        rows.clone().next().ok_or(Cause::Address)?;
        let is_meant = |entry: &Entry| entry.descriptor().payload.to_be_bytes().ends_with(payload);
        let entry = rows.find(is_meant).ok_or(Cause::Range)?;
        let (change, answer) = match entry.descriptor().encoding.kind {
            Kind::Command => (Change::Command(entry), Answer::Echo(pdu)),
            _ => (Change::Nothing, Answer::Value(entry)),
        };
        Ok(Request { change, answer })
    }

    fn read(&self, table: Table, data: &[u8]) -> Result<Answer<'static>, Cause> {
        let &[high, low, many, more] = data else {
            return Err(Cause::Format);
        };
        let dialect = self.dialect();
        let count = quantity([many, more], table, dialect.max_read_bits, dialect.max_read)?;
        self.span(table, [high, low], count).map(Answer::Cells)
    }

    fn write_one(&self, table: Table, data: &[u8]) -> Result<Change, Cause> {
        let (address, cells) = match (table, data) {
            (Table::Coil, &[high, low, state @ (0x00 | 0xFF), 0]) => ([high, low], vec![state & 1]),
            (Table::Coil, _) => return Err(Cause::Format),
            _ => (self.address_and_register(data)).map(|(at, cell)| (at, cell.to_vec()))?,
        };
        Ok(Change::Cells(self.span(table, address, 1)?, cells))
    }

    fn write_many(&self, table: Table, data: &[u8]) -> Result<Change, Cause> {
        let &[high, low, many, more, announced, ref data @ ..] = data else {
            return Err(Cause::Format);
        };
        let dialect = self.dialect();
        let count = quantity(
            [many, more],
            table,
            dialect.max_write_bits,
            dialect.max_write,
        )?;
        let len = match (table.holds_bits(), usize::from(count)) {
            (true, count) if dialect.pad_coil_bytes => count.div_ceil(16) * 2,
            (true, count) => count.div_ceil(8),
            (false, count) => count * usize::from(dialect.register_bytes),
        };
        if usize::from(announced) != len || data.len() != len {
            return Err(Cause::Format);
        }
        let cells = if table.holds_bits() {
            let bits = |&byte: &u8| (0..8).map(move |position| byte >> position & 1);
            data.iter().flat_map(bits).take(count.into()).collect()
        } else {
            data.to_vec()
        };
        Ok(Change::Cells(self.span(table, [high, low], count)?, cells))
    }

    fn address_and_register<'a>(&self, data: &'a [u8]) -> Result<([u8; 2], &'a [u8]), Cause> {
        match data.split_first_chunk() {
            Some((address, cell)) if cell.len() == self.dialect().register_bytes.into() => {
                Ok((*address, cell))
            }
            _ => Err(Cause::Format),
        }
    }

    /// The spec's addresses for `count` on the wire, which is at least 1.
    fn span(&self, table: Table, address: [u8; 2], count: u16) -> Result<Span, Cause> {
        let sent = u16::from_be_bytes(address);
        let unmoved = |address: Option<u16>| {
            (address.and_then(|address| address.checked_sub_signed(self.address_offset)))
                .ok_or(Cause::Address)
        };
        let (first, last) = (Some(sent), sent.checked_add(count.saturating_sub(1)));
        Ok(Span::new(table, unmoved(first)?, unmoved(last)?))
    }

    fn dialect(&self) -> &'static Dialect {
        self.map.device.dialect
    }
}

/// The length of every request with that function code, if it is a vendor's.
pub(super) fn vendor_len(map: &AddressMap, function: u8) -> Option<usize> {
    let row = vendor_rows(map, function).next()?.descriptor();
    let address = if row.span.is_some() { 2 } else { 0 };
    let register = usize::from(map.device.dialect.register_bytes);
    Some(1 + address + if row.omits_payload { 0 } else { register })
}

fn vendor_rows(map: &AddressMap, function: u8) -> impl Iterator<Item = Entry> + Clone {
    (map.vendor.iter().copied()).filter(move |entry| entry.descriptor().function == Some(function))
}

fn quantity(bytes: [u8; 2], table: Table, bits: u16, registers: u16) -> Result<u16, Cause> {
    let most = if table.holds_bits() { bits } else { registers };
    Some(u16::from_be_bytes(bytes))
        .filter(|count| (1..=most).contains(count))
        .ok_or(Cause::Format)
}
