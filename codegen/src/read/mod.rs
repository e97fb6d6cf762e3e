//! From tables to one [`Draft`] for each model. Reading finds what is wrong within a row and in
//! what it refers to; `check` finds what is wrong between rows.

mod addresses;
mod aliases;
mod bit_registers;
mod bits;
mod blocks;
mod columns;
mod connections;
mod draft;
mod encoding;
mod enums;
mod exceptions;
mod expect;
mod exponents;
pub(crate) mod files;
mod header;
mod layouts;
mod missing;
pub(crate) mod models;
mod presets;
mod ranges;
mod registers;
mod repeats;
mod retry;
mod row;
mod settings;
mod shape;
mod structs;
mod tables;

pub(crate) use columns::Column;
#[cfg(feature = "cli")]
pub(crate) use columns::TableKind;
pub(crate) use draft::{Draft, Origin};
pub(crate) use files::Files;
pub(crate) use models::Model;
pub(crate) use row::Row;
#[cfg(feature = "cli")]
pub(crate) use shape::Shape;
pub(crate) use tables::Tables;

/// Reads one model. Each step uses what the steps before it have defined.
pub(crate) fn draft<'a>(model: &Model<'a>) -> Draft<'a> {
    let mut draft = Draft::new(model);
    draft.read_errata(model);
    settings::read(&mut draft, model);
    enums::read(&mut draft, model);
    bits::read(&mut draft, model);
    layouts::read(&mut draft, model);
    // Rows can be of a struct's type, and a struct's fields can take their type from rows.
    let structs = structs::declare(&mut draft, model);
    registers::read(&mut draft, model);
    structs::define(&mut draft, structs);
    blocks::read(&mut draft, model);
    exponents::read(&mut draft);
    aliases::read(&mut draft);
    connections::read(&mut draft, model);
    settings::read_store(&mut draft, model);
    exceptions::read(&mut draft, model);
    draft
}
