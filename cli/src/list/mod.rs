//! `regbus list`.

mod devices;
mod retry;

use std::path::PathBuf;

use regbus::map::{
    Backup, BlockDescriptor, Confidence, Descriptor, Encoding, Entry, Field, Kind, Scalar, Variant,
};
use serde_json::{Value, json};

use crate::device::{self, Device};
use crate::failure::Outcome;
use crate::{json, names, output, suggest};

#[derive(clap::Args)]
pub struct Args {
    #[arg(help = format!("{}. Without it, the built-in devices are listed", device::help()))]
    device: Option<PathBuf>,
    /// Which model, if the spec has several
    #[arg(long, value_name = "NAME", requires = "device")]
    model: Option<String>,
    /// Part of a name or a code; `*` stands for any text. A whole name also gives the details
    pattern: Option<String>,
    /// Print an array, with an object for each addressable value or each device
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Outcome {
    let Some(device) = args.device.clone() else {
        return output::print(match args.json {
            true => json::lines(devices::objects()),
            false => devices::table(),
        });
    };
    let device = device::Choice::new(device, args.model.clone()).load()?;
    let pattern = Pattern(suggest::fold(args.pattern.as_deref().unwrap_or_default()));
    if args.json {
        let entries = device.entries().filter(|entry| {
            pattern.matches_row(entry.descriptor()) || pattern.matches(&entry.to_string())
        });
        return output::print(json::lines(entries.map(object)));
    }

    let rows = device
        .registers
        .iter()
        .filter(|row| pattern.matches_row(row));
    let blocks = device
        .blocks
        .iter()
        .filter(|block| pattern.matches(block.name));
    let register_heading = [
        "NAME",
        "CODE",
        "TABLE",
        "ADDRESS",
        "CIP",
        "TYPE",
        "ACCESS",
        "RETRY",
        "BACKUP",
        "UNIT",
        "RANGE",
        "DEFAULT",
        "DESCRIPTION",
    ];
    let sections = [
        section(register_heading, rows.map(register_line)),
        section(["BLOCK", "DESCRIPTION"], blocks.map(block_line)),
        details(device, &pattern.0),
    ];
    let sections: Vec<_> = sections.into_iter().flatten().collect();
    if sections.is_empty() {
        let (name, typed) = (
            device::name(device),
            args.pattern.as_deref().unwrap_or_default(),
        );
        let hint = names::suggestions(device, typed);
        output::note(format_args!("nothing in {name} matches `{typed}`{hint}"));
    }
    output::print(sections.join("\n"))
}

/// The `PATTERN` argument, as `suggest::fold` gives it.
struct Pattern(String);

impl Pattern {
    fn matches(&self, name: &str) -> bool {
        let name = suggest::fold(name);
        let mut pieces = self.0.split('*');
        let rest = pieces.try_fold(name.as_str(), |rest, piece| Some(rest.split_once(piece)?.1));
        rest.is_some()
    }

