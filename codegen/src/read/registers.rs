//! `registers.csv`.

use super::columns::{Column, TableKind};
use super::draft::Gap;
use super::{
    Draft, Model, Origin, Row, addresses, bit_registers, encoding, expect, repeats, retry,
};
use crate::cell::{self, Parsed};
use crate::model::{About, Access, Backup, Encoding, Kind, Order, Register, Settings, Table, Word};
use crate::report::{Fault, Outcome};

pub(super) fn read<'a>(draft: &mut Draft<'a>, model: &Model<'a>) {
    for row in model.rows(TableKind::Registers) {
        if row.is_reserved() {
            let gap = gap(draft, row);
            draft.gaps.extend(gap);
            continue;
        }
        let about = draft.about(row, |name| match row.text(Column::Code) {
            "" => name.to_owned(),
            code => format!("{name} ({code})"),
        });
        let name = about.as_ref().ok().map(|about| about.name.clone());
        match (register(draft, row, about), name) {
            (Ok(register), _) => {
                let index = draft.add_register(register, Origin { row, is_bit: false });
                bit_registers::read(draft, index);
            }
            (Err(reported), Some(name)) => {
                _ = draft
                    .registers
                    .define(&name, Err(reported), row.place(Column::Name))
            }
            (Err(_), None) => {}
        }
    }
}

fn register(draft: &Draft<'_>, row: &Row<'_>, about: Outcome<About>) -> Outcome<Register> {
    let settings = &draft.device.settings;
    let code = row.exact(Column::Code, cell::code);
    let table = table(row);
    let addresses = row.optional(Column::Address, addresses::parse);
    let access = row.value(Column::Access, cell::word);
    let order = row.value(Column::Order, cell::word).unwrap_or(Order::Abcd);
    let cip = row.value(Column::Cip, cell::cip_path);
    let function = row.optional(Column::Function, function);
    let write_function = function
        .ok()
        .flatten()
        .filter(|code| matches!(code, 6 | 16));
    let is_vendors = row.has(Column::Function) && write_function.is_none();
    let may_be_bare = is_vendors && row.text(Column::Type).eq_ignore_ascii_case("command");
    if !row.has(Column::Address) && !row.has(Column::Cip) && !may_be_bare {
        row.error(
            Column::Address,
            "the row has no `address`",
            "give it an address, a `cip` path, or both",
        );
    }
    let encoding = encoding::read(draft, row)?;

    let is_command = encoding.kind == Kind::Command;
    let addresses = addresses.ok().flatten().unwrap_or_default();
    let placed = match (table, addresses.first(), function) {
        (Ok(table), Some(address), Ok(_)) => width(row, &encoding, table, settings)
            .and_then(|width| addresses::span(row, Column::Address, table, address.first, width))
            .and_then(|span| addresses::with_gap(row, &addresses, &encoding, span))
            .ok(),
        _ => None,
    };
    let (span, gap) = (
        placed.map(|(span, _)| span),
        placed.map_or(0, |(_, gap)| gap),
    );
    if gap > 0 && is_vendors {
        row.forbid(&[Column::Function], "a row whose halves lie apart");
    }
    let needs_index = addresses.first().is_some_and(|address| address.needs_index);
    if needs_index {
        row.forbid(
            &[
                Column::Count,
                Column::Block,
                Column::Cip,
                Column::Alone,
                Column::BitsAt,
                Column::SameAs,
                Column::Via,
            ],
            "an address with `??`",
        );
    }
    if !row.has(Column::Address) {
        row.forbid(&[Column::Alone], "a row with no `address`");
        if write_function.is_some() {
            row.forbid(&[Column::Function], "a row with no `address`");
        }
    }
    if is_vendors {
        if needs_index {
            row.forbid(&[Column::Function], "an address with `??`");
        }
        row.forbid(
            &[
                Column::Count,
                Column::Block,
                Column::Cip,
                Column::BitsAt,
                Column::SameAs,
                Column::Via,
            ],
            "a row with a vendor's `function`",
        );
    } else if is_command {
        row.forbid(&[Column::Cip, Column::SameAs, Column::Via], "a command");
    }
    let repeat = repeats::read(
        row,
        span.map(|span| span.last - span.first + 1),
        cip.is_some(),
    );
    let access = access.unwrap_or(if is_command {
        Access::WriteOnly
    } else {
        Access::ReadOnly
    });
    let retry = row.value(Column::Retry, |text| {
        retry::parse(text, &draft.device, &encoding, access, row.notation())
    });
    let (retry, retry_only) = retry.unwrap_or((!is_command, Vec::new()));
    Ok(Register {
        code,
        span,
        gap,
        needs_index,
        order,
        cip,
        repeat: repeat.ok().flatten(),
        retry,
        retry_only,
        expect: expect::read(&draft.device, row, &encoding, access),
        backup: row.value(Column::Backup, mark).unwrap_or_default(),
        alone: row.value(Column::Alone, cell::yes_no).unwrap_or(false),
        write_function,
        function: function.ok().flatten().filter(|_| is_vendors),
        payload: payload(row, is_command, is_vendors, table.ok(), settings),
        alias: None,
        bits_at: None,
        topic: row.topic().map(str::to_owned),
        encoding,
        access,
        about: about?,
    })
}

