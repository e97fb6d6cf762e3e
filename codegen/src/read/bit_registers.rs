//! `bits_at`: the coils or discrete inputs that show the bits of a register.

use std::iter;

use super::columns::Column;
use super::draft::Gap;
use super::{Draft, Origin, addresses, encoding, retry};
use crate::cell;
use crate::limits;
use crate::model::{
    About, Access, Alias, Backup, Confidence, Encoding, Field, Kind, Order, Register, Scalar, Span,
    Table,
};

/// Adds the bits of the register at `index`, if its row asks for that.
pub(super) fn read(draft: &mut Draft<'_>, index: usize) {
    let row = draft.origins.registers[index].row;
    let Some((table, first)) = row.value(Column::BitsAt, cell::bits_at) else {
        return;
    };
    let word = draft.device.registers[index].clone();
    let (Kind::Bitfield(bitfield), None) = (word.encoding.kind, word.encoding.array) else {
        return row.forbid(&[Column::BitsAt], "a row that is not one bit field");
    };
    if word.repeat.is_some() {
        return row.forbid(&[Column::BitsAt], "a repeated row");
    }
    let bits = 8 * word.encoding.size;
    let Ok(span) = addresses::span(row, Column::BitsAt, table, first, bits) else {
        return;
    };
    draft.device.registers[index].bits_at = Some(span);
    if draft.device.registers.len() + draft.gaps.len() > limits::VALUES {
        // The check of sizes reports this.
        return;
    }
    let access = if table == Table::Discrete {
        Access::ReadOnly
    } else {
        word.access
    };
    let origin = Origin { row, is_bit: true };
    for bit in 0..bits {
        let span = Span {
            table,
            first: first + bit,
            last: first + bit,
        };
        let fields = &draft.device.bitfields[bitfield].fields;
        let Some(field) = fields
            .iter()
            .find(|field| field.width == 1 && u16::from(field.shift) == bit)
        else {
            if access != Access::WriteOnly {
                draft.gaps.push(Gap {
                    span,
                    repeat: None,
                    origin,
                });
            }
            continue;
        };
        let register = Register {
            about: about(&word.about, &field.about),
            code: None,
            access,
            encoding: bit_encoding(draft, field),
            span: Some(span),
            needs_index: false,
            order: Order::Abcd,
            cip: None,
            repeat: None,
            retry: word.retry,
            retry_only: match access {
                Access::ReadOnly => Vec::new(),
                _ => retry::of_bit(&word, &draft.device.bitfields[bitfield], field),
            },
            expect: None,
            backup: Backup::No,
            alone: false,
            gap: 0,
            write_function: None,
            function: None,
            payload: None,
            alias: Some(Alias::Bit(index, field.shift)),
            bits_at: None,
            topic: word.topic.clone(),
        };
        draft.add_register(register, origin);
    }
}

pub(super) fn bit_encoding(draft: &Draft<'_>, field: &Field) -> Encoding {
    let encoding = match field
        .enumeration
        .map(|index| (index, &draft.device.enums[index]))
    {
        Some((index, enumeration)) if enumeration.base == Scalar::Bool => {
            encoding::plain(&enumeration.name, Kind::Enum(index), Scalar::Bool)
        }
        _ => encoding::plain("bool", Kind::Number, Scalar::Bool),
    };
    Encoding {
        active_low: field.active_low,
        ..encoding
    }
}

/// A bit is as doubtful as the more doubtful of its word and its field.
fn about(word: &About, field: &About) -> About {
    let doubt = |about: &About| {
        [Confidence::Corrected, Confidence::Unsure]
            .iter()
            .position(|&level| level == about.confidence)
    };
    let weaker = if doubt(word) > doubt(field) {
        word
    } else {
        field
    };
    let all_names = |about: &'_ About| {
        iter::once(&about.name)
            .chain(&about.former_names)
            .cloned()
            .collect::<Vec<_>>()
    };
    let field_names = all_names(field);
    let mut names: Vec<String> = all_names(word)
        .iter()
        .flat_map(|word| {
            field_names
                .iter()
                .map(move |field| format!("{word}_{field}"))
        })
        .collect();
    About {
        name: names.remove(0),
        former_names: names,
        description: field.description.clone(),
        source: if field.source.is_empty() {
            &word.source
        } else {
            &field.source
        }
        .clone(),
        confidence: weaker.confidence,
        note: weaker.note.clone(),
    }
}
