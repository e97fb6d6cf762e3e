//! Reads a table as people save it: any common encoding, separator and line end, under any title
//! rows. Knows nothing of what the columns mean.

mod charset;
mod file;
mod split;

use std::borrow::Cow;

pub(crate) use crate::source::{Source, flatten};
pub(crate) use file::load;
pub(crate) use split::Records;
#[cfg(feature = "cli")]
pub use split::guarded;

use crate::report::{Fault, Outcome, Place, Report};

const SEPARATORS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// How far down the header is looked for, in lines that are not blank.
pub(crate) const TITLE_LINES: usize = 50;

/// One cell: unquoted, trimmed and [flattened](flatten).
pub(crate) struct Cell<'a> {
    pub text: Cow<'a, str>,
    pub place: Place,
}

/// A table's header, and an iterator over the rows below it that hold anything.
pub(crate) struct Sheet<'a> {
    pub header: Vec<Cell<'a>>,
    pub separator: u8,
    records: Records<'a>,
    report: &'a Report,
}

impl<'a> Sheet<'a> {
    /// The header is the first of the lines with the most cells that `is_column` knows. `None` if
    /// no line has one.
    pub fn open(
        source: &'a Source,
        report: &'a Report,
        is_column: impl Fn(&str) -> bool,
    ) -> Option<Self> {
        let separators = separators(&source.text);
        let mut best: Option<(usize, Self)> = None;
        for start in line_starts(&source.text).take(TITLE_LINES) {
            for &separator in &separators {
                let mut records = Records::new(source, start, separator);
                let Some(Ok(header)) = records.next() else {
                    continue;
                };
                let known = header.iter().filter(|cell| is_column(&cell.text)).count();
                if known > best.as_ref().map_or(0, |(most, _)| *most) {
                    best = Some((
                        known,
                        Self {
                            header,
                            separator,
                            records,
                            report,
                        },
                    ));
                }
            }
            // Data can look like column names too, so stop at a line that is clearly the header.
            if best.as_ref().is_some_and(|(known, _)| *known >= 3) {
                break;
            }
        }
        best.map(|(_, sheet)| sheet)
    }

    /// Tables that were pasted together page by page repeat their header.
    fn is_header(&self, cells: &[Cell<'_>]) -> bool {
        cells.len() == self.header.len()
            && cells
                .iter()
                .zip(&self.header)
                .all(|(cell, title)| cell.text == title.text)
    }
}

impl<'a> Iterator for Sheet<'a> {
    type Item = Outcome<Vec<Cell<'a>>>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.records.next()? {
                Ok(cells)
                    if cells.iter().all(|cell| cell.text.is_empty()) || self.is_header(&cells) => {}
                Ok(cells) => return Some(Ok(cells)),
                Err((place, fault)) => return Some(Err(self.report.error(place, fault))),
            }
        }
    }
}

type Malformed = (Place, Fault);

/// The separators that `text` may have.
pub(crate) fn separators(text: &str) -> Vec<u8> {
    declared_separator(text).map_or(SEPARATORS.to_vec(), |declared| vec![declared])
}

/// Excel's `sep=;` on the first line.
fn declared_separator(text: &str) -> Option<u8> {
    let line = text.lines().next()?.trim_start_matches('"').as_bytes();
    let (key, rest) = line.split_at_checked(4)?;
    rest.first().copied().filter(|&separator| {
        key.eq_ignore_ascii_case(b"sep=")
            && separator != b'"'
            && (separator == b'\t' || separator.is_ascii_punctuation())
    })
}

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let mut next = 0;
    text.split_inclusive('\n').filter_map(move |line| {
        let start = next;
        next += line.len();
        line.contains(char::is_alphanumeric).then_some(start)
    })
}
