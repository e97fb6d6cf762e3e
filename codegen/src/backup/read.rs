//! Reads a backup's file, in any form that a spec's table may have.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;

use regbus_schema::map::{Descriptor, Encoding, Kind, Scalar, same_name};

use super::{DEVICE_ROW, END_ROW, FORMAT, FORMAT_ROW};
use crate::cell::{self, Notation, Parsed};
use crate::read::{Column, Shape};
use crate::report::{Error, Fault, Outcome, Place, Report, Warning};
use crate::sheet::{self, Cell, Sheet, Source};

/// `code` and `description` are for people, and are not read.
const COLUMNS: [Column; 5] = [
    Column::Name,
    Column::Value,
    Column::Unit,
    Column::Code,
    Column::Description,
];

/// A spreadsheet writes a number from here on with an exponent, and drops its last digits.
const ROUNDED_FROM: f64 = 1e11;

struct Row {
    name: (String, Place),
    value: (String, Place),
    unit: (String, Place),
}

/// Reads the backup of the device with that name, and returns its values in the file's order.
///
/// `find` gives the setting that a name stands for, and `parse` its value. A second line in their
/// errors is a hint.
///
/// # Errors
///
/// The error lists every problem found, each with its line and column.
pub fn read<'a, S: Display, V>(
    path: &Path,
    device: &str,
    find: impl Fn(&str) -> Result<(S, &'a Descriptor), String>,
    parse: impl Fn(S, &str) -> Result<V, String>,
) -> Result<(Vec<V>, Vec<Warning>), Error> {
    let report = Report::default();
    let bytes = sheet::load(path).map_err(Error::new)?;
    let source = Source::decode(0, path, &bytes, &report).ok();
    let rows = source
        .as_ref()
        .and_then(|source| settings(source, device, &report).ok());

    let mut seen = HashMap::new();
    let mut value = |row: &Row| {
        let (name, place) = &row.name;
        let (setting, descriptor) = find(name).map_err(|why| report.error(*place, fault(&why)))?;
        if let Some(first) = seen.insert(setting.to_string(), *place) {
            let fault = Fault::new(format!("`{setting}` is given twice"), "remove one row");
            return Err(report.conflict(*place, fault, first, "first given here"));
        }
        let (encoding, (unit, place)) = (&descriptor.encoding, &row.unit);
        check_unit(unit, encoding).map_err(|fault| report.error(*place, fault))?;
        let (text, place) = &row.value;
        let value =
            plain(text, encoding).and_then(|text| parse(setting, &text).map_err(|why| fault(&why)));
        value.map_err(|fault| report.error(*place, fault))
    };
    let values = Vec::from_iter(rows.iter().flatten().flat_map(&mut value));
    Ok((values, report.finish(source.as_slice())?))
}

fn fault(message: &str) -> Fault {
    let (message, hint) = message.split_once('\n').unwrap_or((message, ""));
    Fault::new(message, hint)
}

/// Returns the rows of the settings, if the file is a whole backup of that device.
fn settings(source: &Source, device: &str, report: &Report) -> Outcome<Vec<Row>> {
    let refuse = |what: &str, hint: &str| {
        report.error(
            None,
            Fault::new(format!("{} {what}", source.path.display()), hint),
        )
    };
    let no_backup = |lack: &str| {
        refuse(
            &format!("is no backup: it has no {lack}"),
            "`regbus backup` writes one",
        )
    };
    let sheet = Sheet::open(source, report, |title| column(title).is_some());
    let mut rows = rows(sheet.ok_or_else(|| no_backup("header"))?, source, report)?;

    let end = rows
        .iter()
        .position(|row| row.name.0.eq_ignore_ascii_case(END_ROW));
    let after_end = end.map(|end| rows.get(end + 1).map(|row| row.name.1));
    let mut take = |name: &str| {
        let index = rows
            .iter()
            .position(|row| row.name.0.eq_ignore_ascii_case(name));
        let row = index.map(|index| rows.remove(index));
        row.map(|row| row.value)
            .ok_or_else(|| no_backup(&format!("row `{name}`")))
    };
    let (format, place) = take(FORMAT_ROW)?;
    let format =
        cell::integer(&format, 1..=u32::MAX).map_err(|fault| report.error(place, fault))?;
    if format > FORMAT {
        let message =
            format!("the backup has format {format}, and this regbus reads up to {FORMAT}");
        return Err(report.error(place, Fault::new(message, "update regbus")));
    }
    let (owner, place) = take(DEVICE_ROW)?;
    if !same_name(&owner, device) {
        let message = format!("this is a backup of `{owner}`, not of `{device}`");
        return Err(report.error(place, Fault::new(message, "")));
    }
    match after_end {
        None => Err(refuse(
            &format!("was cut short: it does not end with the row `{END_ROW}`"),
            "use another copy of it",
        )),
        Some(Some(place)) => {
            let message = format!("a row follows `{END_ROW}`");
            let hint = "make that the last row: it shows that the file is whole";
            Err(report.error(place, Fault::new(message, hint)))
        }
        Some(None) if rows.len() == 1 => Err(refuse("holds no setting", "")),
        Some(None) => {
            rows.pop();
            Ok(rows)
        }
    }
}