fn mark(text: &str) -> Parsed<Backup> {
    cell::choice(text, "mark", Backup::SPELLINGS)
}

fn table(row: &Row<'_>) -> Outcome<Table> {
    Ok(row
        .optional(Column::Table, cell::word)?
        .unwrap_or(Table::Holding))
}

/// The addresses that a value takes.
fn width(row: &Row<'_>, encoding: &Encoding, table: Table, settings: &Settings) -> Outcome<u16> {
    let refuse = |problem: &str, hint| {
        Err(row.error(
            Column::Type,
            format!("`{}` {problem}", encoding.type_name),
            hint,
        ))
    };
    let register_bytes = u16::from(settings.dialect.register_bytes);
    let element_size = encoding.scalar.size() as u16;
    match encoding.kind {
        Kind::Command => Ok(1),
        _ if matches!(table, Table::Coil | Table::Discrete) && !encoding::is_bit(encoding) => {
            refuse(
                "does not fit one bit",
                "a coil or a discrete input is a `bool`, or an enum based on `bool`; repeat it with `count`",
            )
        }
        _ if register_bytes == 4 && encoding.scalar.needs_16_bit_registers() => refuse(
            "is made of 16-bit registers, and this device's have 32 bits",
            "check the type, and `register_bytes` in `device.csv`",
        ),
        Kind::Ascii => Ok(encoding.size.div_ceil(register_bytes)),
        Kind::ShortString | Kind::String | Kind::Bytes | Kind::Struct(_) => refuse(
            "cannot have a Modbus address",
            "it is for CIP attributes; in registers, text is `ascii[N]` and a record is a block",
        ),
        _ if element_size == 1 && (encoding.array.is_some() || encoding.size > 1) => refuse(
            "cannot have a Modbus address",
            "devices pack bytes into registers in different ways: use 16-bit elements",
        ),
        _ => Ok(encoding.size / element_size * element_size.div_ceil(register_bytes)),
    }
}

fn function(text: &str) -> Parsed<u8> {
    match cell::integer(text, 1..=127)? {
        standard @ (1..=5 | 15 | 23) => Err(Fault::new(
            format!("{standard} is a standard function"),
            "`table` and `access` choose among those; `function` is 6, 16 or a vendor's own",
        )),
        function => Ok(function),
    }
}

fn payload(
    row: &Row<'_>,
    is_command: bool,
    is_vendors: bool,
    table: Option<Table>,
    settings: &Settings,
) -> Option<u32> {
    if !is_command && !is_vendors {
        row.forbid(
            &[Column::Payload],
            "a row that is no command and has no vendor's `function`",
        );
        return None;
    }
    if !row.has(Column::Payload) && (row.has(Column::Address) || !is_vendors) {
        row.error(
            Column::Payload,
            "the request has no `payload`",
            "give the number that is sent after the address",
        );
    }
    let is_coil = table == Some(Table::Coil) && !is_vendors;
    let greatest = if is_coil {
        1
    } else {
        u32::MAX >> (32 - 8 * settings.dialect.register_bytes)
    };
    row.value(Column::Payload, |text| cell::integer(text, 0..=greatest))
}

fn gap<'a>(draft: &mut Draft<'a>, row: &'a Row<'a>) -> Outcome<Gap<'a>> {
    use Column as C;
    draft.confidence(row, || format!("reserved ({})", row.text(C::Address)));
    row.forbid(&Column::QUANTITIES, "a reserved row");
    row.forbid(
        &[
            C::Alone,
            C::Backup,
            C::Expect,
            C::Stride,
            C::CipStep,
            C::Function,
            C::Payload,
            C::SameAs,
            C::Via,
            C::BitsAt,
        ],
        "a reserved row",
    );
    if row.value(C::Access, cell::word) == Some(Access::WriteOnly) {
        row.error(
            C::Access,
            "a reserved row stands for addresses that may be read",
            "remove the row",
        );
    }
    let table = table(row);
    let count = row.optional(C::Count, |text| cell::integer(text, 1..=u16::MAX));
    let address = row.required(C::Address, cell::address)?;
    if address.needs_index {
        return Err(row.error(
            C::Address,
            "a reserved row needs a whole address",
            "remove the row",
        ));
    }
    let span = addresses::span(row, C::Address, table?, address.first, count?.unwrap_or(1))?;
    Ok(Gap {
        span,
        repeat: None,
        origin: Origin { row, is_bit: false },
    })
}
