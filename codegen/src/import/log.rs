//! What an import has to ask, and what it has to tell.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use crate::sheet::flatten;

/// The cells that one question quotes.
const EXAMPLES: usize = 30;
const LONGEST_LINE: usize = 400;

/// Why a row is not imported.
pub(super) enum Reason {
    /// The row waits for an option.
    Asked,
    Told(String),
}

impl<T: Into<String>> From<T> for Reason {
    fn from(reason: T) -> Self {
        Self::Told(reason.into())
    }
}

pub(super) type Verdict<T> = Result<T, Reason>;

struct Question {
    reason: String,
    cells: Vec<String>,
}

#[derive(Default)]
pub(super) struct Log {
    /// By the option that answers them.
    questions: RefCell<BTreeMap<String, Question>>,
    assumptions: RefCell<Vec<String>>,
    changes: RefCell<Vec<(usize, String)>>,
    left_out: RefCell<BTreeMap<usize, String>>,
    removed: RefCell<Vec<String>>,
}

impl Log {
    /// Asks for `option` once, however many cells need it. `cell` may be empty.
    pub fn ask(&self, option: &str, reason: &str, cell: &str) {
        let mut questions = self.questions.borrow_mut();
        let question = questions
            .entry(option.to_owned())
            .or_insert_with(|| Question {
                reason: reason.to_owned(),
                cells: Vec::new(),
            });
        let cells = &mut question.cells;
        if !cell.is_empty() && cells.len() <= EXAMPLES && !cells.iter().any(|seen| seen == cell) {
            cells.push(cell.to_owned());
        }
    }

    /// Each assumption is told once. There are few, since none quotes a free cell.
    pub fn assume(&self, assumption: impl AsRef<str>) {
        let mut assumptions = self.assumptions.borrow_mut();
        if !assumptions.iter().any(|told| told == assumption.as_ref()) {
            assumptions.push(assumption.as_ref().to_owned());
        }
    }

    pub fn change(&self, line: usize, change: String) {
        self.changes.borrow_mut().push((line, change));
    }

    /// The first reason counts.
    pub fn leave_out(&self, line: usize, title: &str, reason: &str) {
        let text = match title {
            "" => reason.to_owned(),
            _ => format!("{}: {reason}", shorten(title, 80)),
        };
        self.left_out.borrow_mut().entry(line).or_insert(text);
    }

    pub fn removed(&self, path: &Path) {
        self.removed.borrow_mut().push(path.display().to_string());
    }

    pub fn rows_left_out(&self) -> usize {
        self.left_out.borrow().len()
    }

    pub fn questions(&self, table: &Path) -> Option<String> {
        let questions = self.questions.borrow();
        if questions.is_empty() {
            return None;
        }
        let mut text = format!(
            "{} leaves some things open; add these options\n",
            table.display()
        );
        for (option, Question { reason, cells }) in &*questions {
            _ = write!(text, "\n  {}\n      {}", flatten(option), flatten(reason));
            for (index, cell) in cells.iter().enumerate() {
                _ = match index {
                    0 => write!(text, ": `{}`", shorten(cell, 40)),
                    EXAMPLES => write!(text, " and more"),
                    _ => write!(text, ", `{}`", shorten(cell, 40)),
                };
            }
        }
        Some(text)
    }

    /// One line for each thing to tell.
    pub fn account(&self) -> String {
        let (mut changes, left_out) = (self.changes.borrow_mut(), self.left_out.borrow());
        changes.retain(|(line, _)| !left_out.contains_key(line));
        changes.sort_by_key(|(line, _)| *line);
        let mut text = String::new();
        for assumption in &*self.assumptions.borrow() {
            _ = writeln!(text, "assumed: {}", shorten(assumption, 4 * LONGEST_LINE));
        }
        for (line, change) in &*changes {
            _ = writeln!(
                text,
                "changed: line {line}: {}",
                shorten(change, LONGEST_LINE)
            );
        }
        for (line, reason) in &*left_out {
            _ = writeln!(
                text,
                "left out: line {line}: {}",
                shorten(reason, LONGEST_LINE)
            );
        }
        for path in &*self.removed.borrow() {
            _ = writeln!(text, "removed: {path}");
        }
        text
    }
}

pub(super) fn shorten(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}
