//! A simulated device as the registers of a Modbus server, with its hooks around each request.

use std::{sync::Arc, vec, vec::Vec};

use super::row_rules;
use crate::{
    map::{
        Cause, Dialect, Entry, Kind, Span,
        bytes::{copy, set_bit},
    },
    modbus::{
        MAX_PDU,
        function::EXCEPTION,
        request_pdu::{VendorForm, VendorPdu, Written},
        serving::{self, Exceptions, Registers, VendorReply},
    },
    sim::{
        Fault, lock,
        store::Transaction,
        unit::{NotServed, Outcome, Unit},
    },
};

/// The PDU that answers `pdu`, if any does, and what is to happen to its frame.
pub(in crate::sim) fn answer(unit: &Arc<Unit>, pdu: &[u8]) -> (Option<Vec<u8>>, Option<Fault>) {
    let Some(&function) = pdu.first() else {
        return (None, None);
    };
    let run = |transaction: &mut Transaction<'_>, is_writing| {
        let mut pass = Pass {
            unit,
            transaction,
            is_writing,
        };
        let mut reply = vec![0; MAX_PDU];
        let len = serving::answer(&mut pass, pdu, &mut reply)?;
        reply.truncate(len);
        Ok(reply)
    };
    let Outcome { result, fault } = unit.serve(
        Some(pdu),
        |transaction| run(transaction, true).map(drop),
        |transaction| run(transaction, false),
    );

    let exception = |code| vec![function | EXCEPTION, code];
    let reply = match (&fault, result) {
        (Some(Fault::ReplaceReply(reply)), _) => Some(reply.clone()),
        (Some(Fault::LoseReply | Fault::Disconnect), _) | (_, Err(NotServed::Lost)) => None,
        (_, Ok(reply)) => Some(reply),
        (_, Err(NotServed::Code(code))) => Some(exception(code)),
        (_, Err(NotServed::Cause(cause))) => {
            let exceptions = Exceptions::of(unit.device().dialect);
            exceptions.code(cause.into()).map(exception)
        }
    };
    (reply, fault)
}

/// One pass of a request through the store. Hooks run between a request's write and its read, so a
/// pass makes only one of the two.
struct Pass<'a, 'b> {
    unit: &'a Unit,
    transaction: &'a mut Transaction<'b>,
    is_writing: bool,
}

impl Pass<'_, '_> {
    /// The spec's address for one on the wire.
    fn unmoved(&self, address: u16) -> Result<u16, Cause> {
        (address.checked_sub_signed(self.transaction.store.address_offset)).ok_or(Cause::Address)
    }

    fn unmoved_span(&self, Span { table, first, last }: Span) -> Result<Span, Cause> {
        Ok(Span::new(table, self.unmoved(first)?, self.unmoved(last)?))
    }
}

impl Registers for Pass<'_, '_> {
    type Error = Cause;

    fn dialect(&self) -> &'static Dialect {
        self.unit.device().dialect
    }

    fn vendor_form(&self, function: u8) -> Option<VendorForm> {
        self.unit.map.vendor_form(function)
    }

    fn read(&mut self, span: Span, data: &mut [u8]) -> Result<(), Cause> {
        let span = self.unmoved_span(span)?;
        if self.is_writing {
            return row_rules::check_read(&self.unit.map, span);
        }
        let cells = self.transaction.read_cells(span)?;
        if span.table.holds_bits() {
            (cells.iter().enumerate()).for_each(|(index, cell)| set_bit(data, index, *cell != 0));
        } else {
            copy(&cells, data);
        }
        Ok(())
    }

    /// The transaction undoes the write if a read that follows it fails.
    fn write(&mut self, function: u8, written: Written<'_>, _: Option<Span>) -> Result<(), Cause> {
        if !self.is_writing {
            return Ok(());
        }
        let span = self.unmoved_span(written.span)?;
        row_rules::check_write(&self.unit.map, function, span)?;
        if span.table.holds_bits() {
            let cells = (0..span.count()).map(|index| written.bit(index).into());
            self.transaction.write_cells(span, &Vec::from_iter(cells))
        } else {
            self.transaction.write_cells(span, written.data)
        }
    }

    fn vendor(
        &mut self,
        function: u8,
        mut request: VendorPdu<'_>,
        data: &mut [u8],
    ) -> Result<VendorReply, Cause> {
        request.address = request.address.map(|sent| self.unmoved(sent)).transpose()?;
        let key = |entry: &Entry| {
            let address = entry.span().map(|span| span.first);
            (address, entry.descriptor().payload)
        };
        let entry = request.choose(self.unit.map.vendor_rows(function), key)?;
        let row = entry.descriptor();
        match (row.encoding.kind, self.is_writing) {
            (Kind::Command, true) => self.transaction.write(entry, &[])?,
            (Kind::Command, false) | (_, true) => {}
            (_, false) => {
                let raw = self.transaction.read(entry)?;
                let cells = (self.transaction).pack(row, entry.span().ok_or(Cause::Address)?, &raw);
                (data.get_mut(..cells.len()).ok_or(Cause::Format)?).copy_from_slice(&cells);
                return Ok(VendorReply::Value(cells.len()));
            }
        }
        Ok(VendorReply::Echo)
    }

    fn identify(&self, data: &[u8], reply: &mut [u8]) -> Result<usize, Cause> {
        let objects = lock(&self.unit.identification);
        serving::identify(|id| objects.get(&id).map(Vec::as_slice), data, reply)
    }
}
