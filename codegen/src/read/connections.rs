//! `connections.csv`, and the PKW channel that a connection can carry.

use super::columns::{Column, TableKind};
use super::encoding::varies_in_length;
use super::{Draft, Model, Row};
use crate::cell;
use crate::model::{Access, CipPath, Connection, Kind};
use crate::report::Outcome;

pub(super) fn read<'a>(draft: &mut Draft<'a>, model: &Model<'a>) {
    for row in model.rows(TableKind::Connections) {
        let about = draft.about(row, str::to_owned);
        let output = assembly(
            draft,
            row,
            Column::Output,
            Column::OutputSize,
            Access::ReadOnly,
        );
        let input = assembly(
            draft,
            row,
            Column::Input,
            Column::InputSize,
            Access::WriteOnly,
        );
        let configuration = row.value(Column::Configuration, |text| {
            cell::integer(text, 0..=u16::MAX)
        });
        if let (Ok(about), Ok(output), Ok(input)) = (about, output, input) {
            draft.device.connections.push(Connection {
                about,
                output,
                input,
                configuration,
            });
            draft.origins.connections.push(row);
        }
    }
    draft.device.settings.pkw = pkw(draft, model);
}

fn assembly(
    draft: &Draft<'_>,
    row: &Row<'_>,
    column: Column,
    size_column: Column,
    unfit: Access,
) -> Outcome<usize> {
    let size = row.required(size_column, |text| cell::integer(text, 0..=u16::MAX));
    let name = row.required(column, cell::name)?;
    let index = draft.register(&name, row, column)?;
    let register = &draft.device.registers[index];
    let encoding = &register.encoding;
    let refuse = |problem: &str, hint| Err(row.error(column, format!("`{name}` {problem}"), hint));
    if !matches!(
        register.cip,
        Some(CipPath {
            class: 4,
            attribute: 3,
            ..
        })
    ) || register.repeat.is_some()
    {
        return refuse(
            "is not an assembly",
            "name a row with the path `04:<instance>:03` that does not repeat",
        );
    }
    if encoding.exponent.is_some() {
        return refuse(
            "has an exponent in another row",
            "cyclic data cannot bring that: remove the `scale`",
        );
    }
    if register.access == unfit {
        return refuse(
            "has the wrong access",
            "an output assembly is writable, and an input assembly readable",
        );
    }
    let members = match encoding.kind {
        Kind::Struct(index) if encoding.size != 0 => &draft.device.structs[index].members[..],
        _ => &[],
    };
    if varies_in_length(encoding)
        || members
            .iter()
            .any(|member| varies_in_length(&member.encoding))
    {
        return refuse(
            "varies in length",
            "cyclic data has a fixed size: use `u8[N]` for bytes of unknown layout",
        );
    }
    if encoding.size != size? && encoding.size != 0 {
        let message = format!("`{name}` has {} bytes", encoding.size);
        return Err(row.error(
            size_column,
            message,
            format!(
                "check the fields of `{}` against the manual",
                encoding.type_name
            ),
        ));
    }
    Ok(index)
}

fn pkw(draft: &Draft<'_>, model: &Model<'_>) -> Option<(usize, usize)> {
    let find = |key| {
        model
            .rows(TableKind::Device)
            .find(|row| row.sets(key) && row.has(Column::Value))
    };
    let half = |row: &Row<'_>| {
        let index = draft
            .register(row.text(Column::Value), row, Column::Value)
            .ok()?;
        let register = &draft.device.registers[index];
        if register.encoding.type_name != "u16[4]" || register.repeat.is_some() {
            row.error(
                Column::Value,
                format!("`{}` cannot be half of a PKW channel", register.about.name),
                "name one row of type `u16[4]`",
            );
        }
        Some(index)
    };
    match (find("pkw_request"), find("pkw_response")) {
        (Some(request), Some(response)) => half(request).zip(half(response)),
        (Some(row), None) | (None, Some(row)) => {
            row.error(
                Column::Setting,
                "a PKW channel has two halves",
                "set both `pkw_request` and `pkw_response`",
            );
            None
        }
        (None, None) => None,
    }
}
