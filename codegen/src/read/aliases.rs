//! `same_as` and `via`, on registers, fields of bit fields and fields of structs.

use super::columns::Column;
use super::{Draft, Row, encoding};
use crate::cell;
use crate::model::{Alias, Encoding, Field, Kind, Register, Scalar};
use crate::report::{Outcome, nearest};

/// What a `same_as` cell names.
pub(super) enum Target<'a> {
    Row(usize),
    Bit(usize, &'a Field),
}

pub(super) fn read(draft: &mut Draft<'_>) {
    for index in 0..draft.device.registers.len() {
        let (register, origin) = (
            &draft.device.registers[index],
            draft.origins.registers[index],
        );
        if !origin.is_bit {
            draft.device.registers[index].alias =
                alias(draft, origin.row, &register.encoding, count(register));
        }
    }
    forbid_retry_of_aliases(draft);
    let bit = encoding::plain("bool", Kind::Number, Scalar::Bool);
    for (owner, rows) in draft.origins.fields.iter().enumerate() {
        for (index, row) in rows.iter().enumerate() {
            if draft.device.bitfields[owner].fields[index].width > 1 {
                row.forbid(&[Column::SameAs], "a field of several bits");
            } else {
                draft.device.bitfields[owner].fields[index].alias = alias(draft, row, &bit, None);
            }
        }
    }
    for (owner, rows) in draft.origins.members.iter().enumerate() {
        for (index, row) in rows.iter().enumerate() {
            let alias = alias(
                draft,
                row,
                &draft.device.structs[owner].members[index].encoding,
                None,
            );
            draft.device.structs[owner].members[index].alias = alias;
        }
    }
}

/// A write that acts does so under any name. So where the spec does not say otherwise, a row is
/// never retried if it shows the same register as one that is not.
fn forbid_retry_of_aliases(draft: &mut Draft<'_>) {
    let (registers, origins) = (&mut draft.device.registers, &draft.origins.registers);
    let pairs = Vec::from_iter(registers.iter().enumerate().flat_map(|(index, register)| {
        let other = match register.alias {
            Some(Alias::Same(other) | Alias::Bit(other, _)) => Some(other),
            _ => None,
        };
        other
            .into_iter()
            .flat_map(move |other| [(index, other), (other, index)])
    }));
    let may_change =
        |index: usize| !origins[index].is_bit && !origins[index].row.has(Column::Retry);
    let acts = |register: &Register| register.access.is_writable() && !register.retry;
    while let Some(&(index, _)) = pairs.iter().find(|&&(index, other)| {
        let register = &registers[index];
        may_change(index)
            && register.access.is_writable()
            && register.retry
            && acts(&registers[other])
    }) {
        registers[index].retry = false;
    }
}

fn count(register: &Register) -> Option<u16> {
    register.repeat.map(|repeat| repeat.count)
}

fn alias(
    draft: &Draft<'_>,
    row: &Row<'_>,
    encoding: &Encoding,
    repeats: Option<u16>,
) -> Option<Alias> {
    if row.has(Column::SameAs) {
        row.forbid(&[Column::Via], "a row with `same_as`");
        same_as(draft, row, encoding, repeats).ok()
    } else if row.has(Column::Via) {
        via(draft, row, encoding, repeats).ok()
    } else {
        None
    }
}

pub(super) fn target<'d>(draft: &'d Draft<'_>, row: &Row<'_>) -> Outcome<Target<'d>> {
    let text = row.text(Column::SameAs);
    let Some((word, field)) = text.split_once('.') else {
        return draft.register(text, row, Column::SameAs).map(Target::Row);
    };
    let index = draft.register(word, row, Column::SameAs)?;
    let encoding = &draft.device.registers[index].encoding;
    let (Kind::Bitfield(bitfield), None) = (encoding.kind, encoding.array) else {
        return Err(row.error(
            Column::SameAs,
            format!("`{word}` is not a bit field"),
            "name the row alone",
        ));
    };
    let name = row.required(Column::SameAs, |_| cell::name(field))?;
    let bits = || {
        draft.device.bitfields[bitfield]
            .fields
            .iter()
            .filter(|field| field.width == 1)
    };
    bits()
        .find(|field| field.about.name == name)
        .map(|field| Target::Bit(index, field))
        .ok_or_else(|| {
            let hint = match nearest(&name, bits().map(|field| field.about.name.as_str())) {
                Some(near) => format!("did you mean `{word}.{near}`?"),
                None => format!("`bits.csv` lists the fields of `{}`", encoding.type_name),
            };
            row.error(
                Column::SameAs,
                format!("`{word}` has no one-bit field `{name}`"),
                hint,
            )
        })
}

fn same_as(
    draft: &Draft<'_>,
    row: &Row<'_>,
    encoding: &Encoding,
    repeats: Option<u16>,
) -> Outcome<Alias> {
    let refuse = |message: String, hint| Err(row.error(Column::SameAs, message, hint));
    let text = row.text(Column::SameAs);
    let (index, alias) = match target(draft, row)? {
        Target::Row(index) => (index, Alias::Same(index)),
        Target::Bit(index, field) => (index, Alias::Bit(index, field.shift)),
    };
    let other = &draft.device.registers[index];
    let is_bit = matches!(alias, Alias::Bit(..));
    if other.needs_index || other.encoding.kind == Kind::Command {
        return refuse(
            format!("`{text}` holds no value of its own"),
            "name a row with a value and a whole address",
        );
    }
    if count(other).is_some() && (is_bit || count(other) != repeats) {
        return refuse(
            format!(
                "`{}` repeats, so it is not clear which one is meant",
                other.about.name
            ),
            "name a row that does not repeat, or a whole row that repeats as often",
        );
    }
    if is_bit || encoding::is_bit(&other.encoding) {
        if !encoding::is_bit(encoding) && (is_bit || encoding.size != 1) {
            return refuse(
                format!("`{text}` is one bit, and `{}` is not", encoding.type_name),
                "make this row a `bool`",
            );
        }
    } else if encoding::is_bit(encoding) {
        return refuse(
            format!("`{text}` is more than one bit"),
            "name a `bool` row, or a bit like `command_word.run`",
        );
    } else if encoding.size != other.encoding.size && encoding.size != 0 && other.encoding.size != 0
    {
        let message = format!(
            "`{text}` has {} bytes, and `{}` has {}",
            other.encoding.size, encoding.type_name, encoding.size
        );
        return refuse(
            message,
            "both hold the same raw value, so they need the same size",
        );
    }
    Ok(alias)
}

fn via(
    draft: &Draft<'_>,
    row: &Row<'_>,
    encoding: &Encoding,
    repeats: Option<u16>,
) -> Outcome<Alias> {
    let refuse = |message: String, hint| Err(row.error(Column::Via, message, hint));
    let index = draft.register(row.text(Column::Via), row, Column::Via)?;
    let pointer = &draft.device.registers[index];
    let name = &pointer.about.name;
    if pointer.encoding.type_name != "u16" || pointer.needs_index {
        return refuse(
            format!("`{name}` cannot hold an address"),
            "name a row of type `u16`",
        );
    }
    if count(pointer).is_some() && count(pointer) != repeats {
        return refuse(
            format!("`{name}` repeats, and this row does not repeat as often"),
            "repeated rows pair up by index",
        );
    }
    if !matches!(
        encoding.kind,
        Kind::Number | Kind::Enum(_) | Kind::Bitfield(_)
    ) || encoding.array.is_some()
    {
        return refuse(
            format!("`{}` cannot show another register", encoding.type_name),
            "use one number, such as a `u16`",
        );
    }
    Ok(Alias::Via(index))
}
