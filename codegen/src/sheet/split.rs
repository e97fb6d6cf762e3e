//! Splits text into cells with `csv-core`, which gives a cell's position by the bytes it takes.
//!
//! That parser accepts any quoting, and lets a stray quote swallow the rows below it. So quotes are
//! checked here.

use std::borrow::Cow;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::{Cell, Malformed, Source, flatten};
use crate::limits;
use crate::report::{Fault, Place};

pub(crate) struct Records<'a> {
    source: &'a Source,
    at: usize,
    separator: u8,
    parser: Reader,
}

impl<'a> Records<'a> {
    pub fn new(source: &'a Source, at: usize, separator: u8) -> Self {
        Self {
            source,
            at,
            separator,
            parser: ReaderBuilder::new().delimiter(separator).build(),
        }
    }

    fn peek(&self) -> Option<u8> {
        self.source.text.as_bytes().get(self.at).copied()
    }

    fn place(&self, start: usize, end: usize) -> Place {
        Place {
            file: self.source.index,
            start,
            end,
        }
    }

    /// Reads one cell, and stops at the separator or line end after it.
    fn cell(&mut self) -> Result<Cell<'a>, Malformed> {
        let is_padding =
            |c| matches!(c, ' ' | '\t' | '\u{FEFF}') && c != char::from(self.separator);
        let rest = self.source.text[self.at..].trim_start_matches(is_padding);
        let start = self.source.text.len() - rest.len();
        // `="0010"` is how exports keep a spreadsheet from reading a cell as a number.
        let open = start + usize::from(rest.starts_with("=\""));
        self.at = open;
        let content = self.field();
        let raw = &self.source.text[open..self.at];
        let is_quoted = raw.starts_with('"');
        let raw = if is_quoted {
            raw.trim_end_matches([' ', '\t'])
        } else {
            raw.trim_end()
        };
        let place = self.place(start, open + raw.len());
        if !is_quoted {
            let text = flatten(unguarded(raw));
            return Ok(Cell { text, place });
        }
        let inner = raw[1..].strip_suffix('"');
        if inner.is_none_or(|inner| inner.replace("\"\"", "").contains('"')) {
            let hint = "put the whole cell in quotes, and double each quote inside it";
            let fault = Fault::new("this quote is not closed at the end of a cell", hint);
            return Err((self.place(open, open + 1), fault));
        }
        let text = flatten(unguarded(&String::from_utf8_lossy(&content))).into_owned();
        Ok(Cell {
            text: Cow::Owned(text),
            place,
        })
    }

    /// Moves past one field, and returns its content without the quoting.
    fn field(&mut self) -> Vec<u8> {
        let mut content = Vec::new();
        // The parser would skip an empty line, and take its first cell from the next one.
        if self.peek() == Some(b'\n') {
            return content;
        }
        let mut chunk = [0; 64];
        loop {
            let input = &self.source.text.as_bytes()[self.at..];
            if input.is_empty() {
                self.parser.reset();
                return content;
            }
            let (result, taken, written) = self.parser.read_field(input, &mut chunk);
            content.extend_from_slice(&chunk[..written]);
            self.at += taken;
            if let ReadFieldResult::Field { .. } = result {
                self.at -= 1;
                return content;
            }
        }
    }

    fn record(&mut self) -> Result<Vec<Cell<'a>>, Malformed> {
        let mut cells = Vec::new();
        loop {
            let cell = self.cell()?;
            if cells.len() < limits::COLUMNS {
                cells.push(cell);
            } else if !cell.text.is_empty() {
                let message = format!("the row has more than {} cells", limits::COLUMNS);
                return Err((
                    cell.place,
                    Fault::new(message, "remove the columns that are not needed"),
                ));
            }
            let is_last = self.peek() != Some(self.separator);
            self.at += 1;
            if is_last {
                return Ok(cells);
            }
        }
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Result<Vec<Cell<'a>>, Malformed>;

    fn next(&mut self) -> Option<Self::Item> {
        self.peek()?;
        Some(self.record().inspect_err(|(place, _)| {
            let text = &self.source.text;
            self.at = text[place.start..]
                .find('\n')
                .map_or(text.len(), |distance| place.start + distance + 1);
        }))
    }
}

/// A spreadsheet runs a cell that starts with one of these as a formula.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
#[cfg(feature = "cli")]
pub fn guarded(text: &str) -> String {
    match text.starts_with(FORMULA_STARTS) {
        true => format!("'{text}"),
        false => text.to_owned(),
    }
}

/// Drops the apostrophe that keeps a spreadsheet from running a cell as a formula.
fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'')
        .filter(|rest| rest.starts_with(FORMULA_STARTS))
        .unwrap_or(text)
}
