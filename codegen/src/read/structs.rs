//! `structs.csv`.

use super::aliases::{self, Target};
use super::columns::{Column, TableKind};
use super::models::Group;
use super::{Draft, Model, Row, bit_registers, encoding};
use crate::cell;
use crate::limits;
use crate::model::{Encoding, Kind, Member, Struct};
use crate::report::Outcome;

/// Makes the structs' names known, in the order in which [`define`] adds them.
pub(super) fn declare<'a>(draft: &mut Draft<'a>, model: &Model<'a>) -> Vec<Group<'a>> {
    let groups = model.groups(TableKind::Structs, Column::Struct);
    for (index, group) in groups.iter().enumerate() {
        draft.define_type(
            &group.name,
            Ok(Kind::Struct(index)),
            group.rows[0],
            Column::Struct,
        );
    }
    groups
}

/// A struct with an error gets the size 0, which nothing is compared with.
pub(super) fn define<'a>(draft: &mut Draft<'a>, groups: Vec<Group<'a>>) {
    for group in groups {
        let (mut members, mut origins) = (Vec::new(), Vec::new());
        let mut pieces: Vec<Outcome<Piece<'_>>> = Vec::new();
        for &row in &group.rows {
            let byte = row.required(Column::Byte, |text| {
                cell::integer(text, 0..=limits::VALUE_BYTES - 1)
            });
            if row.is_reserved() {
                pieces.push(padding(draft, row, &group.name, byte));
                continue;
            }
            pieces.push(member(draft, row, &group.name, byte).map(|member| {
                let varies = encoding::varies_in_length(&member.encoding);
                let piece = Piece {
                    row,
                    byte: member.byte,
                    size: member.encoding.size,
                    varies,
                };
                members.push(member);
                origins.push(row);
                piece
            }));
        }
        let size = pieces
            .into_iter()
            .collect::<Outcome<_>>()
            .and_then(packed_size);
        if size.is_ok() && members.is_empty() {
            group.rows[0].error(
                Column::Struct,
                format!("`{}` has only reserved bytes", group.name),
                "use the type `bytes[N]` instead",
            );
        }
        draft.device.structs.push(Struct {
            name: group.name,
            members,
            size: size.unwrap_or(0),
        });
        draft.origins.members.push(origins);
    }
    for register in &mut draft.device.registers {
        if let Kind::Struct(index) = register.encoding.kind {
            register.encoding.size = draft.device.structs[index].size;
        }
    }
}

/// The bytes of one row.
struct Piece<'a> {
    row: &'a Row<'a>,
    byte: u16,
    size: u16,
    varies: bool,
}

fn padding<'a>(
    draft: &mut Draft<'_>,
    row: &'a Row<'a>,
    owner: &str,
    byte: Outcome<u16>,
) -> Outcome<Piece<'a>> {
    draft.confidence(row, || format!("{owner}.reserved"));
    row.forbid(&Column::QUANTITIES, "a reserved row");
    row.forbid(&[Column::SameAs, Column::Via], "a reserved row");
    let size = row.optional(Column::Count, |text| {
        cell::integer(text, 1..=limits::VALUE_BYTES)
    })?;
    Ok(Piece {
        row,
        byte: byte?,
        size: size.unwrap_or(1),
        varies: false,
    })
}

fn member(
    draft: &mut Draft<'_>,
    row: &Row<'_>,
    owner: &str,
    byte: Outcome<u16>,
) -> Outcome<Member> {
    let about = draft.about(row, |name| format!("{owner}.{name}"));
    row.forbid(&[Column::Count], "a field, which can be an array instead");
    let (encoding, column) = if row.has(Column::SameAs) && !row.has(Column::Type) {
        (inherited(draft, row)?, Column::SameAs)
    } else {
        (encoding::read(draft, row)?, Column::Type)
    };
    if matches!(encoding.kind, Kind::Struct(_) | Kind::Command) {
        let message = format!("`{}` cannot be a field of a struct", encoding.type_name);
        return Err(row.error(column, message, "structs hold values and do not nest"));
    }
    if encoding.exponent.is_some() {
        let column = if row.has(Column::Scale) {
            Column::Scale
        } else {
            Column::SameAs
        };
        return Err(row.error(
            column,
            "a field of a struct cannot have an exponent in another row",
            "give the field a `type` with no `scale`, to read its raw number",
        ));
    }
    Ok(Member {
        about: about?,
        byte: byte?,
        encoding,
        alias: None,
    })
}

fn inherited(draft: &Draft<'_>, row: &Row<'_>) -> Outcome<Encoding> {
    let what = "a field that takes its type from `same_as`";
    row.forbid(&Column::QUANTITIES, what);
    row.forbid(&[Column::Unit, Column::Missing], what);
    Ok(match aliases::target(draft, row)? {
        Target::Row(index) => draft.device.registers[index].encoding.clone(),
        Target::Bit(_, field) => bit_registers::bit_encoding(draft, field),
    })
}

fn packed_size(mut pieces: Vec<Piece<'_>>) -> Outcome<u16> {
    pieces.sort_by_key(|piece| piece.byte);
    let mut end = 0;
    for (index, piece) in pieces.iter().enumerate() {
        if piece.byte != end {
            let (problem, hint) = if piece.byte < end {
                (
                    "overlaps the one before it",
                    "check the offsets and the types",
                )
            } else {
                (
                    "leaves a hole before it",
                    "fill unused bytes with a `reserved` row",
                )
            };
            return Err(piece.row.error(
                Column::Byte,
                format!("the field {problem}: the next free byte is {end}"),
                hint,
            ));
        }
        if piece.varies && index + 1 < pieces.len() {
            return Err(piece.row.error(
                Column::Type,
                "only the last field can vary in length",
                "use `ascii[N]` or `u8[N]`",
            ));
        }
        end += piece.size;
        if end > limits::VALUE_BYTES {
            return Err(piece.row.error(
                Column::Byte,
                format!("the struct is wider than {} bytes", limits::VALUE_BYTES),
                "that is the limit for a value",
            ));
        }
    }
    Ok(end)
}
