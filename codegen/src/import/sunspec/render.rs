//! Writes a device's models as the lines of a spec.

use std::collections::{HashMap, HashSet};

use super::layout::{Model, Placed};
use super::model::{Amount, Symbol};
use super::walk::{END_ID, Map};
use crate::cell::{self, Exact};
use crate::import::naming::{identifier, tell_apart, variants};
use crate::import::scale::usual_unit;
use crate::import::tables::{
    BlockLine, CodeLine, FieldLine, RegisterLine, SettingLine, Tables, Text,
};
use crate::model::Decimal;

/// SunSpec's types of one number: their names, the spec's type, its registers, and the raw value
/// that means "not implemented".
const NUMBERS: [(&str, &str, u16, &str); 14] = [
    ("uint16 count enum16 bitfield16", "u16", 1, "0xFFFF"),
    ("uint32 enum32 bitfield32", "u32", 2, "0xFFFFFFFF"),
    ("uint64 bitfield64", "u64", 4, "0xFFFFFFFFFFFFFFFF"),
    ("int16 sunssf", "i16", 1, "0x8000"),
    ("int32", "i32", 2, "0x80000000"),
    ("int64", "i64", 4, "0x8000000000000000"),
    ("acc16", "u16", 1, "0"),
    ("acc32 ipaddr", "u32", 2, "0"),
    ("acc64", "u64", 4, "0"),
    ("raw16", "u16", 1, ""),
    (
        "float32",
        "f32",
        2,
        "0x7F800001..0x7FFFFFFF 0xFF800001..0xFFFFFFFF",
    ),
    (
        "float64",
        "f64",
        4,
        "0x7FF0000000000001..0x7FFFFFFFFFFFFFFF 0xFFF0000000000001..0xFFFFFFFFFFFFFFFF",
    ),
    ("eui48", "u64", 4, "0xFFFFFFFFFFFF 0xFFFFFFFFFFFFFFFF"),
    ("ipv6addr", "u16[8]", 8, ""),
];

/// The origin of a line that comes from no point, and so cannot be left out.
const FRAME: usize = usize::MAX;
const MARKER_ROW: &str = "sunspec_marker";
const END_ROWS: [&str; 2] = ["sunspec_end", "sunspec_end_length"];

pub(super) struct Spec<'a> {
    map: &'a Map,
    unit: Option<u8>,
    /// Each block's name and description.
    blocks: Vec<(String, String)>,
    rows: Vec<Row>,
}

/// A point with its names.
struct Row {
    placed: Placed,
    model_id: u16,
    name: String,
    code: String,
    /// Empty in a model that is not known.
    block: String,
    /// The name of its enum or bit field, which is that of its first repeat without the indexes.
    type_name: String,
    is_left_out: bool,
}

impl<'a> Spec<'a> {
    pub fn new(map: &'a Map, models: Vec<Model>, device: &str, unit: Option<u8>) -> Self {
        let labels = instance_labels(&models);
        let mut stems: Vec<String> = models.iter().map(|model| identifier(&model.name)).collect();
        stems
            .iter_mut()
            .filter(|stem| cell::builtin(stem).is_some())
            .for_each(|stem| stem.push_str("_model"));
        tell_apart(&mut stems, |index| labels[index].clone(), device);

        let (mut blocks, mut rows) = (Vec::new(), Vec::new());
        for ((model, stem), label) in models.into_iter().zip(stems).zip(labels) {
            let (first, model_id) = (rows.len(), model.header.id);
            let mut names: Vec<String> = model
                .points
                .iter()
                .map(|placed| identifier(&placed.path))
                .collect();
            tell_apart(
                &mut names,
                |index| (model.points[index].address - model.header.address).to_string(),
                "",
            );
            for (mut placed, name) in model.points.into_iter().zip(names) {
                placed.exponent = placed.exponent.map(|index| first + index);
                rows.push(Row {
                    model_id,
                    name: format!("{stem}_{name}"),
                    code: format!("{label}:{}", placed.path),
                    block: if model.is_known {
                        stem.clone()
                    } else {
                        String::new()
                    },
                    type_name: format!("{stem}_{}", identifier(&placed.kind)),
                    is_left_out: false,
                    placed,
                });
            }
            if model.is_known {
                blocks.push((stem, format!("SunSpec model {model_id}: {}", model.label)));
            }
        }
        Self {
            map,
            unit,
            blocks,
            rows,
        }
    }

