//! OpenDocument's format.

use std::collections::HashSet;
use std::io::{BufReader, Cursor, Read};
use std::ops::Range;
use std::rc::Rc;

use calamine::{Dimensions, Ods, Reader};
use quick_xml::events::{BytesStart, Event};

use super::cells::{At, Budget, Cells, Problem};
use super::format::number_shown_as;
use crate::import::row::Hazard;

/// What `calamine` does not tell of a sheet.
#[derive(Default)]
struct Layout {
    merged: Vec<Dimensions>,
    percentages: HashSet<At>,
    /// The numbers that are shown as other text than the file stores, with that text.
    formatted: Vec<(At, f64, Rc<str>)>,
    /// The rows and columns up to the last filled cell.
    size: (usize, usize),
}

pub(super) fn sheets<'a>(
    bytes: &[u8],
    content: impl Read,
    budget: &'a Budget,
) -> Result<Vec<Cells<'a>>, Problem> {
    let layouts = layouts(content)?;
    let mut book = Ods::new(Cursor::new(bytes))?;
    let mut sheets = Vec::new();
    for (name, layout) in book.sheet_names().iter().zip(layouts) {
        let mut cells = Cells::new(name, Hazard::None, budget);
        let format = |at| {
            if layout.percentages.contains(&at) {
                "0%"
            } else {
                ""
            }
        };
        cells.add_range(&book.worksheet_range(name)?, format)?;
        for (at, value, shown) in &layout.formatted {
            cells.insert(*at, number_shown_as(*value, shown))?;
        }
        for area in layout.merged {
            cells.merge(area)?;
        }
        sheets.push(cells);
    }
    Ok(sheets)
}

/// Also refuses repeats that are too large, before `calamine` expands them.
fn layouts(content: impl Read) -> Result<Vec<Layout>, Problem> {
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(content));
    xml.config_mut().expand_empty_elements = true;
    let (mut layouts, mut buffer) = (Vec::<Layout>::new(), Vec::new());
    let budget = Budget::default();
    let (mut rows, mut columns) = (0..0_u32, 0..0_u32);
    // The number in the open cell, and the text that is shown for it.
    let (mut number, mut shown) = (None::<f64>, String::new());
    loop {
        buffer.clear();
        let before = xml.buffer_position();
        let event = xml.read_event_into(&mut buffer)?;
        let length = (xml.buffer_position() - before) as usize;
        let repeats = rows.len().saturating_mul(columns.len());
        let tag = match event {
            Event::Eof => return Ok(layouts),
            Event::Start(tag) => tag,
            Event::Text(text) if !text.trim().is_empty() => {
                budget.spend(0, length.saturating_mul(repeats))?;
                shown += &text;
                continue;
            }
            Event::End(tag) if matches!(tag.name().as_ref(), "table:table-cell") => {
                let value = number.take().filter(|value| shown != value.to_string());
                if let Some((value, layout)) = value.zip(layouts.last_mut()) {
                    let shown = Rc::<str>::from(&*shown);
                    let cells = repeated(&rows, &columns).map(|at| (at, value, shown.clone()));
                    layout.formatted.extend(cells);
                }
                continue;
            }
            Event::End(tag) if matches!(tag.name().as_ref(), "office:annotation") => {
                shown.clear();
                continue;
            }
            _ => continue,
        };
        let next = |end: u32, key| end..end.saturating_add(count(&tag, key));
        match (tag.name().as_ref(), layouts.last_mut()) {
            ("table:table", _) => {
                layouts.push(Layout::default());
                (rows, number) = (0..0, None);
            }
            ("table:table-row", _) => {
                (rows, columns) = (next(rows.end, "table:number-rows-repeated"), 0..0);
                number = None;
            }
            ("text:s", _) => {
                budget.spend(0, repeats.saturating_mul(count(&tag, "text:c") as usize))?
            }
            ("table:table-cell" | "table:covered-table-cell", Some(layout)) => {
                columns = next(columns.end, "table:number-columns-repeated");
                (number, shown) = (None, String::new());
                let is_filled = tag.attributes().flatten().any(|attribute| {
                    let key: &str = attribute.key.as_ref();
                    key.starts_with("office:") || key == "table:formula"
                });
                if !is_filled {
                    continue;
                }
                let (height, width) = layout.size;
                layout.size = (rows.end as usize, width.max(columns.end as usize));
                let area = layout.size.0.saturating_mul(layout.size.1);
                let text = attribute(&tag, "office:string-value").map_or(0, |text| text.len());
                let bytes = text
                    .saturating_mul(rows.len())
                    .saturating_mul(columns.len());
                budget.spend(area.saturating_sub(height * width), bytes)?;

                match attribute(&tag, "office:value-type").as_deref() {
                    Some("percentage") => layout.percentages.extend(repeated(&rows, &columns)),
                    Some("float") => {
                        number = attribute(&tag, "office:value").and_then(|text| text.parse().ok());
                    }
                    _ => {}
                }
                let below = count(&tag, "table:number-rows-spanned").saturating_sub(1);
                if below > 0 {
                    let last = rows.start.saturating_add(below);
                    let area = |column| Dimensions::new((rows.start, column), (last, column));
                    layout.merged.extend(columns.clone().map(area));
                }
            }
            _ => {}
        }
    }
}

/// Where a cell stands, with its repeats.
fn repeated(rows: &Range<u32>, columns: &Range<u32>) -> impl Iterator<Item = At> {
    (rows.clone()).flat_map(|row| columns.clone().map(move |column| (row, column)))
}

fn attribute(tag: &BytesStart<'_>, key: &str) -> Option<String> {
    Some(tag.try_get_attribute(key).ok()??.value.into_owned())
}

/// A number of repeats, which is 1 unless the tag says otherwise.
fn count(tag: &BytesStart<'_>, key: &str) -> u32 {
    attribute(tag, key).map_or(1, |text| text.parse().unwrap_or(u32::MAX))
}
