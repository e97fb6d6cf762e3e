//! Writes entries as the lines of a spec.

use std::collections::HashMap;

use super::codes::Codes;
use super::entry::Entry;
use super::naming;
use super::row::Position;
use super::scale::{Exponent, ONE, ZERO};
use super::tables::{CodeLine, FieldLine, RegisterLine, Tables, Text};
use super::types::Type;
use crate::model::{Decimal, FieldCoding, Order, Scalar, Word};
use crate::{cell, names};

pub(super) fn tables(entries: &[Entry]) -> Tables {
    let names: HashMap<Position, &str> = entries
        .iter()
        .map(|entry| (entry.at, &*entry.name))
        .collect();
    let mut tables = Tables::default();
    for (index, entry) in entries.iter().enumerate() {
        tables.registers.push((index, register(entry, &names)));
        if let Type::Number(scalar) = entry.ty {
            add_codes(&mut tables, index, &type_name(entry), scalar, &entry.codes);
            add_fields(&mut tables, index, entry, scalar);
        }
    }
    // `check` warns if all addresses could be references like 40001, and one in hex shows that they
    // are not.
    let mut values = entries
        .iter()
        .enumerate()
        .filter(|(_, entry)| !entry.name.is_empty());
    let may_be_reference = |entry: &Entry| {
        !entry.location.is_hex && (30_001..=49_999).contains(&entry.location.address)
    };
    if values.clone().all(|(_, entry)| may_be_reference(entry))
        && let Some((index, first)) = values.next()
    {
        tables.registers[index].1.address = address(first, true);
    }
    tables
}

fn register(entry: &Entry, names: &HashMap<Position, &str>) -> RegisterLine {
    let place = RegisterLine {
        table: entry.location.table.word(),
        address: address(entry, entry.location.is_hex),
        ..RegisterLine::default()
    };
    let ty = match entry.ty {
        Type::Number(_) if !entry.codes.is_empty() || !entry.fields.is_empty() => type_name(entry),
        Type::Number(scalar) => scalar.word().to_owned(),
        Type::Array(scalar, length) => format!("{}[{length}]", scalar.word()),
        Type::Text(characters) => format!("ascii[{characters}]"),
        Type::WideText(characters) => format!("wide_ascii[{characters}]"),
        Type::UnixTime => "unix32".to_owned(),
        Type::Reserved(count) => {
            return RegisterLine {
                r#type: "reserved".to_owned(),
                count: Some(count),
                ..place
            };
        }
    };
    let scale = match &entry.scaling.exponent {
        // The checks refuse the row if its exponent has been left out.
        Some(Exponent::At(at)) => Some(format!("10^{}", names.get(at).unwrap_or(&"left_out"))),
        _ => unless(entry.scaling.scale, ONE),
    };
    let [min, max, step, default] = entry
        .limits
        .map(|limit| limit.map(|limit| limit.to_string()));
    RegisterLine {
        name: entry.name.clone(),
        code: Text::new(&entry.code),
        r#type: ty,
        access: entry.access.word(),
        scale,
        offset: unless(entry.scaling.offset, ZERO),
        unit: Text::new(&entry.scaling.unit),
        min,
        max,
        step,
        default,
        order: if entry.order == Order::Abcd {
            ""
        } else {
            entry.order.word()
        },
        function: (entry.write_function).filter(|_| entry.is_writable()),
        confidence: if entry.is_unsure { "unsure" } else { "" },
        note: Text::new(&entry.notes.join("; ")),
        description: Text::new(&entry.description),
        ..place
    }
}

fn address(entry: &Entry, is_hex: bool) -> String {
    let spell = |address: &u16| match is_hex {
        true => format!("0x{address:04X}"),
        false => address.to_string(),
    };
    if entry.location.apart.is_empty() {
        return spell(&entry.location.address);
    }
    let list = Vec::from_iter(entry.location.apart.iter().map(spell)).join(" ");
    // A spec reads `10 120` as one number with grouped digits.
    if !is_hex && cell::address(&list).is_ok() {
        return address(entry, true);
    }
    list
}

fn unless(value: Decimal, usual: Decimal) -> Option<String> {
    (value != usual).then(|| value.to_string())
}

/// The register's own name, unless that spells a built-in type.
fn type_name(entry: &Entry) -> String {
    match cell::builtin(&entry.name) {
        Some(_) => format!("{}_code_{}", entry.name, entry.location.address),
        // A bit field's type is also a value, so `P1` would collide with the constant `P1`.
        None if !entry.fields.is_empty()
            && names::type_name(&entry.name) == names::constant(&entry.name) =>
        {
            format!("{}_bits", entry.name)
        }
        None => entry.name.clone(),
    }
}

fn add_codes(tables: &mut Tables, origin: usize, name: &str, base: Scalar, codes: &Codes) {
    for (index, ((value, label), variant)) in codes.iter().zip(naming::variants(codes)).enumerate()
    {
        let line = CodeLine {
            r#enum: name.to_owned(),
            base: (index == 0).then(|| base.word()),
            value: *value,
            name: variant,
            description: Text::new(label),
        };
        tables.codes.push((origin, line));
    }
}

fn add_fields(tables: &mut Tables, origin: usize, entry: &Entry, base: Scalar) {
    let labels = entry
        .fields
        .iter()
        .map(|field| (field.bits.shift.into(), field.title.clone()));
    let names = naming::variants(&labels.collect());
    for (index, (field, name)) in entry.fields.iter().zip(names).enumerate() {
        let ty = match field.coding {
            _ if !field.codes.is_empty() => format!("{}_{name}", entry.name),
            FieldCoding::Unsigned => String::new(),
            coding => coding.word().to_owned(),
        };
        let enum_base = if field.bits.width > 16 {
            Scalar::U32
        } else {
            Scalar::U16
        };
        add_codes(tables, origin, &ty, enum_base, &field.codes);
        let line = FieldLine {
            bitfield: type_name(entry),
            base: (index == 0).then(|| base.word()),
            // A spreadsheet would make a date of `8-15`.
            bits: match field.bits.width {
                1 => field.bits.shift.to_string(),
                _ => format!("{}..{}", field.bits.shift, field.bits.end() - 1),
            },
            name,
            r#type: ty,
            scale: unless(field.scaling.scale, ONE),
            unit: Text::new(&field.scaling.unit),
            description: Text::new(&field.description),
        };
        tables.fields.push((origin, line));
    }
}
