//! `device.csv`.

use std::collections::HashMap;
use std::fmt::Display;
use std::ops::RangeInclusive;

use regbus_schema::map::Dialect;

use super::columns::{Column, TableKind};
use super::{Draft, Model, Row};
use crate::cell::{self, Exact, Notation, Parsed};
use crate::model::{Decimal, Kind, Settings};
use crate::report::{Fault, nearest};

#[rustfmt::skip]
const KEYS: [&str; 32] = [
    "format", "name", "models", "title", "manual", "functions", "register_bytes", "max_read",
    "max_write", "max_read_bits", "max_write_bits", "pad_coil_bytes", "frame_gap", "units",
    "broadcast", "unit", "tcp_unit", "baud", "parity", "stop_bits", "exception_replies",
    "undefined_fill", "max_connections", "min_rpi", "max_rpi", "pkw_request", "pkw_response",
    "data_bits", "connect_delay", "pause", "busy_pause", "store",
];

/// The row of each setting that a model gives.
struct Given<'a>(HashMap<&'static str, &'a Row<'a>>);

impl<'a> Given<'a> {
    fn collect(draft: &mut Draft<'_>, model: &Model<'a>) -> Self {
        let mut rows = HashMap::new();
        for row in model.rows(TableKind::Device) {
            let Ok(key) = row.required(Column::Setting, key) else {
                continue;
            };
            draft.confidence(row, || key.to_owned());
            if matches!(key, "format" | "name" | "models") {
                row.forbid(&[Column::Models], &format!("the setting `{key}`"));
            }
            if let Some(first) = rows.insert(key, row) {
                let fault = Fault::new(
                    format!("`{key}` is set twice"),
                    "remove one row, or give each its `models`",
                );
                row.report().conflict(
                    row.place(Column::Setting),
                    fault,
                    first.place(Column::Setting),
                    "first set here",
                );
            }
        }
        Self(rows)
    }

    fn get<T>(&self, key: &str, parse: impl FnOnce(&str) -> Parsed<T>) -> Option<T> {
        self.0.get(key)?.value(Column::Value, parse)
    }

    fn number<T>(&self, key: &str, range: RangeInclusive<T>) -> Option<T>
    where
        T: TryFrom<i128> + PartialOrd + Display,
    {
        self.get(key, |text| cell::integer(text, range))
    }

    /// Blames the first of `keys` that is given.
    fn error(&self, keys: &[&str], message: String, hint: &str) {
        if let Some(row) = keys.iter().find_map(|key| self.0.get(key)) {
            row.error(Column::Value, message, hint);
        }
    }
}

pub(super) fn read(draft: &mut Draft<'_>, model: &Model<'_>) {
    let given = Given::collect(draft, model);
    let text = |key| given.get(key, |text| Ok(text.to_owned()));
    draft.device.title = text("title").unwrap_or_else(|| model.name.clone());
    draft.device.manual = text("manual").unwrap_or_default();

    let standard = Settings::standard();
    let register_bytes = given.get("register_bytes", |text| {
        cell::choice(text, "width", &[("2", 2), ("4", 4)])
    });
    let register_bytes: u8 = register_bytes.unwrap_or(standard.dialect.register_bytes);
    let in_frame = |key, two_byte_registers: u16| {
        let most = two_byte_registers * 2 / u16::from(register_bytes);
        given.number(key, 1..=most).unwrap_or(most)
    };
    let at_most = |key, most| given.number(key, 1..=most).unwrap_or(most);
    let (first_unit, last_unit) = given
        .get("units", units)
        .unwrap_or((standard.dialect.first_unit, standard.dialect.last_unit));
    let unit = given
        .number("unit", first_unit..=last_unit)
        .unwrap_or(standard.unit.clamp(first_unit, last_unit));
    let greatest_fill = u32::MAX >> (32 - 8 * register_bytes);
    let delay = |key| given.get(key, delay).unwrap_or(0);
    let dialect = Dialect {
        functions: given
            .get("functions", functions)
            .unwrap_or(standard.dialect.functions),
        register_bytes,
        max_read: in_frame("max_read", standard.dialect.max_read),
        max_write: in_frame("max_write", standard.dialect.max_write),
        max_read_bits: at_most("max_read_bits", standard.dialect.max_read_bits),
        max_write_bits: at_most("max_write_bits", standard.dialect.max_write_bits),
        pad_coil_bytes: given
            .get("pad_coil_bytes", cell::yes_no)
            .unwrap_or(standard.dialect.pad_coil_bytes),
        frame_gap_tenths: given
            .get("frame_gap", frame_gap)
            .unwrap_or(standard.dialect.frame_gap_tenths),
        first_unit,
        last_unit,
        broadcast: given
            .get("broadcast", broadcast)
            .unwrap_or(standard.dialect.broadcast),
        exception_replies: given
            .get("exception_replies", cell::yes_no)
            .unwrap_or(standard.dialect.exception_replies),
        undefined_fill: given.number("undefined_fill", 0..=greatest_fill),
        connect_delay_ms: delay("connect_delay"),
        pause_ms: delay("pause"),
        busy_pause_ms: delay("busy_pause"),
        ..standard.dialect
    };
    let settings = Settings {
        dialect,
        unit,
        tcp_unit: given.number("tcp_unit", 0..=u8::MAX).unwrap_or(unit),
        baud: given
            .number("baud", 50..=100_000_000)
            .unwrap_or(standard.baud),
        data_bits: given
            .number("data_bits", 7..=8)
            .unwrap_or(standard.data_bits),
        parity: given.get("parity", cell::word).unwrap_or(standard.parity),
        stop_bits: given
            .number("stop_bits", 1..=2)
            .unwrap_or(standard.stop_bits),
        max_connections: given
            .number("max_connections", 1..=u16::MAX)
            .unwrap_or(standard.max_connections),
        // A packet interval is sent as 32 bits of microseconds.
        min_rpi_ms: given
            .number("min_rpi", 1..=u32::MAX / 1000)
            .unwrap_or(standard.min_rpi_ms),
        max_rpi_ms: given
            .number("max_rpi", 1..=u32::MAX / 1000)
            .unwrap_or(standard.max_rpi_ms),
        pkw: None,
        store: None,
    };
    if let Some(id) = dialect
        .broadcast
        .filter(|id| (first_unit..=last_unit).contains(id))
    {
        let message = format!("the broadcast id {id} is also a unit's id");
        given.error(
            &["broadcast", "units"],
            message,
            "change `units`, or `broadcast`, which can be `none`",
        );
    }
    if settings.min_rpi_ms > settings.max_rpi_ms {
        let message = format!(
            "`min_rpi` is above `max_rpi`, which is {}",
            settings.max_rpi_ms
        );
        given.error(&["min_rpi", "max_rpi"], message, "both are in milliseconds");
    }
    draft.device.settings = settings;
}

