//! `blocks.csv`, and the `block` column of `registers.csv`.

use std::collections::HashSet;

use super::columns::{Column, TableKind};
use super::draft::Index;
use super::{Draft, Model, Origin, Row, repeats};
use crate::cell;
use crate::model::{About, Access, Block};

/// The rows that name one block, as indices into the draft's registers and gaps.
#[derive(Clone, Default)]
struct Parts {
    registers: Vec<usize>,
    gaps: Vec<usize>,
}

pub(super) fn read<'a>(draft: &mut Draft<'a>, model: &Model<'a>) {
    let mut index = Index::new();
    let mut blocks = Vec::new();
    for row in model.rows(TableKind::Blocks) {
        let Ok(about) = draft.about(row, str::to_owned) else {
            continue;
        };
        match index.define(&about.name, Ok(blocks.len()), row.place(Column::Name)) {
            Some(_) => {
                _ = row.error(
                    Column::Name,
                    format!("the block `{}` is defined twice", about.name),
                    "remove or rename one",
                )
            }
            None => blocks.push((row, about)),
        }
    }

    let block_of = |origin: &Origin<'_>| {
        let name = origin
            .row
            .value(Column::Block, cell::name)
            .filter(|_| !origin.is_bit)?;
        index
            .find(
                &name,
                origin.row,
                Column::Block,
                "block",
                "add it to `blocks.csv`",
            )
            .ok()
    };
    let mut parts = vec![Parts::default(); blocks.len()];
    for (register, origin) in draft.origins.registers.iter().enumerate() {
        if let Some(block) = block_of(origin) {
            parts[block].registers.push(register);
        }
    }
    for (position, gap) in draft.gaps.iter().enumerate() {
        if let Some(block) = block_of(&gap.origin) {
            parts[block].gaps.push(position);
        }
    }

    // A block whose rows all belong to other models is left out without a word.
    let values = model
        .tables
        .all(TableKind::Registers)
        .iter()
        .filter(|row| row.has(Column::Block) && !row.is_reserved());
    let named: HashSet<String> = values
        .filter_map(|row| cell::name(row.text(Column::Block)).ok())
        .collect();
    for ((row, about), parts) in blocks.into_iter().zip(parts) {
        if !named.contains(&about.name) {
            row.error(
                Column::Name,
                format!("the block `{}` has no rows", about.name),
                "name it in the `block` column of `registers.csv`",
            );
        } else if !parts.registers.is_empty() {
            add(draft, row, about, &parts);
        }
    }
}

fn add<'a>(draft: &mut Draft<'a>, row: &'a Row<'a>, about: About, parts: &Parts) {
    let registers = || {
        parts
            .registers
            .iter()
            .map(|&index| &draft.device.registers[index])
    };
    let spans = || {
        registers()
            .filter_map(|register| register.span)
            .chain(parts.gaps.iter().map(|&index| draft.gaps[index].span))
    };
    let ends = spans()
        .map(|span| span.first)
        .min()
        .zip(spans().map(|span| span.last).max());
    let width = ends.map(|(first, last)| (last - first).saturating_add(1));
    let repeat = repeats::read(
        row,
        width,
        registers().any(|register| register.cip.is_some()),
    )
    .ok()
    .flatten();
    let table = spans().next().map(|span| span.table);
    if repeat.is_some() && !row.has(Column::Stride) && spans().any(|span| Some(span.table) != table)
    {
        row.error(
            Column::Stride,
            "a repeated block that spans several tables needs a `stride`",
            "give the distance between two records",
        );
    }

    let prefix = format!("{}_", about.name);
    let mut fields = Vec::new();
    for &index in &parts.registers {
        let (register, origin) = (
            &mut draft.device.registers[index],
            draft.origins.registers[index],
        );
        if register.access == Access::WriteOnly {
            origin.error(
                Column::Block,
                "a row that cannot be read cannot be in a block",
                "a block is read as a whole; leave the cell empty",
            );
        }
        if repeat.is_some() {
            origin.row.forbid(
                &[Column::Count, Column::BitsAt, Column::Expect],
                "a row of a repeated block",
            );
            register.repeat = repeat;
        }
        let name = &register.about.name;
        fields.push((name.strip_prefix(&prefix).unwrap_or(name).to_owned(), index));
    }
    for &index in &parts.gaps {
        draft.gaps[index].repeat = repeat;
    }
    draft.device.blocks.push(Block {
        about,
        repeat,
        fields,
    });
    draft.origins.blocks.push(row);
}