    fn matches_row(&self, row: &Descriptor) -> bool {
        self.matches(row.name)
            || row.code.is_some_and(|code| self.matches(code))
            || row.is_named(&self.0)
    }
}

fn object(entry: Entry) -> Value {
    let (row, span) = (entry.descriptor(), entry.span());
    let encoding = &row.encoding;
    json!({
        "name": entry.to_string(),
        "code": row.code,
        "table": span.map(|span| span.table.to_string()),
        "address": span.map(|span| span.first),
        "count": span.map(|span| span.count()),
        "type": encoding.type_name,
        "access": row.access.to_string(),
        "scale": match entry.exponent() {
            Some(exponent) => Some(format!("10^{exponent}").into()),
            None => is_quantity(encoding).then(|| json::number(encoding.scale)),
        },
        "unit": json::text(encoding.unit),
        "min": encoding.min.map(json::number),
        "max": encoding.max.map(json::number),
        "default": row.default_at(entry.index().unwrap_or(0)).map(|raw| json::value(encoding.decode(raw))),
        "cip": entry.cip().map(|path| path.to_string()),
        "confidence": row.confidence.to_string(),
        "retry": retry::rule(row),
        "backup": backup(row),
    })
}

/// The row's `backup` cell, if it is a setting.
fn backup(row: &Descriptor) -> Option<String> {
    (row.backup != Backup::No).then(|| row.backup.to_string())
}

fn is_quantity(encoding: &Encoding) -> bool {
    encoding.kind == Kind::Number && encoding.scalar != Scalar::Bool
}

fn section<const N: usize>(
    heading: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> Option<String> {
    let rows: Vec<_> = rows.collect();
    (!rows.is_empty()).then(|| output::table(Some(heading), &rows))
}

fn cell(content: Option<impl ToString>) -> String {
    content
        .map(|content| content.to_string())
        .unwrap_or_default()
}

fn repeated(name: &str, count: Option<u16>) -> String {
    match count {
        Some(count) => format!("{name}[0-{}]", count.saturating_sub(1)),
        None => name.to_owned(),
    }
}

fn register_line(row: &Descriptor) -> [String; 13] {
    let encoding = &row.encoding;
    let (name, address) = if row.needs_index {
        (
            format!("{}[N]", row.name),
            row.span.map(|span| format!("0x{:02X}??", span.first >> 8)),
        )
    } else {
        (
            repeated(row.name, row.repeat.map(|repeat| repeat.count)),
            row.span.map(|span| {
                let halves = span
                    .without_gap(row.gap)
                    .map(|half| format!("0x{:04X}", half.first));
                Vec::from_iter(halves).join(" ")
            }),
        )
    };
    let doubt = if row.confidence == Confidence::Unsure {
        "(unsure) "
    } else {
        ""
    };
    let range = (encoding.min.is_some() || encoding.max.is_some())
        .then(|| format!("{}..{}", cell(encoding.min), cell(encoding.max)));
    // A longer default would widen the whole table. The details have it.
    let is_short = !encoding.is_array && matches!(encoding.kind, Kind::Number | Kind::Enum(_));
    [
        name,
        cell(row.code),
        cell(row.span.map(|span| span.table)),
        cell(address),
        cell(row.cip),
        encoding.type_name.to_owned(),
        row.access.to_string(),
        cell(retry::summary(row)),
        cell(backup(row)),
        encoding.unit.to_owned(),
        cell(range),
        cell(
            row.default
                .filter(|_| is_short)
                .map(|raw| encoding.decode(raw)),
        ),
        format!("{doubt}{}", row.description),
    ]
}

fn block_line(block: &BlockDescriptor) -> [String; 2] {
    [
        repeated(block.name, block.count),
        block.description.to_owned(),
    ]
}

/// What the tables leave out, for the register or the block of exactly that name.
fn details(device: Device, name: &str) -> Option<String> {
    let (name, lines) = match device.registers.iter().find(|row| row.is_named(name)) {
        Some(row) => (row.name, register_details(device, row)),
        None => {
            let block = device.blocks.iter().find(|block| block.is_named(name))?;
            let rows = block
                .fields
                .iter()
                .map(|&(_, row)| device.registers[row].name.to_owned());
            (block.name, labelled("registers", rows).collect())
        }
    };
    Some(format!("{name}\n{}", output::table(None, &lines)))
}

fn register_details(device: Device, row: &Descriptor) -> Vec<[String; 2]> {
    let encoding = &row.encoding;
    let mut lines = Vec::from_iter(match encoding.kind {
        Kind::Enum(variants) => labelled("values", variants.iter().map(code)).collect(),
        Kind::Bitfield(fields) => labelled("bits", fields.iter().map(bits)).collect(),
        _ if is_quantity(encoding) => labelled("range", [encoding.range.to_owned()]).collect(),
        _ => Vec::new(),
    });
    let defaults = row.default.iter().chain(row.repeat_defaults);
    let defaults = defaults.map(|raw| encoding.decode(raw).to_string());
    let exponent = encoding
        .exponent
        .map(|exponent| device.registers[exponent.row].name);
    let facts = [
        ("scale", cell(exponent.map(|name| format!("10^{name}")))),
        ("default", Vec::from_iter(defaults).join(" ")),
        ("retry", cell(retry::rule(row))),
        ("backup", cell(backup(row))),
        ("alone", cell(row.alone.then_some("yes"))),
        ("function", cell(row.write_function)),
        ("source", row.source.to_owned()),
        ("confidence", row.confidence.to_string()),
        ("note", row.note.to_owned()),
    ];
    for (label, fact) in facts.into_iter().filter(|(_, fact)| !fact.is_empty()) {
        lines.extend(labelled(label, [fact]));
    }
    lines
}

/// A line for each item, the first of which has the label.
fn labelled(
    label: &str,
    items: impl IntoIterator<Item = String>,
) -> impl Iterator<Item = [String; 2]> {
    let mut label = format!("  {label}");
    items
        .into_iter()
        .map(move |item| [std::mem::take(&mut label), item])
}

fn code(variant: &Variant) -> String {
    let doubt = if variant.is_unsure { " (unsure)" } else { "" };
    format!("{} = {}{doubt}", variant.code, variant.name)
}

fn bits(field: &Field) -> String {
    match field.width {
        1 if field.active_low => format!("{} = {} (active low)", field.shift, field.name),
        1 => format!("{} = {}", field.shift, field.name),
        width => format!(
            "{}-{} = {}",
            field.shift,
            field.shift + width - 1,
            field.name
        ),
    }
}
