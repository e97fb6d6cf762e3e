//! From a file to its header, if it has one, and its rows.

use std::collections::HashMap;
use std::path::Path;

use encoding_rs::Encoding;

use super::log::Log;
use super::options::Options;
use super::refusal::Refusal;
use super::titles::Role;
use crate::cell::{Notation, squash};
use crate::limits;
use crate::report::{Fault, Report};
use crate::sheet::{self, Cell, Records, Source};

pub(super) struct Row<'a> {
    pub line: usize,
    pub cells: Vec<Cell<'a>>,
    /// Why its cells may not be in their columns.
    pub flaw: Option<&'static str>,
}

pub(super) struct Grid<'a> {
    /// The titles of the columns, or none without a header.
    pub titles: Vec<String>,
    pub rows: Vec<Row<'a>>,
    pub width: usize,
}

pub(super) fn decode(path: &Path, options: &Options, log: &Log) -> Result<Source, Refusal> {
    let mut bytes = sheet::load(path)?;
    if let Some(label) = &options.encoding {
        let encoding = Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            let hint = "write a label such as `utf-8`, `windows-1252`, `shift_jis` or `gbk`";
            Fault::new(format!("unknown encoding `{label}`"), hint)
        })?;
        let (text, used, is_malformed) = encoding.decode(&bytes);
        if is_malformed {
            let message = format!("{} is not valid {}", path.display(), used.name());
            return Err(Fault::new(message, "check `--encoding`").into());
        }
        bytes = text.into_owned().into_bytes();
    }
    let report = Report::default();
    let Ok(source) = Source::decode(0, path, &bytes, &report) else {
        let (_, message) = report.errors().remove(0);
        return Err(Fault::new(message, "save it as \"CSV UTF-8\"").into());
    };
    if source.code_page_guessed {
        let is_doubtful = |c: char| !c.is_ascii() && !"°µ²³\u{A0}".contains(c);
        let mut words = source
            .text
            .split(|c: char| c.is_ascii() && !c.is_alphanumeric());
        match words.find(|word| word.contains(is_doubtful)) {
            Some(word) => log.ask(
                "--encoding LABEL",
                "the file is not UTF-8; give `windows-1252` if this reads right",
                &sheet::flatten(word),
            ),
            None => log.assume("the file is Windows-1252"),
        }
    }
    Ok(source)
}

impl<'a> Grid<'a> {
    pub fn read(source: &'a Source, options: &Options, log: &Log) -> Result<Self, Fault> {
        let separators = sheet::separators(&source.text);
        let headers = separators
            .iter()
            .filter_map(|&separator| Some((find_header(source, separator, options)?, separator)));
        let (header, separator) = match headers.rev().max_by_key(|((known, _), _)| *known) {
            Some(((_, header), separator)) => (header, separator),
            None => {
                let fitting = separators.iter().rev();
                let separator = fitting.max_by_key(|&&separator| evenness(source, separator));
                (Vec::new(), separator.copied().unwrap_or(b','))
            }
        };
        let start = header.first().map_or(0, |title| title.place.start);
        let mut lines = Lines::new(&source.text);
        match lines.at(start) {
            _ if header.is_empty() => log.assume("the table has no header"),
            1 => {}
            line => log.assume(format!("the header is on line {line}, below a title")),
        }

        let mut grid = Self {
            titles: header.iter().map(|title| title.text.to_string()).collect(),
            rows: Vec::new(),
            width: 0,
        };
        for (count, record) in Records::new(source, start, separator).enumerate() {
            if count > limits::ROWS {
                let message = format!("the table has more than {} rows", limits::ROWS);
                return Err(Fault::new(message, "that is the limit for a spec"));
            }
            match record {
                Ok(cells) => grid.add(lines.at(cells[0].place.start), cells, options)?,
                Err((place, fault)) => log.leave_out(lines.at(place.start), "", &fault.message),
            }
        }
        if grid.rows.is_empty() && log.rows_left_out() == 0 {
            let message = format!("{} has no rows", source.path.display());
            return Err(Fault::new(message, ""));
        }
        grid.find_flaws(source, separator);
        Ok(grid)
    }

    fn add(&mut self, line: usize, cells: Vec<Cell<'a>>, options: &Options) -> Result<(), Fault> {
        let filled = |text: &&str| !text.is_empty();
        let texts = || cells.iter().map(|cell| &*cell.text).filter(filled);
        let titles = self.titles.iter().map(String::as_str).filter(filled);
        if texts().next().is_none() || texts().map(squash).eq(titles.map(squash)) {
            return Ok(());
        }
        if !cells.iter().any(is_number) && known_titles(&cells, options).is_some_and(is_clear) {
            return Err(Fault::new(
                format!("line {line} starts a second table, with other columns"),
                "give both the same columns, or import each from a file of its own",
            ));
        }
        self.rows.push(Row {
            line,
            cells,
            flaw: None,
        });
        Ok(())
    }

