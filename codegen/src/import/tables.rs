//! Writes entries as the tables of a spec, one line each.

use csv::{Reader, StringRecord, Writer, WriterBuilder};
use serde::Serialize;

use super::entry::Entry;
use super::log::shorten;
use super::naming;
use super::scale::{ONE, ZERO};
use super::types::Type;
use crate::cell;
use crate::model::{Decimal, Order, Word};
use crate::read::{Column, TableKind};

/// The text of one file.
pub(super) struct Csv {
    pub kind: TableKind,
    pub name: &'static str,
    pub text: String,
    pub columns: Vec<Column>,
    /// For each line below the header, the entry that it comes from.
    pub entries: Vec<usize>,
}

/// A line of `registers.csv`. The fields are its columns, in their order.
#[derive(Serialize)]
struct RegisterLine<'a> {
    name: &'a str,
    code: Option<String>,
    table: &'static str,
    address: String,
    r#type: String,
    count: Option<u16>,
    access: Option<&'static str>,
    scale: Option<String>,
    offset: Option<String>,
    unit: String,
    min: Option<String>,
    max: Option<String>,
    step: Option<String>,
    default: Option<String>,
    order: Option<&'static str>,
    confidence: Option<&'static str>,
    note: Option<String>,
    description: Option<String>,
}

/// A line of `enums.csv`.
#[derive(Serialize)]
struct CodeLine {
    r#enum: String,
    base: Option<&'static str>,
    value: i64,
    name: String,
    description: String,
}

/// `registers.csv`, and then `enums.csv` if there are any codes.
pub(super) fn write(entries: &[Entry]) -> csv::Result<Vec<Csv>> {
    let registers = entries.iter().map(register).enumerate().collect();
    let codes: Vec<(usize, CodeLine)> = entries
        .iter()
        .enumerate()
        .flat_map(|(index, entry)| codes(entry).into_iter().map(move |line| (index, line)))
        .collect();
    let mut tables = vec![table(TableKind::Registers, "registers.csv", registers)?];
    if !codes.is_empty() {
        tables.push(table(TableKind::Enums, "enums.csv", codes)?);
    }
    Ok(tables)
}

fn register(entry: &Entry) -> RegisterLine<'_> {
    let (ty, count) = match entry.ty {
        Type::Number(_) if !entry.codes.is_empty() => (enum_name(entry), None),
        Type::Number(scalar) => (scalar.word().to_owned(), None),
        Type::Array(scalar, length) => (format!("{}[{length}]", scalar.word()), None),
        Type::Text(characters) => (format!("ascii[{characters}]"), None),
        Type::Reserved(count) => ("reserved".to_owned(), Some(count)),
    };
    let is_value = count.is_none();
    let address = match entry.location.address {
        // In decimal, these would be taken for references like 40001.
        address if entry.location.is_hex || (30_001..=49_999).contains(&address) => {
            format!("0x{address:04X}")
        }
        address => address.to_string(),
    };
    let unless = |value: Decimal, usual| (value != usual).then(|| value.to_string());
    let [min, max, step, default] = entry
        .limits
        .map(|limit| limit.map(|limit| limit.to_string()));
    let prose = |text: &str| is_value.then(|| guarded(text));
    RegisterLine {
        name: &entry.name,
        code: prose(&entry.code),
        table: entry.location.table.word(),
        address,
        r#type: ty,
        count,
        access: is_value.then(|| entry.access.word()),
        scale: unless(entry.scaling.scale, ONE),
        offset: unless(entry.scaling.offset, ZERO),
        unit: guarded(&entry.scaling.unit),
        min,
        max,
        step,
        default,
        order: (entry.order != Order::Abcd).then(|| entry.order.word()),
        confidence: entry.is_unsure.then_some("unsure"),
        note: prose(&shorten(&entry.notes.join("; "), 800)),
        description: prose(&entry.description),
    }
}

/// The register's own name, unless that spells a built-in type.
fn enum_name(entry: &Entry) -> String {
    match cell::builtin(&entry.name) {
        Some(_) => format!("{}_code_{}", entry.name, entry.location.address),
        None => entry.name.clone(),
    }
}

fn codes(entry: &Entry) -> Vec<CodeLine> {
    let Type::Number(scalar) = entry.ty else {
        return Vec::new();
    };
    let named = entry.codes.iter().zip(naming::variants(&entry.codes));
    let lines = named
        .enumerate()
        .map(|(index, ((value, label), name))| CodeLine {
            r#enum: enum_name(entry),
            base: (index == 0).then(|| scalar.word()),
            value: *value,
            name,
            description: guarded(&shorten(label, 800)),
        });
    lines.collect()
}

/// Keeps a spreadsheet from running text as a formula. Reading the spec drops the apostrophe.
fn guarded(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@']) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

/// Writes the lines, each given with its entry, without the optional columns that none fills.
fn table(
    kind: TableKind,
    name: &'static str,
    lines: Vec<(usize, impl Serialize)>,
) -> csv::Result<Csv> {
    let mut full = Vec::new();
    let mut writer = Writer::from_writer(&mut full);
    lines
        .iter()
        .try_for_each(|(_, line)| writer.serialize(line))?;
    drop(writer);
    let mut reader = Reader::from_reader(&full[..]);
    let records: Vec<StringRecord> = reader.records().collect::<Result<_, _>>()?;
    let titles = reader.headers()?.iter().enumerate();
    let (positions, columns): (Vec<usize>, Vec<Column>) = titles
        .filter_map(|(at, title)| Some((at, Column::titled(title)?)))
        .filter(|(at, column)| {
            kind.required().contains(column) || records.iter().any(|line| !line[*at].is_empty())
        })
        .unzip();

    let mut text = Vec::new();
    // This quotes the cells with a semicolon, at which some spreadsheets would split them.
    let mut writer = WriterBuilder::new()
        .comment(Some(b';'))
        .from_writer(&mut text);
    writer.write_record(columns.iter().map(|column| column.name()))?;
    for record in &records {
        writer.write_record(positions.iter().map(|&at| &record[at]))?;
    }
    drop(writer);
    Ok(Csv {
        kind,
        name,
        text: String::from_utf8_lossy(&text).into_owned(),
        columns,
        entries: lines.iter().map(|(index, _)| *index).collect(),
    })
}
