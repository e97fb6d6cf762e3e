//! The device's end of a PKW channel, which lives in the spec's request and response rows.

use std::sync::Arc;

use crate::{
    enip::{
        Numbering,
        wire::pkw::{Telegram, function},
    },
    map::{Cause, Span, Table},
    sim::{
        Fault,
        unit::{NotServed, Outcome, Unit},
    },
};

/// The error code of a device whose spec lists no PKW error.
const SOME_ERROR: u8 = 1;

/// Runs `write`, and serves the request if that has changed its function or its toggle bit.
pub(super) fn serve_after<T>(
    unit: &Arc<Unit>,
    numbering: Numbering,
    write: impl FnOnce() -> T,
) -> T {
    let device = unit.device();
    let rows = (device.pkw).and_then(|rows| device.entry(rows.0, 0).zip(device.entry(rows.1, 0)));
    let Some((request, response)) = rows else {
        return write();
    };
    let telegram = || Telegram::decode(unit.get(request).try_into().unwrap_or_default());
    let (before, result, after) = (telegram(), write(), telegram());
    if after.control() != before.control()
        && let Some(telegram) = respond(unit, numbering, after)
    {
        // The spec's checks see to it that the row holds four words.
        let _ = unit.set(response, &telegram.encode());
    }
    result
}

fn respond(unit: &Arc<Unit>, numbering: Numbering, request: Telegram) -> Option<Telegram> {
    let with = |function, data| Telegram {
        function,
        data,
        ..request
    };
    if request.function == function::NONE {
        return Some(with(function::NONE, [0; 2]));
    }
    let Outcome { result, fault } = serve(unit, numbering, request);
    let code = match result {
        _ if fault == Some(Fault::LoseReply) => return None,
        Err(NotServed::Lost) => return None,
        Ok(data) => return Some(with(request.function, data)),
        Err(NotServed::Code(code)) => code,
        Err(NotServed::Cause(cause)) => {
            let errors = unit.device().pkw_errors;
            let own = errors.iter().find(|it| it.raised_for.contains(&cause));
            own.or(errors.first()).map_or(SOME_ERROR, |it| it.code)
        }
    };
    Some(with(function::ERROR, [code.into(), 0]))
}

fn serve(unit: &Arc<Unit>, numbering: Numbering, request: Telegram) -> Outcome<[u16; 2]> {
    let span = span(numbering, request);
    let is_write = matches!(request.function, function::WRITE_16 | function::WRITE_32);
    let written = request.data.map(u16::to_be_bytes);
    unit.serve(
        None,
        |transaction| match is_write {
            true => transaction.write_cells(span?, written.as_flattened()),
            false => span.map(drop),
        },
        |transaction| {
            let mut words = [0; 2];
            if !is_write {
                let cells = transaction.read_cells(span?)?;
                let pairs = words.iter_mut().zip(cells.as_chunks().0);
                pairs.for_each(|(word, cell)| *word = u16::from_be_bytes(*cell));
            }
            Ok(words)
        },
    )
}

fn span(numbering: Numbering, request: Telegram) -> Result<Span, Cause> {
    let more = match request.function {
        function::READ_16 | function::WRITE_16 => 0,
        function::READ_32 | function::WRITE_32 => 1,
        _ => return Err(Cause::Function),
    };
    let offset = u16::from(numbering == Numbering::RegisterNumber);
    let first = request.register.checked_sub(offset).ok_or(Cause::Address)?;
    let last = first.checked_add(more).ok_or(Cause::Address)?;
    Ok(Span::new(Table::Holding, first, last))
}