    fn find_flaws(&mut self, source: &Source, separator: u8) {
        let (_, usual) = commonest(self.rows.iter().map(|row| row.cells.len()));
        let has_header = !self.titles.is_empty();
        let width = if has_header { self.titles.len() } else { usual };
        let short_rows = self
            .rows
            .iter()
            .filter(|row| row.cells.len() < width)
            .count();
        let is_alone_short = short_rows == 1 && self.rows.len() > 1;
        let has_regular_row = self.rows.iter().any(|row| row.cells.len() == width);
        let last = self.rows.last().map(|row| row.line);
        for row in &mut self.rows {
            let raw = |cell: &Cell<'_>| &source.text[cell.place.start..cell.place.end];
            let holds_a_row = |cell: &Cell<'_>| {
                let mut lines = raw(cell).lines().skip(1);
                lines.any(|line| line.split(char::from(separator)).count() >= width.max(3))
            };
            // Such as `0,1` without quotes, which has pushed an empty cell past the header.
            let splits_a_number = separator == b','
                && has_regular_row
                && row.cells.len() > width
                && row.cells.windows(2).any(|pair| pair.iter().all(is_number));
            let spills = row
                .cells
                .iter()
                .skip(width)
                .any(|cell| !cell.text.is_empty());
            row.flaw = if spills || splits_a_number {
                Some("it has more cells than the table has columns")
            } else if row.cells.iter().any(holds_a_row) {
                Some("a quoted cell runs on over lines that look like rows")
            } else if is_alone_short && row.cells.len() < width && Some(row.line) == last {
                Some("it is shorter than the others, so the file may be cut off")
            } else {
                None
            };
        }
        self.width = width;
    }
}

/// The roles that a line's cells name, and whether the address is among them. `None` for a line
/// that is not a header.
fn known_titles(cells: &[Cell<'_>], options: &Options) -> Option<(usize, bool)> {
    let mut roles = [false; Role::COUNT];
    for cell in cells.iter().filter(|cell| !cell.text.is_empty()) {
        let names_it = |columns: &str| {
            let mut parts = columns.split('+').chain([columns]);
            !is_number(cell) && parts.any(|part| is_same_title(part, &cell.text))
        };
        let given = options
            .columns
            .iter()
            .find(|given| names_it(&given.columns));
        let titled = || Role::titled(&cell.text).map(|(role, _)| role);
        if let Some(role) = given.map(|given| given.role).or_else(titled) {
            roles[role as usize] = true;
        }
    }
    let known = (
        roles.iter().filter(|&&is_named| is_named).count(),
        roles[Role::Address as usize],
    );
    (is_clear(known) || known.0 >= 2 && !cells.iter().any(is_number)).then_some(known)
}

fn is_clear((known, has_address): (usize, bool)) -> bool {
    known >= 3 && has_address
}

pub(super) fn is_same_title(given: &str, title: &str) -> bool {
    let plain = |text: &str| text.to_lowercase().replace([' ', ','], "");
    plain(given) == plain(title)
}

fn is_number(cell: &Cell<'_>) -> bool {
    Notation::DecimalPoint.decimal(&cell.text).is_ok()
}

fn first_records(source: &Source, separator: u8) -> impl Iterator<Item = Vec<Cell<'_>>> {
    Records::new(source, 0, separator)
        .flatten()
        .filter(|cells| cells.iter().any(|cell| !cell.text.is_empty()))
        .take(sheet::TITLE_LINES)
}

fn find_header<'a>(
    source: &'a Source,
    separator: u8,
    options: &Options,
) -> Option<(usize, Vec<Cell<'a>>)> {
    let mut best: Option<(usize, Vec<Cell<'a>>)> = None;
    for cells in first_records(source, separator) {
        let Some(known) = known_titles(&cells, options) else {
            continue;
        };
        if is_clear(known) {
            return Some((known.0, cells));
        }
        if best.as_ref().is_none_or(|(most, _)| known.0 > *most) {
            best = Some((known.0, cells));
        }
    }
    best
}

/// How many of the first rows this separator splits alike, and into how many cells.
fn evenness(source: &Source, separator: u8) -> (usize, usize) {
    let widths = first_records(source, separator).map(|cells| cells.len());
    commonest(widths.filter(|&width| width > 1))
}

/// How often the commonest number comes, and that number.
fn commonest(numbers: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut counts = HashMap::new();
    for number in numbers {
        *counts.entry(number).or_insert(0) += 1;
    }
    let counts = counts.into_iter().map(|(number, count)| (count, number));
    counts.max().unwrap_or_default()
}

/// Line numbers of positions that only go forward.
pub(super) struct Lines<'a> {
    text: &'a str,
    position: usize,
    line: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            position: 0,
            line: 1,
        }
    }

    pub fn at(&mut self, position: usize) -> usize {
        self.line += self.text[self.position..position].matches('\n').count();
        self.position = position;
        self.line
    }
}
