//! Notices rows whose cells are not under the titles that they were meant for.

use super::columns::Column;
use crate::limits;
use crate::report::{Fault, Outcome, Place, Report};
use crate::sheet::{Cell, Sheet, Source};

pub(crate) struct Shape<'a> {
    source: &'a Source,
    report: &'a Report,
    columns: &'a [Option<Column>],
    separator: u8,
    /// Columns up to the last one with a title.
    width: usize,
    untitled: Vec<(usize, Place)>,
    /// Pairs such as `2,5` in rows that are longer than the header.
    split_numbers: Vec<Place>,
    has_regular_row: bool,
}

impl<'a> Shape<'a> {
    pub fn new(
        sheet: &Sheet<'_>,
        columns: &'a [Option<Column>],
        source: &'a Source,
        report: &'a Report,
    ) -> Self {
        let width = sheet
            .header
            .iter()
            .rposition(|title| !title.text.is_empty())
            .map_or(0, |last| last + 1);
        let titles = sheet.header[..width].iter().enumerate();
        let untitled = titles
            .filter(|(_, title)| title.text.is_empty())
            .map(|(index, title)| (index, title.place))
            .collect();
        Self {
            source,
            report,
            columns,
            separator: sheet.separator,
            width,
            untitled,
            split_numbers: Vec::new(),
            has_regular_row: false,
        }
    }

    pub fn check(&mut self, cells: &[Cell<'_>]) -> Outcome<()> {
        if let Some(extra) = cells
            .iter()
            .skip(self.width)
            .find(|cell| !cell.text.is_empty())
        {
            let hint = format!(
                "a cell that contains `{}` needs quotes around it",
                self.separator.escape_ascii()
            );
            return Err(self.report.error(
                extra.place,
                Fault::new("the row has more cells than the header", hint),
            ));
        }
        let mut known = cells
            .iter()
            .zip(self.columns)
            .filter(|(_, column)| column.is_some());
        if let Some((cell, _)) = known.find(|(cell, _)| cell.text.len() > limits::CELL_BYTES) {
            let message = format!("the cell is longer than {} bytes", limits::CELL_BYTES);
            return Err(self.report.error(
                cell.place,
                Fault::new(message, "shorten it, or close its quote"),
            ));
        }
        for &(index, title) in &self.untitled {
            if cells.get(index).is_some_and(|cell| !cell.text.is_empty()) {
                self.report.warning(
                    title,
                    Fault::new("the column without a title is ignored", "give it a title"),
                );
            }
        }
        if let Some(cell) = cells.iter().find(|cell| self.holds_a_row(cell)) {
            let hint = "if they are rows, remove this quote, or close it on this line";
            self.report.warning(
                cell.place,
                Fault::new("this cell runs on over lines that look like rows", hint),
            );
        }
        if cells.len() <= self.columns.len() {
            self.has_regular_row = true;
        } else if self.separator == b',' {
            self.split_numbers.extend(self.split_number(cells));
        }
        Ok(())
    }

    /// A trailing separator on every row is a habit. On some rows only, it may be an unquoted
    /// decimal comma that has pushed an empty cell past the header.
    pub fn finish(self) {
        for &place in self.split_numbers.iter().filter(|_| self.has_regular_row) {
            let text = &self.source.text[place.start..place.end];
            let message =
                format!("the row is longer than the header, so `{text}` may be one number");
            let hint =
                "write it with a decimal point, or else remove the commas at the end of the row";
            self.report.error(place, Fault::new(message, hint));
        }
    }

    fn holds_a_row(&self, cell: &Cell<'_>) -> bool {
        let raw = &self.source.text[cell.place.start..cell.place.end];
        let separators = |line: &str| line.bytes().filter(|&byte| byte == self.separator).count();
        raw.starts_with('"')
            && raw
                .lines()
                .skip(1)
                .any(|line| separators(line) + 1 >= self.width.max(3))
    }

    fn split_number(&self, cells: &[Cell<'_>]) -> Option<Place> {
        let is_digits =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let quantities = cells.windows(2).zip(self.columns).filter(|(_, column)| {
            column.is_some_and(|column| Column::QUANTITIES.contains(&column))
        });
        quantities
            .map(|(pair, _)| Place {
                end: pair[1].place.end,
                ..pair[0].place
            })
            .find(|place| {
                let text = self.source.text[place.start..place.end].trim_start_matches('-');
                text.split_once(',')
                    .is_some_and(|(whole, fraction)| is_digits(whole) && is_digits(fraction))
            })
    }
}
