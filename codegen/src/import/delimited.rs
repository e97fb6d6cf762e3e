//! The rows of a text file: CSV, TSV or Markdown.

use std::path::Path;

use encoding_rs::Encoding;

use super::grid::commonest;
use super::header;
use super::log::Log;
use super::options::Options;
use super::row::{Cell, Hazard, Row, Sheet};
use crate::limits;
use crate::report::{Fault, Report};
use crate::sheet::{self, Records, Source};

pub(super) fn decode(
    path: &Path,
    mut bytes: Vec<u8>,
    options: &Options,
    log: &Log,
) -> Result<Source, Fault> {
    if let Some(label) = &options.encoding {
        let encoding = Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            let hint = "write a label such as `utf-8`, `windows-1252`, `shift_jis` or `gbk`";
            Fault::new(format!("unknown encoding `{label}`"), hint)
        })?;
        let (text, used, is_malformed) = encoding.decode(&bytes);
        if is_malformed {
            let message = format!("{} is not valid {}", path.display(), used.name());
            return Err(Fault::new(message, "check `--encoding`"));
        }
        bytes = text.into_owned().into_bytes();
    }
    let report = Report::default();
    let Ok(source) = Source::decode(0, path, &bytes, &report) else {
        let (_, message) = report.errors().remove(0);
        return Err(Fault::new(message, "save it as \"CSV UTF-8\""));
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

pub(super) fn read(source: &Source, options: &Options) -> Result<Sheet, Fault> {
    let (rows, hazard): (Vec<Row>, _) = if source.text.lines().any(is_markdown_rule) {
        let rows = markdown(&source.text);
        (rows.take(limits::ROWS + 1).collect(), Hazard::None)
    } else {
        let separator = separator(source, options);
        let rows = records(source, separator).take(limits::ROWS + 1).collect();
        match separator {
            b',' => (rows, Hazard::SplitNumbers),
            _ => (rows, Hazard::None),
        }
    };
    if rows.len() > limits::ROWS {
        let message = format!("the table has more than {} rows", limits::ROWS);
        return Err(Fault::new(message, "that is the limit for a spec"));
    }
    Ok(Sheet { rows, hazard })
}

/// The separator that gives the best header, or else that splits the most rows alike.
fn separator(source: &Source, options: &Options) -> u8 {
    let candidates = sheet::separators(&source.text).into_iter().rev();
    let best = candidates.max_by_key(|&separator| {
        let rows: Vec<Row> = records(source, separator)
            .take(sheet::TITLE_LINES)
            .collect();
        let widths = rows.iter().map(|row| row.cells.len());
        match header::find(&rows, options) {
            Some((_, roles)) => (roles, (0, 0)),
            None => (0, commonest(widths.filter(|&width| width > 1))),
        }
    });
    best.unwrap_or(b',')
}

fn records(source: &Source, separator: u8) -> impl Iterator<Item = Row> {
    let mut lines = Lines::new(&source.text);
    let rows = Records::new(source, 0, separator).map(move |record| match record {
        Ok(cells) => {
            let raw = |cell: &sheet::Cell<'_>| &source.text[cell.place.start..cell.place.end];
            let later_lines = cells.iter().flat_map(|cell| raw(cell).lines().skip(1));
            let widths = later_lines.map(|line| line.split(char::from(separator)).count());
            let texts = cells.iter().map(|cell| Cell::new(&*cell.text));
            Row {
                quoted_cells: widths.max().unwrap_or(0),
                ..Row::new(lines.at(cells[0].place.start), texts.collect())
            }
        }
        Err((place, fault)) => Row {
            flaw: Some(fault.message),
            ..Row::new(lines.at(place.start), Vec::new())
        },
    });
    rows.filter(|row| !row.is_empty())
}

/// Whether the line is the `|---|:--:|` below a Markdown table's header.
fn is_markdown_rule(line: &str) -> bool {
    line.contains('|') && line.contains("--") && line.chars().all(|c| "|-: ".contains(c))
}

/// The rows of the tables and the headings between them, without their markup.
fn markdown(text: &str) -> impl Iterator<Item = Row> {
    let is_wanted =
        |line: &str| line.starts_with('#') || line.contains('|') && !is_markdown_rule(line);
    let lines = (1..).zip(text.lines());
    let rows = lines
        .filter(move |(_, line)| is_wanted(line))
        .map(|(number, line)| {
            let line = line.trim_start_matches('#').replace("\\|", "/");
            let cells = line.split('|').take(limits::COLUMNS).map(|cell| {
                let bare = cell.replace('`', "").replace("**", "").replace("\\_", "_");
                let one_line = ["<br>", "<br/>", "<br />"]
                    .iter()
                    .fold(bare, |text, tag| text.replace(tag, " "));
                Cell::new(sheet::flatten(&one_line))
            });
            Row::new(number, cells.collect())
        });
    rows.filter(|row| !row.is_empty())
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