    /// Makes a gap of the point that a line comes from, and returns its code. `None` if the spec
    /// cannot do without that line.
    pub fn leave_out(&mut self, origin: usize) -> Option<&str> {
        let row = self
            .rows
            .get_mut(origin)
            .filter(|row| !row.is_left_out && row.placed.expect.is_none())?;
        row.is_left_out = true;
        Some(&row.code)
    }

    pub fn tables(&self) -> Tables {
        let mut tables = Tables::default();
        let unit = self.unit.map(|unit| unit.to_string());
        let serial = unit
            .as_deref()
            .filter(|_| self.unit.is_some_and(|unit| (1..=247).contains(&unit)));
        let settings = [
            ("format", Some("2")),
            ("title", Some("SunSpec device")),
            ("unit", serial),
            ("tcp_unit", unit.as_deref()),
        ];
        for (setting, value) in settings {
            let line = value.map(|value| SettingLine {
                setting,
                value: Text::new(value),
            });
            tables.settings.extend(line.map(|line| (FRAME, line)));
        }
        for (name, description) in &self.blocks {
            let line = BlockLine {
                name: name.clone(),
                description: Text::new(description),
            };
            tables.blocks.push((FRAME, line));
        }

        let marker = frame_row(
            MARKER_ROW,
            self.map.base,
            "ascii[4]",
            Some("SunS".to_owned()),
        );
        tables.registers.push((FRAME, marker));
        let mut next = self.map.base + 2;
        let mut defined = HashSet::new();
        let is_value =
            |(_, row): &(usize, &Row)| !row.is_left_out && row.placed.point.r#type != "pad";
        for (origin, row) in self.rows.iter().enumerate().filter(is_value) {
            tables.registers.extend(gap(next, row.placed.address));
            next = row.placed.address + row.placed.point.size;
            let mut line = self.register(row);
            if !row.placed.point.symbols.is_empty()
                && let Some(base) = base(&row.placed)
            {
                if defined.insert((row.model_id, &row.type_name, &row.placed.kind)) {
                    define_type(&mut tables, origin, row, base);
                }
                line.r#type.clone_from(&row.type_name);
            }
            tables.registers.push((origin, line));
        }
        let last = self
            .map
            .models
            .last()
            .map_or(next, |last| last.address + 2 + last.length);
        tables.registers.extend(gap(next, last));
        if let Some((address, registers)) = self.map.end {
            let expected = [Some(END_ID.to_string()), None];
            for ((offset, name), expect) in (0..registers).zip(END_ROWS).zip(expected) {
                tables
                    .registers
                    .push((FRAME, frame_row(name, address + offset, "u16", expect)));
            }
        }
        tables
    }

    fn register(&self, row: &Row) -> RegisterLine {
        let Placed { point, address, .. } = &row.placed;
        let (ty, missing) = match number(&row.placed) {
            // The value that the layout rests on is always there.
            Some((ty, _)) if row.placed.expect.is_some() => (ty.to_owned(), ""),
            Some((ty, missing)) => (ty.to_owned(), missing),
            None if point.r#type == "string" => {
                (format!("ascii[{}]", 2 * u32::from(point.size)), "")
            }
            // The checks refuse this, and the point is left out with their message.
            None => (
                format!(
                    "sunspec {} of {} registers",
                    identifier(&point.r#type),
                    point.size
                ),
                "",
            ),
        };
        let exponent = row.placed.exponent.map(|index| &self.rows[index]);
        let scale = match &point.sf {
            None | Some(Amount::Fixed(0)) => Ok(None),
            Some(Amount::Fixed(power)) => Decimal::scientific(1, *power)
                .map(|scale| Some(scale.to_string()))
                .ok_or(power.to_string()),
            Some(Amount::Point(name)) => exponent
                .filter(|row| !row.is_left_out)
                .map(|row| Some(format!("10^{}", row.name)))
                .ok_or(name.clone()),
        };
        let note = match &scale {
            Err(factor) => format!(
                "The value is raw, since the device's model lacks its scale factor `{factor}`"
            ),
            Ok(_) if row.placed.is_synced => {
                "The points of its group are to be written in one request".to_owned()
            }
            Ok(_) => String::new(),
        };
        let has_unit =
            scale.is_ok() && number(&row.placed).is_some() && base(&row.placed).is_none();
        let mut description = vec![point.label.trim(), point.desc.trim()];
        description.retain(|part| !part.is_empty());
        description.dedup();
        RegisterLine {
            name: row.name.clone(),
            code: Text::new(&row.code),
            address: address.to_string(),
            r#type: ty,
            access: if point.access == "RW" { "rw" } else { "r" },
            unit: Text::new(if has_unit { unit(&point.units) } else { "" }),
            missing,
            expect: row.placed.expect.map(|value| value.to_string()),
            block: row.block.clone(),
            confidence: if scale.is_err() { "unsure" } else { "" },
            scale: scale.unwrap_or_default(),
            note: Text::new(&note),
            description: Text::new(&description.join(": ")),
            ..RegisterLine::default()
        }
    }
}

