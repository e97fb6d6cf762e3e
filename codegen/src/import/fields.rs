//! Makes one bit field of the rows that share a register.

use std::collections::BTreeMap;

use super::bits::Bits;
use super::entry::{Entry, Field};
use super::log::{Cause, Log};
use super::scale::{ONE, Scaling, ZERO};
use super::types::Type;
use crate::cell::squash;
use crate::model::{Access, FieldCoding, Scalar, Table, Word};

pub(super) fn merge(entries: Vec<Entry>, log: &Log) -> Vec<Entry> {
    let counts_from_zero = entries
        .iter()
        .any(|entry| entry.bits.is_some_and(|bits| bits.shift == 0));
    let mut registers: BTreeMap<(Table, u16), Vec<Entry>> = BTreeMap::new();
    for entry in entries {
        let key = (entry.location.table, entry.location.address);
        registers.entry(key).or_default().push(entry);
    }
    let mut merged = Vec::new();
    for rows in registers.into_values() {
        let is_narrow = |row: &Entry| matches!(row.ty, Type::Number(scalar) if scalar.size() == 1);
        let is_register = matches!(rows[0].location.table, Table::Holding | Table::Input);
        let outcome = if rows.iter().any(|row| row.bits.is_some()) {
            bit_field(&rows, counts_from_zero, log)
        } else if is_register
            && rows.iter().all(is_narrow)
            && rows
                .iter()
                .any(|row| squash(&row.title) != squash(&rows[0].title))
        {
            Err("it shares its register, and the table does not say which bits are whose")
        } else {
            merged.extend(rows);
            continue;
        };
        match outcome {
            Ok(entry) => merged.push(entry),
            Err(why) => rows
                .iter()
                .for_each(|row| row.leave_out(Cause::new(why, "--column bit=COLUMN"), log)),
        }
    }
    merged.sort_by_key(|entry| (entry.at.column, entry.at.line));
    merged
}

fn bit_field(rows: &[Entry], counts_from_zero: bool, log: &Log) -> Result<Entry, &'static str> {
    // A byte with no position is the low one, beside a row that claims the high one.
    let bits_of = |row: &Entry| match row.ty {
        Type::Number(Scalar::U8 | Scalar::I8) => row.bits.or(Some(Bits::LOW_BYTE)),
        _ => row.bits,
    };
    let mut wholes = rows.iter().filter(|row| bits_of(row).is_none());
    let (whole, another) = (wholes.next(), wholes.next());
    let parts: Vec<(&Entry, Bits)> = rows
        .iter()
        .filter_map(|row| Some((row, bits_of(row)?)))
        .collect();
    let mut taken = 0_u128;
    for (_, bits) in &parts {
        let mask = ((1 << bits.width) - 1) << bits.shift;
        if taken & mask != 0 {
            return Err("the rows of its register claim the same bits");
        }
        taken |= mask;
    }
    let widest = rows
        .iter()
        .max_by_key(|row| row.ty.width())
        .unwrap_or(&rows[0]);
    let base = match (widest.ty, widest.ty.width()) {
        (Type::Number(_), 1) => Scalar::U16,
        (Type::Number(_), 2) => Scalar::U32,
        (Type::Number(_), 4) => Scalar::U64,
        _ => return Err("its register has bits, but is no integer"),
    };
    let is_plain = |row: &Entry| {
        row.scaling.scale == ONE && row.ty.quantity().and_then(Scalar::bounds).is_some()
    };
    if another.is_some() || !whole.is_none_or(is_plain) {
        return Err("other rows give its register both bits and another value");
    }
    if parts
        .iter()
        .any(|(_, bits)| usize::from(bits.end()) > 8 * base.size())
    {
        return Err("a bit of its register lies past the register's width");
    }

    let mut entry = whole.unwrap_or(&rows[0]).clone();
    if whole.is_none() {
        let titles: Vec<&str> = rows.iter().map(|row| row.title.as_str()).collect();
        entry.description = titles.join(", ");
        entry.title = match titles[..] {
            [_] | [_, _] => titles.join(" and "),
            _ => format!("bits {}", entry.printed),
        };
        entry.code.clear();
    }
    (entry.ty, entry.order) = (Type::Number(base), widest.order);
    entry.location.apart.clone_from(&widest.location.apart);
    (entry.scaling, entry.limits) = (Scaling::RAW, [None; 4]);
    (entry.bits, entry.codes) = (None, Vec::new());
    entry.absorbed = rows
        .iter()
        .filter(|row| row.at != entry.at)
        .map(|row| (row.at, row.title.clone()))
        .collect();
    entry.notes = rows.iter().flat_map(|row| row.notes.clone()).collect();
    entry.is_unsure = rows.iter().any(|row| row.is_unsure);
    if rows.iter().any(|row| row.access != entry.access) {
        entry.access = Access::ReadWrite;
        entry.doubt("its bits differ in access", log);
    }
    let mut functions = rows.iter().filter_map(|row| row.write_function);
    entry.write_function = functions.next();
    if functions.any(|function| Some(function) != entry.write_function) {
        entry.write_function = None;
        entry.doubt("its bits differ in their write function", log);
    }
    if !counts_from_zero
        && parts
            .iter()
            .any(|(_, bits)| bits.shift % 8 != 0 || bits.width % 8 != 0)
    {
        entry.doubt("the table has no bit 0, and may count bits from 1", log);
    }
    entry.fields = parts
        .iter()
        .map(|&(row, bits)| field(row, bits, &mut entry, log))
        .collect();
    log.change(
        entry.at,
        "its register is a bit field, with a field for each of its rows",
    );
    Ok(entry)
}

/// What a field cannot hold of its row casts doubt on `register`.
fn field(row: &Entry, bits: Bits, register: &mut Entry, log: &Log) -> Field {
    let mut field = Field::new(bits, &row.title);
    field.description.clone_from(&row.description);
    let scalar = row
        .ty
        .quantity()
        .filter(|_| bits.width > 1)
        .unwrap_or(Scalar::U8);
    field.coding = match scalar.word() {
        word if word.starts_with("bcd") => FieldCoding::Bcd,
        word if word.starts_with("sm") => FieldCoding::SignMagnitude,
        word if word.starts_with('i') => FieldCoding::Signed,
        _ => FieldCoding::Unsigned,
    };
    let (least, greatest) = field.coding.bounds(bits.width);
    let fits = |(code, _): &(i64, String)| (0..=greatest).contains(&(*code).into());
    let Scaling { scale, offset, .. } = row.scaling;
    if bits.width == 1 {
        // A flag's codes say what 0 and 1 mean, so they stay in its description.
        let labels = row
            .codes
            .iter()
            .map(|(code, label)| format!("; {code}={label}"));
        field.description.extend(labels);
    } else if !row.codes.is_empty() && least == 0 && row.codes.iter().all(fits) {
        field.codes.clone_from(&row.codes);
    } else if scale.mantissa() == 1 && offset == ZERO && row.scaling.exponent.is_none() {
        field.scaling = row.scaling.clone();
    } else {
        register.doubt(
            &format!(
                "the field `{}` is raw, since a field cannot have its scale",
                row.title
            ),
            log,
        );
    }
    let is_limited = row.limits[..3].iter().any(Option::is_some) || !row.codes.is_empty();
    if is_limited && bits.width > 1 && field.codes.is_empty() && row.is_writable() {
        register.doubt(
            &format!(
                "the field `{}` has a range, which a field cannot hold",
                row.title
            ),
            log,
        );
    }
    field
}
