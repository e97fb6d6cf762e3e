//! The files of a spec, from a struct for each line.

use csv::{Reader, StringRecord, Writer, WriterBuilder};
use serde::Serialize;

use super::log::shorten;
use crate::read::{Column, TableKind};
use crate::report::Fault;

/// The text of one file.
pub(super) struct Csv {
    pub kind: TableKind,
    pub name: &'static str,
    pub text: String,
    pub columns: Vec<Column>,
    /// For each line below the header, the index of what it comes from.
    pub origins: Vec<usize>,
}

/// The lines of a spec's files, each with the index of what it comes from.
#[derive(Default)]
pub(super) struct Tables {
    pub settings: Vec<(usize, SettingLine)>,
    pub registers: Vec<(usize, RegisterLine)>,
    pub blocks: Vec<(usize, BlockLine)>,
    pub codes: Vec<(usize, CodeLine)>,
    pub fields: Vec<(usize, FieldLine)>,
}

/// A line of `registers.csv`. The fields are its columns, in their order.
#[derive(Default, Serialize)]
pub(super) struct RegisterLine {
    pub name: String,
    pub code: Text,
    pub table: &'static str,
    pub address: String,
    pub r#type: String,
    pub count: Option<u16>,
    pub access: &'static str,
    pub scale: Option<String>,
    pub offset: Option<String>,
    pub unit: Text,
    pub min: Option<String>,
    pub max: Option<String>,
    pub step: Option<String>,
    pub default: Option<String>,
    pub missing: &'static str,
    pub expect: Option<String>,
    pub order: &'static str,
    pub function: Option<u8>,
    pub block: String,
    pub confidence: &'static str,
    pub note: Text,
    pub description: Text,
}

/// A line of `enums.csv`.
#[derive(Serialize)]
pub(super) struct CodeLine {
    pub r#enum: String,
    pub base: Option<&'static str>,
    pub value: i64,
    pub name: String,
    pub description: Text,
}

/// A line of `bits.csv`.
#[derive(Default, Serialize)]
pub(super) struct FieldLine {
    pub bitfield: String,
    pub base: Option<&'static str>,
    pub bits: String,
    pub name: String,
    pub r#type: String,
    pub scale: Option<String>,
    pub unit: Text,
    pub description: Text,
}

/// A line of `blocks.csv`.
#[derive(Serialize)]
pub(super) struct BlockLine {
    pub name: String,
    pub description: Text,
}

/// A line of `device.csv`.
#[derive(Serialize)]
pub(super) struct SettingLine {
    pub setting: &'static str,
    pub value: Text,
}

/// Free text from outside, made fit for a cell.
#[derive(Default, Serialize)]
pub(super) struct Text(String);

impl Text {
    /// An apostrophe keeps a spreadsheet from running the text as a formula, and reading the spec
    /// drops it. The length is well below the limit for a cell, at four bytes each.
    pub fn new(text: &str) -> Self {
        let text = shorten(&crate::sheet::flatten(text), 800);
        Self(crate::sheet::guarded(&text))
    }
}

impl Tables {
    /// The files that have any lines, with `registers.csv` first.
    pub fn write(&self) -> Result<Vec<Csv>, Fault> {
        let files = [
            table(TableKind::Registers, "registers.csv", &self.registers),
            table(TableKind::Enums, "enums.csv", &self.codes),
            table(TableKind::Bits, "bits.csv", &self.fields),
            table(TableKind::Blocks, "blocks.csv", &self.blocks),
            table(TableKind::Device, "device.csv", &self.settings),
        ];
        let files = files.into_iter().filter_map(Result::transpose);
        files
            .collect::<csv::Result<_>>()
            .map_err(|error| Fault::new(error.to_string(), ""))
    }
}

/// Writes the lines, each given with its origin, without the optional columns that none fills.
fn table(
    kind: TableKind,
    name: &'static str,
    lines: &[(usize, impl Serialize)],
) -> csv::Result<Option<Csv>> {
    if lines.is_empty() {
        return Ok(None);
    }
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
    Ok(Some(Csv {
        kind,
        name,
        text: String::from_utf8_lossy(&text).into_owned(),
        columns,
        origins: lines.iter().map(|(index, _)| *index).collect(),
    }))
}