/// How codes name each model: `101`, and `101.2` for its second instance.
fn instance_labels(models: &[Model]) -> Vec<String> {
    let mut seen: HashMap<u16, usize> = HashMap::new();
    let label = |model: &Model| {
        let id = model.header.id;
        match *seen.entry(id).and_modify(|count| *count += 1).or_insert(1) {
            1 => id.to_string(),
            instance => format!("{id}.{instance}"),
        }
    };
    models.iter().map(label).collect()
}

/// The spec's type and the "not implemented" value of a point that is a number.
fn number(placed: &Placed) -> Option<(&'static str, &'static str)> {
    let point = &placed.point;
    let is_it = |(names, _, size, _): &&(&str, _, u16, _)| {
        *size == point.size && names.split(' ').any(|name| name == point.r#type)
    };
    NUMBERS
        .iter()
        .find(is_it)
        .map(|&(_, ty, _, missing)| (ty, missing))
}

/// The integer under an enum or a bit field.
fn base(placed: &Placed) -> Option<&'static str> {
    let ty = &placed.point.r#type;
    let (base, _) = number(placed)?;
    (ty.starts_with("enum") || ty.starts_with("bitfield")).then_some(base)
}

fn define_type(tables: &mut Tables, origin: usize, row: &Row, base: &'static str) {
    let mut values = HashSet::new();
    let symbols = row.placed.point.symbols.iter();
    let symbols: Vec<&Symbol> = symbols
        .filter(|symbol| values.insert(symbol.value))
        .collect();
    let names = variants(
        &symbols
            .iter()
            .map(|symbol| (symbol.value, symbol.name.clone()))
            .collect(),
    );
    for (index, (symbol, name)) in symbols.into_iter().zip(names).enumerate() {
        let (base, description) = ((index == 0).then_some(base), Text::new(&symbol.label));
        if row.placed.point.r#type.starts_with("enum") {
            let line = CodeLine {
                r#enum: row.type_name.clone(),
                base,
                value: symbol.value,
                name,
                description,
            };
            tables.codes.push((origin, line));
        } else {
            let line = FieldLine {
                bitfield: row.type_name.clone(),
                base,
                bits: symbol.value.to_string(),
                name,
                description,
                ..FieldLine::default()
            };
            tables.fields.push((origin, line));
        }
    }
}

fn unit(units: &str) -> &str {
    match units.trim() {
        "Pct" => "%",
        "mSecs" => "ms",
        "Degrees" => "°",
        "SF" | "PF" | "cos()" => "",
        other => usual_unit(other),
    }
}

/// The marker or the end marker.
fn frame_row(name: &str, address: u16, ty: &str, expect: Option<String>) -> RegisterLine {
    RegisterLine {
        name: name.to_owned(),
        address: address.to_string(),
        r#type: ty.to_owned(),
        access: "r",
        expect,
        ..RegisterLine::default()
    }
}

/// Padding, and what is left out or unknown. SunSpec lets every address of a model be read.
fn gap(first: u16, end: u16) -> Option<(usize, RegisterLine)> {
    let line = RegisterLine {
        address: first.to_string(),
        r#type: "reserved".to_owned(),
        count: Some(end.checked_sub(first).filter(|&count| count > 0)?),
        ..RegisterLine::default()
    };
    Some((FRAME, line))
}
