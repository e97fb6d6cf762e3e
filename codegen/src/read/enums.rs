//! `enums.csv`.

use std::collections::HashMap;

use super::columns::{Column, TableKind};
use super::{Draft, Model};
use crate::cell;
use crate::limits;
use crate::model::{Enum, Kind, Scalar, Variant};
use crate::report::Fault;

const BASES: [Scalar; 7] = [
    Scalar::Bool,
    Scalar::U8,
    Scalar::I8,
    Scalar::U16,
    Scalar::I16,
    Scalar::U32,
    Scalar::I32,
];

pub(super) fn read<'a>(draft: &mut Draft<'a>, model: &Model<'a>) {
    for group in model.groups(TableKind::Enums, Column::Enum) {
        let base = group.base(&BASES);
        let (least, greatest) = base
            .ok()
            .and_then(Scalar::bounds)
            .unwrap_or((i32::MIN.into(), u32::MAX.into()));
        let mut outcome = group
            .limit(limits::CODES)
            .and(base)
            .map(|_| Kind::Enum(draft.device.enums.len()));
        let (mut variants, mut origins) = (Vec::new(), Vec::new());
        let mut places = HashMap::new();
        for &row in &group.rows {
            let about = draft.about(row, |name| format!("{}.{name}", group.name));
            let value = row.required(Column::Value, |text| {
                cell::integer(text, least as i64..=greatest as i64)
            });
            match (about, value) {
                (Ok(about), Ok(value)) => {
                    if let Some(first) = places.insert(value, row.place(Column::Value)) {
                        let hint = "a code has one name; others can go in `former_names`";
                        let fault = Fault::new(
                            format!("`{}` has the code {value} twice", group.name),
                            hint,
                        );
                        row.report()
                            .conflict(row.place(Column::Value), fault, first, "also here");
                    }
                    variants.push(Variant { about, value });
                    origins.push(row);
                }
                (Err(reported), _) | (_, Err(reported)) => outcome = Err(reported),
            }
        }
        draft.define_type(&group.name, outcome, group.rows[0], Column::Enum);
        if !variants.is_empty() {
            draft.device.enums.push(Enum {
                name: group.name,
                base: base.unwrap_or(Scalar::U16),
                variants,
            });
            draft.origins.variants.push(origins);
        }
    }
}