fn column(title: &str) -> Option<Column> {
    Column::titled(title).filter(|column| COLUMNS.contains(column) && !title.starts_with('#'))
}

fn rows(sheet: Sheet<'_>, source: &Source, report: &Report) -> Outcome<Vec<Row>> {
    let columns = Vec::from_iter(sheet.header.iter().map(|title| column(&title.text)));
    for (index, title) in sheet.header.iter().enumerate() {
        let text = &title.text;
        if columns[index].is_some() && columns[..index].contains(&columns[index]) {
            let fault = Fault::new(
                format!("there are two `{text}` columns"),
                "remove or rename one",
            );
            return Err(report.error(title.place, fault));
        } else if columns[index].is_none() && !text.is_empty() && !text.starts_with('#') {
            let hint = "to keep it as a remark, start its title with `#`";
            report.warning(
                title.place,
                Fault::new(format!("the column `{text}` is ignored"), hint),
            );
        }
    }
    if !columns.contains(&Some(Column::Name)) || !columns.contains(&Some(Column::Value)) {
        let message = "this is no backup: its header lacks `name` or `value`";
        return Err(report.error(
            sheet.header[0].place,
            Fault::new(message, "`regbus backup` writes one"),
        ));
    }

    let mut shape = Shape::new(&sheet, &columns, source, report);
    let value = columns
        .iter()
        .position(|&column| column == Some(Column::Value));
    // An unquoted `12,5` leaves its `5` in the next column. There, only a unit is checked.
    let unchecked = value.filter(|value| columns.get(value + 1) != Some(&Some(Column::Unit)));
    let check_decimal_comma = |cells: &[Cell<'_>]| {
        let is_digits =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        match unchecked.and_then(|value| cells.get(value..value + 2)) {
            Some([whole, next])
                if is_digits(whole.text.trim_start_matches('-')) && is_digits(&next.text) =>
            {
                let message = format!(
                    "`{}` and `{}` may be one number with a decimal comma",
                    whole.text, next.text
                );
                let hint = "write decimals with a point, and put the column `unit` after `value`";
                Err(report.error(whole.place, Fault::new(message, hint)))
            }
            _ => Ok(()),
        }
    };
    let row = |cells: Vec<Cell<'_>>| {
        let cell = |column| {
            let position = columns.iter().position(|&other| other == Some(column));
            match position.and_then(|position| cells.get(position)) {
                Some(cell) if cell::is_empty(&cell.text) => (String::new(), cell.place),
                Some(cell) => (cell.text.to_string(), cell.place),
                None => (String::new(), cells[0].place),
            }
        };
        Row {
            name: cell(Column::Name),
            value: cell(Column::Value),
            unit: cell(Column::Unit),
        }
    };
    // Every row is checked, so that all the malformed ones are reported together.
    let rows = Vec::from_iter(sheet.map(|cells| {
        cells.and_then(|cells| {
            shape.check(&cells)?;
            check_decimal_comma(&cells)?;
            Ok(row(cells))
        })
    }));
    rows.into_iter().collect()
}

/// Another unit means another amount: the spec has changed since, or the row's cells have slipped.
fn check_unit(unit: &str, encoding: &Encoding) -> Parsed<()> {
    let message = match encoding.unit {
        own if unit.is_empty() || unit == own => return Ok(()),
        "" => format!("the unit is `{unit}`, but this setting has none"),
        own => format!("the unit is `{unit}`, but this setting is in `{own}`"),
    };
    Err(Fault::new(
        message,
        "check the value, and then correct the unit",
    ))
}

/// Rewrites a number as people and spreadsheets spell it into the one form that the runtime reads.
/// Any other value stays as it is.
fn plain(text: &str, encoding: &Encoding) -> Parsed<String> {
    if text.is_empty() {
        return Err(Fault::new(
            "the row has no value",
            "fill it in, or remove the row",
        ));
    }
    let is_number =
        encoding.kind == Kind::Number && encoding.scalar != Scalar::Bool && !encoding.is_array;
    let number = text.strip_suffix(encoding.unit).unwrap_or(text).trim_end();
    if !is_number
        || cell::is_hex(number)
        || text.starts_with(|c: char| c.is_alphabetic() || c == '[')
    {
        return Ok(text.to_owned());
    }
    if number.contains('/') {
        let message = format!("`{text}` may be a date that a spreadsheet has made of a number");
        return Err(Fault::new(message, "write the number"));
    }
    // A backup has no bare number with three decimals, so `1.500` may have come from anywhere.
    let decimal = Notation::MaybeDecimalComma.decimal(number)?;
    if number.contains(['e', 'E']) && decimal.to_f64().abs() >= ROUNDED_FROM {
        let message = format!("`{text}` may have lost digits in a spreadsheet");
        return Err(Fault::new(
            message,
            "write all of its digits, in square brackets",
        ));
    }
    Ok(decimal.to_string())
}
