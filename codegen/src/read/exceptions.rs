//! `exceptions.csv`.

use std::collections::HashMap;

use super::columns::{Column, TableKind};
use super::{Draft, Model};
use crate::cell::{self};
use crate::model::{Cause, Exception};
use crate::report::Fault;

pub(super) fn read(draft: &mut Draft<'_>, model: &Model<'_>) {
    let (mut codes, mut causes) = (HashMap::new(), HashMap::new());
    for row in model.rows(TableKind::Exceptions) {
        let about = draft.about(row, |name| format!("exception {name}"));
        let code = row.required(Column::Code, |text| cell::integer(text, 1..=u8::MAX));
        let is_pkw = row.optional(Column::Protocol, |text| {
            cell::choice(text, "protocol", &[("modbus", false), ("pkw", true)])
        });
        let raised_for = row
            .value(Column::RaisedFor, |text| {
                cell::list(text, cell::word::<Cause>)
            })
            .unwrap_or_default();
        let (Ok(about), Ok(code), Ok(is_pkw)) = (about, code, is_pkw) else {
            continue;
        };
        let is_pkw = is_pkw.unwrap_or(false);

        let place = row.place(Column::Code);
        if let Some(first) = codes.insert((is_pkw, code), place) {
            let fault = Fault::new(
                format!("the exception code {code} is listed twice"),
                "remove one row",
            );
            row.report().conflict(place, fault, first, "also here");
        }
        let place = row.place(Column::RaisedFor);
        for &cause in &raised_for {
            if let Some(first) = causes.insert((is_pkw, cause as u8), place) {
                let fault = Fault::new(
                    "a cause is listed twice",
                    "the simulator answers each cause with one code",
                );
                row.report().conflict(place, fault, first, "also here");
            }
        }
        draft.device.exceptions.push(Exception {
            about,
            code,
            is_pkw,
            raised_for,
        });
    }
}
