//! From a request's PDU, through the hooks and the store, to the PDU of its reply.

use std::{sync::Arc, vec, vec::Vec};

use super::request::{Answer, Change, Parser};
use crate::sim::{
    Fault, lock,
    store::Transaction,
    unit::{NotServed, Outcome, Unit},
};
use crate::{
    map::{Cause, Dialect, Span},
    modbus::function::EXCEPTION,
};

/// The PDU that answers `pdu`, if any does, and what is to happen to its frame.
pub(in crate::sim) fn answer(unit: &Arc<Unit>, pdu: &[u8]) -> (Option<Vec<u8>>, Option<Fault>) {
    let Some(&function) = pdu.first() else {
        return (None, None);
    };
    let address_offset = lock(&unit.store).address_offset;
    let request = Parser {
        map: &unit.map,
        identification: &lock(&unit.identification),
        address_offset,
    }
    .parse(pdu);
    let request = request.as_ref().map_err(|cause| *cause);
    let Outcome { result, fault } = unit.serve(
        Some(pdu),
        |transaction| match &request?.change {
            Change::Nothing => Ok(()),
            Change::Cells(span, cells) => transaction.write_cells(*span, cells),
            Change::Command(entry) => transaction.write(*entry, &[]),
        },
        |transaction| reply(transaction, function, &request?.answer),
    );

    let dialect = unit.device().dialect;
    let exception = |code| Some(vec![function | EXCEPTION, code]);
    let reply = match (&fault, result) {
        (Some(Fault::ReplaceReply(reply)), _) => Some(reply.clone()),
        (Some(Fault::LoseReply | Fault::Disconnect), _) | (_, Err(NotServed::Lost)) => None,
        (_, Ok(reply)) => Some(reply),
        (_, Err(NotServed::Code(code))) => exception(code),
        (_, Err(NotServed::Cause(_))) if !dialect.exception_replies => None,
        (_, Err(NotServed::Cause(cause))) => exception(exception_code(dialect, cause)),
    };
    (reply, fault)
}

fn reply(
    transaction: &mut Transaction<'_>,
    function: u8,
    answer: &Answer<'_>,
) -> Result<Vec<u8>, Cause> {
    let (span, cells): (Span, _) = match *answer {
        Answer::Echo(start) => return Ok(start.to_vec()),
        Answer::Fixed(ref pdu) => return Ok(pdu.clone()),
        Answer::Cells(span) => (span, transaction.read_cells(span)?),
        Answer::Value(entry) => {
            let (span, raw) = (
                entry.span().ok_or(Cause::Address)?,
                transaction.read(entry)?,
            );
            (span, transaction.pack(entry.descriptor(), span, &raw))
        }
    };
    let data = if span.table.holds_bits() {
        let byte = |bits: &[u8]| bits.iter().rfold(0, |byte, bit| byte << 1 | bit);
        cells.chunks(8).map(byte).collect()
    } else {
        cells
    };
    let count = u8::try_from(data.len()).map_err(|_| Cause::Format)?;
    Ok([&[function, count], data.as_slice()].concat())
}

fn exception_code(dialect: &Dialect, cause: Cause) -> u8 {
    let standard = match cause {
        Cause::Function => 1,
        Cause::Address | Cause::ReadOnly => 2,
        _ => 3,
    };
    let mut own = dialect.exceptions.iter();
    (own.find(|exception| exception.raised_for.contains(&cause)))
        .map_or(standard, |exception| exception.code)
}