/// Reads `store`, which names a row and so has to wait for the registers.
pub(super) fn read_store(draft: &mut Draft<'_>, model: &Model<'_>) {
    let mut rows = model.rows(TableKind::Device);
    let Some(row) = rows.find(|row| row.sets("store") && row.has(Column::Value)) else {
        return;
    };
    let Ok(index) = draft.register(row.text(Column::Value), row, Column::Value) else {
        return;
    };
    let command = &draft.device.registers[index];
    if command.encoding.kind != Kind::Command || command.repeat.is_some() || command.needs_index {
        row.error(
            Column::Value,
            format!("`{}` cannot store the settings", command.about.name),
            "name one row of type `command`, whose `payload` is the value that stores",
        );
    }
    draft.device.settings.store = Some(index);
}

fn key(text: &str) -> Parsed<&'static str> {
    let word = cell::squash(text);
    KEYS.into_iter()
        .find(|key| cell::squash(key) == word)
        .ok_or_else(|| {
            let hint = match nearest(&text.to_lowercase(), KEYS) {
                Some(key) => format!("did you mean `{key}`?"),
                None => format!("the settings are {}", KEYS.join(", ")),
            };
            Fault::new(format!("unknown setting `{text}`"), hint)
        })
}

fn functions(text: &str) -> Parsed<u32> {
    let functions = cell::list(text, |word| match cell::integer(word, 1..=127)? {
        function @ (1..=6 | 8 | 15 | 16 | 23) => Ok(function),
        other => Err(Fault::new(
            format!("function {other} cannot be listed here"),
            "list any of 1 2 3 4 5 6 8 15 16 23, in decimal; a vendor's function goes on its row",
        )),
    })?;
    Ok(functions
        .iter()
        .fold(0, |bits, function: &u8| bits | 1 << function))
}

fn frame_gap(text: &str) -> Parsed<u8> {
    let tenths = Notation::DecimalPoint
        .decimal(text)?
        .in_steps_of(Decimal::new(1, 1));
    tenths
        .and_then(|tenths| u8::try_from(tenths).ok())
        .filter(|&tenths| tenths >= 10)
        .ok_or_else(|| {
            Fault::new(
                format!("`{text}` is not a frame gap"),
                "write 1 to 25.5 characters, with at most one decimal",
            )
        })
}

fn delay(text: &str) -> Parsed<u16> {
    let longest = Dialect::LONGEST_DELAY_MS;
    cell::integer(text, 0..=longest).map_err(|_| {
        Fault::new(
            format!("`{text}` is not a delay"),
            format!("write whole milliseconds with no unit, from 0 to {longest}"),
        )
    })
}

fn units(text: &str) -> Parsed<(u8, u8)> {
    let (first, last) = cell::ends(text);
    let first = cell::integer(first, 0..=u8::MAX)?;
    Ok((first, cell::integer(last, first..=u8::MAX)?))
}

fn broadcast(text: &str) -> Parsed<Option<u8>> {
    if text.eq_ignore_ascii_case("none") {
        Ok(None)
    } else {
        cell::integer(text, 0..=u8::MAX).map(Some)
    }
}
