//! Matches a header to a table's columns. An unknown column is ignored only when it is clear that
//! no value changes by that.

use heck::ToSnakeCase;

use super::columns::{Column as C, TableKind};
use crate::cell::squash;
use crate::report::{Fault, Outcome, Report};
use crate::sheet::Cell;

/// The columns that decide what is sent, with the words that other tables use for them.
const SYNONYMS: [(C, &str); 17] = [
    (
        C::Scale,
        "scale scaling factor scalefactor gain multiplier mult divisor divider resolution coefficient decimals precision sf",
    ),
    (C::Address, "address addr register reg"),
    (C::Type, "type datatype"),
    (C::Offset, "offset bias"),
    (
        C::Access,
        "access rw readwrite writable writeable readonly permission permissions",
    ),
    (C::Table, "table registertype regtype functioncode fc area"),
    (C::Order, "order byteorder wordorder endian endianness swap"),
    (C::Min, "min minimum lower range"),
    (C::Max, "max maximum upper range"),
    (C::Step, "step increment"),
    (C::Unit, "unit units uom"),
    (C::Default, "default"),
    (C::Missing, "missing nan sentinel"),
    (C::Active, "invert inverted polarity activelow"),
    (C::Count, "count repeat"),
    (C::Stride, "stride"),
    (C::Bits, "bit mask bitmask"),
];

/// The column under each title. Fails if the rows cannot be read without guessing.
pub(super) fn columns(
    kind: TableKind,
    format: u32,
    header: &[Cell<'_>],
    report: &Report,
) -> Outcome<Vec<Option<C>>> {
    let mut columns: Vec<Option<C>> = header
        .iter()
        .map(|title| {
            kind.column(&title.text, format)
                .filter(|_| !title.text.starts_with('#'))
        })
        .collect();
    let mut outcome = Ok(());
    for (index, title) in header
        .iter()
        .enumerate()
        .filter(|(_, title)| !title.text.is_empty() && !title.text.starts_with('#'))
    {
        let Some(column) = columns[index] else {
            // Reading on under the likely name finds the table's other errors in the same run.
            columns[index] = unknown(kind, format, title, &columns, report);
            continue;
        };
        if let Some(first) = columns[..index]
            .iter()
            .position(|&other| other == Some(column))
        {
            let fault = Fault::new(
                format!("there are two `{}` columns", column.name()),
                "remove or rename one",
            );
            outcome = Err(report.conflict(title.place, fault, header[first].place, "the first"));
        }
    }
    outcome.map(|()| columns)
}

/// Reports an unknown title, and gives the column that it is a misspelling of.
fn unknown(
    kind: TableKind,
    format: u32,
    title: &Cell<'_>,
    present: &[Option<C>],
    report: &Report,
) -> Option<C> {
    let text = &title.text;
    let squashed = squash(text);
    let is_absent = |column| !present.contains(&Some(column));
    let refuse = |hint: String| {
        report.error(
            title.place,
            Fault::new(format!("unknown column `{text}`"), hint),
        )
    };

    let keep = "to keep it as a remark, start its title with `#`";
    if let Some(newer) = kind.column(text, u32::MAX).map(C::since) {
        let message = format!("the column `{text}` is ignored: it takes effect in format {newer}");
        let hint = format!("set `format` to {newer} in `device.csv`; {keep}");
        report.warning(title.place, Fault::new(message, hint));
        return None;
    }
    let misspelt = kind
        .columns(format)
        .filter(|&column| is_absent(column))
        .find(|column| is_near(&squashed, column.name()));
    if let Some(column) = misspelt.filter(|_| C::titled(text).is_none()) {
        refuse(format!("did you mean `{}`?", column.name()));
        return Some(column);
    }
    let snake = text.to_snake_case();
    let means = |synonyms: &str, whole_title: bool| {
        synonyms.split(' ').any(|word| {
            word == squashed || !whole_title && snake.split('_').any(|part| part == word)
        })
    };
    // A second factor changes the value even beside a `scale` column.
    let meant = [true, false].into_iter().find_map(|whole_title| {
        SYNONYMS.iter().find(|&&(column, synonyms)| {
            (is_absent(column) || column == C::Scale && whole_title) && means(synonyms, whole_title)
        })
    });
    match meant {
        Some(&(column, _)) if kind.columns(format).any(|known| known == column) => {
            let rule = if column == C::Scale {
                " (value = raw x scale)"
            } else {
                ""
            };
            refuse(format!(
                "ignoring it could give wrong values: put it in `{}`{rule}; {keep}",
                column.name()
            ));
        }
        Some(&(column, _)) if column == C::Bits || C::titled(text).is_some() => {
            refuse(format!(
                "this table cannot apply it, and ignoring it could give wrong values; {keep}"
            ));
        }
        _ => report.warning(
            title.place,
            Fault::new(format!("the column `{text}` is ignored"), keep),
        ),
    }
    None
}

fn is_near(title: &str, column: &str) -> bool {
    let column = squash(column);
    let tolerance = if column.len() >= 6 { 2 } else { 1 };
    title.len() >= 2
        && title.len().abs_diff(column.len()) <= tolerance
        && strsim::osa_distance(title, &column) <= tolerance
}
