//! Finds the tables of a sheet: one below another, or side by side.

use std::collections::HashMap;
use std::mem;
use std::ops::Range;

use super::header;
use super::log::Log;
use super::options::Options;
use super::row::{Cell, Hazard, Row, Sheet};
use super::spellings::heading_table;
use super::titles::Role;
use crate::cell::squash;
use crate::model::Table;

/// One table.
#[derive(Default)]
pub(super) struct Grid {
    /// The titles of the columns, or none without a header.
    pub titles: Vec<String>,
    pub rows: Vec<Row>,
    pub width: usize,
    pub hazard: Hazard,
}

/// The tables that have any rows.
pub(super) fn tables(sheet: Sheet, options: &Options, log: &Log) -> Vec<Grid> {
    let start = header::find(&sheet.rows, options).map(|(index, _)| index);
    match start.map(|start| sheet.rows[start].at.line) {
        None => log.assume("the table has no header"),
        Some(1) => {}
        Some(line) => log.assume(format!("the header is on line {line}, below a title")),
    }
    let parts = start.map(|start| side_by_side(&sheet.rows[start].cells, options));
    let mut grids = Vec::new();
    match parts.filter(|parts| parts.len() > 1) {
        Some(parts) => {
            for columns in parts {
                let rows = sheet.rows.iter().map(|row| slice(row, &columns));
                grids.extend(stacked(rows, start, options));
            }
        }
        None => grids = stacked(sheet.rows.into_iter(), start, options),
    }
    grids.retain(|grid| !grid.rows.is_empty());
    if grids.len() > 1 {
        log.assume(format!(
            "there are {} tables, all of one device",
            grids.len()
        ));
    }
    for grid in &mut grids {
        grid.hazard = sheet.hazard;
        grid.find_flaws();
    }
    grids
}

/// The columns of each table under this header. A table starts after an empty column, or where the
/// first title comes again.
fn side_by_side(titles: &[Cell], options: &Options) -> Vec<Range<usize>> {
    let mut parts = Vec::new();
    let mut start = 0;
    for cut in 1..titles.len() {
        let (before, title) = (&titles[cut - 1].text, &titles[cut].text);
        if !title.is_empty()
            && (before.is_empty() || *title == titles[start].text)
            && header::is_clear(&titles[start..cut], options)
            && header::is_clear(&titles[cut..], options)
        {
            parts.push(mem::replace(&mut start, cut)..cut);
        }
    }
    parts.push(start..usize::MAX);
    parts
}

fn slice(row: &Row, columns: &Range<usize>) -> Row {
    let cells = row.cells.iter().take(columns.end).skip(columns.start);
    let mut part = Row::new(row.at.line, cells.cloned().collect());
    part.at.column = columns.start;
    part.flaw.clone_from(&row.flaw);
    part.quoted_cells = row.quoted_cells;
    part
}

/// Starts a table at the row with the index `start`, and at each later header with other titles.
fn stacked(rows: impl Iterator<Item = Row>, start: Option<usize>, options: &Options) -> Vec<Grid> {
    let (mut grids, mut grid) = (Vec::new(), Grid::default());
    let mut heading: Option<Table> = None;
    let mut has_rows_since_heading = false;
    for (index, mut row) in rows.enumerate().filter(|(_, row)| !row.is_empty()) {
        let is_lone_cell = row.texts().count() == 1;
        if let Some(table) = row
            .texts()
            .next()
            .filter(|_| is_lone_cell)
            .and_then(heading_table)
        {
            (heading, has_rows_since_heading) = (Some(table), false);
        } else if start.is_some_and(|start| index < start) || grid.has_header(&row) {
            // Titles above the table and repeats of its header say nothing more.
        } else if start == Some(index) || header::is_clear(&row.cells, options) {
            heading = heading.filter(|_| !has_rows_since_heading);
            grids.push(mem::take(&mut grid));
            grid.titles = row.cells.into_iter().map(|cell| cell.text).collect();
        } else if !grid.take_subtitles(&row) {
            row.heading = heading;
            has_rows_since_heading |= !is_lone_cell;
            grid.rows.push(row);
        }
    }
    grids.push(grid);
    grids
}

impl Grid {
    fn has_header(&self, row: &Row) -> bool {
        let trimmed = |texts: Vec<String>| texts.join(",").trim_end_matches(',').to_owned();
        let titles = self.titles.iter().map(|title| squash(title));
        let texts = row.cells.iter().map(|cell| squash(&cell.text));
        !self.titles.is_empty()
            && row.flaw.is_none()
            && trimmed(titles.collect()) == trimmed(texts.collect())
    }

    /// Takes `row` as the second line of the header if it is one, such as `Min` and `Max` below
    /// `Range`.
    fn take_subtitles(&mut self, row: &Row) -> bool {
        let cells = || row.cells.iter().enumerate();
        let own = || cells().filter(|(_, cell)| !cell.text.is_empty() && !cell.is_merged);
        let is_title = |(at, cell): (usize, &Cell)| {
            at < self.titles.len() && Role::titled(&cell.text).is_some()
        };
        if !self.rows.is_empty() || own().count() < 2 || !own().all(is_title) {
            return false;
        }
        for (at, cell) in own() {
            self.titles[at].clone_from(&cell.text);
        }
        true
    }

    fn find_flaws(&mut self) {
        let widths = || {
            self.rows
                .iter()
                .filter(|row| row.flaw.is_none())
                .map(|row| row.cells.len())
        };
        let width = match self.titles.len() {
            0 => commonest(widths()).1,
            titles => titles,
        };
        let is_alone_short =
            widths().filter(|&own| own < width).count() == 1 && widths().count() > 1;
        let may_split = self.hazard == Hazard::SplitNumbers && widths().any(|own| own == width);
        let last = self.rows.last().map(|row| row.at);
        for row in self.rows.iter_mut().filter(|row| row.flaw.is_none()) {
            // Such as `0,1` without quotes, which has pushed an empty cell past the header.
            let splits_a_number = may_split
                && row.cells.len() > width
                && row
                    .cells
                    .windows(2)
                    .any(|pair| pair.iter().all(Cell::is_number));
            let spills = row
                .cells
                .iter()
                .skip(width)
                .any(|cell| !cell.text.is_empty());
            let flaw = if spills || splits_a_number {
                "it has more cells than the table has columns"
            } else if row.quoted_cells >= width.max(3) {
                "a quoted cell runs on over lines that look like rows"
            } else if is_alone_short && row.cells.len() < width && Some(row.at) == last {
                "it is shorter than the others, so the file may be cut off"
            } else {
                continue;
            };
            row.flaw = Some(flaw.to_owned());
        }
        self.width = width;
    }
}

/// How often the commonest number comes, and that number.
pub(super) fn commonest(numbers: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut counts = HashMap::new();
    for number in numbers {
        *counts.entry(number).or_insert(0) += 1;
    }
    let counts = counts.into_iter().map(|(number, count)| (count, number));
    counts.max().unwrap_or_default()
}
