//! `bits.csv`.

use super::columns::{Column, TableKind};
use super::{Draft, Model, Row};
use crate::cell::{self, Builtin};
use crate::model::{Bitfield, Field, FieldCoding, Kind, Scalar, Word};
use crate::report::Outcome;

const BASES: [Scalar; 4] = [Scalar::U8, Scalar::U16, Scalar::U32, Scalar::U64];

pub(super) fn read<'a>(draft: &mut Draft<'a>, model: &Model<'a>) {
    for group in model.groups(TableKind::Bits, Column::Bitfield) {
        let base = group.base(&BASES);
        let mut outcome = group
            .limit(64)
            .and(base)
            .map(|_| Kind::Bitfield(draft.device.bitfields.len()));
        let base = base.unwrap_or(Scalar::U64);
        let (mut fields, mut origins) = (Vec::new(), Vec::new());
        for &row in &group.rows {
            match field(draft, row, &group.name, base) {
                Ok(field) => {
                    fields.push(field);
                    origins.push(row);
                }
                Err(reported) => outcome = Err(reported),
            }
        }
        draft.define_type(&group.name, outcome, group.rows[0], Column::Bitfield);
        if !fields.is_empty() {
            draft.device.bitfields.push(Bitfield {
                name: group.name,
                base,
                fields,
            });
            draft.origins.fields.push(origins);
        }
    }
}

fn field(draft: &mut Draft<'_>, row: &Row<'_>, bitfield: &str, base: Scalar) -> Outcome<Field> {
    let about = draft.about(row, |name| format!("{bitfield}.{name}"));
    let (shift, width) = row.required(Column::Bits, cell::bit_range)?;
    let base_bits = 8 * base.size();
    if usize::from(shift + width) > base_bits {
        let message = format!("a `{}` has bits 0 to {}", base.word(), base_bits - 1);
        return Err(row.error(
            Column::Bits,
            message,
            "count from 0, or give a wider `base` on the first row",
        ));
    }
    let active_low = row.value(Column::Active, cell::active_low).unwrap_or(false);
    if width > 1 && active_low {
        row.forbid(&[Column::Active], "a field of several bits");
    }
    let decimals = decimals(row);
    let coding = coding(draft, row, width);
    let is_enum = row.has(Column::Type) && cell::builtin(row.text(Column::Type)).is_none();
    if width == 1 || is_enum && coding.is_none() {
        let columns: &[Column] = if decimals == 0 {
            &[Column::Unit]
        } else {
            &[Column::Scale, Column::Unit]
        };
        row.forbid(columns, "a field that is not a number");
    }
    Ok(Field {
        shift,
        width,
        active_low,
        enumeration: match coding {
            Some(_) => None,
            None => enumeration(draft, row, width).ok().flatten(),
        },
        coding: coding.unwrap_or(FieldCoding::Unsigned),
        decimals,
        unit: row.exact(Column::Unit, cell::unit).unwrap_or_default(),
        alias: None,
        about: about?,
    })
}

/// The coding that `type` names. The spec's own enum of that name comes first.
fn coding(draft: &Draft<'_>, row: &Row<'_>, width: u8) -> Option<FieldCoding> {
    let name = cell::name(row.text(Column::Type)).ok();
    let name = name.filter(|name| draft.types.get(name).is_none())?;
    let coding = cell::word(&name).ok()?;
    if width == 1 {
        let message = format!("one bit cannot be `{name}`");
        row.error(Column::Type, message, "give all its bits, like `0-7`");
    }
    Some(coding)
}

fn decimals(row: &Row<'_>) -> u8 {
    match row.decimal(Column::Scale) {
        Ok(Some(scale)) if scale.mantissa() == 1 => scale.decimals(),
        Ok(Some(_)) => {
            row.error(
                Column::Scale,
                "a field's scale is 1, 0.1, 0.01 and so on",
                "leave it empty to read the raw number",
            );
            0
        }
        _ => 0,
    }
}

fn enumeration(draft: &Draft<'_>, row: &Row<'_>, width: u8) -> Outcome<Option<usize>> {
    let Some(name) = row.optional(Column::Type, cell::name)? else {
        return Ok(None);
    };
    let hint = "write an enum, `signed`, `sign_magnitude` or `bcd`, or leave it empty for a `bool` or an unsigned number";
    let not_an_enum = || {
        row.error(
            Column::Type,
            format!("`{name}` cannot be the type of this field"),
            hint,
        )
    };
    let index = match (draft.types.get(&name), cell::builtin(&name)) {
        (None, Some((_, Builtin::Scalar(Scalar::Bool)))) if width == 1 => return Ok(None),
        (None, Some(_)) => return Err(not_an_enum()),
        _ => match draft.types.find(&name, row, Column::Type, "enum", hint)? {
            Kind::Enum(index) => index,
            _ => return Err(not_an_enum()),
        },
    };
    let enumeration = &draft.device.enums[index];
    let greatest = (1_i128 << width) - 1;
    if !enumeration
        .base
        .bounds()
        .is_some_and(|(least, most)| least == 0 && most >= greatest)
    {
        let message = format!(
            "`{name}` is based on `{}`, which does not suit {width} bits",
            enumeration.base.word()
        );
        return Err(row.error(
            Column::Type,
            message,
            "give the enum an unsigned base that is at least as wide",
        ));
    }
    if let Some(variant) = enumeration
        .variants
        .iter()
        .find(|variant| i128::from(variant.value) > greatest)
    {
        let message = format!(
            "the code {} of `{name}.{}` does not fit the field",
            variant.value, variant.about.name
        );
        return Err(row.error(
            Column::Type,
            message,
            format!("these bits hold 0 to {greatest}"),
        ));
    }
    Ok(Some(index))
}
