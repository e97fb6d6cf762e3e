//! What an import has to ask, and what it has to tell.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;
use std::path::Path;

use super::row::Position;
use crate::sheet::flatten;

/// The cells that one question quotes.
const EXAMPLES: usize = 30;
const LONGEST_LINE: usize = 400;
/// More like messages than this are summed up.
const MANY: usize = 10;
/// The messages that stand for many like ones.
const SAMPLES: usize = 3;

/// Why a row is not imported.
pub(super) enum Reason {
    /// The row waits for an option.
    Asked,
    Told(Cause),
}

#[derive(Clone)]
pub(super) struct Cause {
    text: String,
    /// The option that helps if most rows have this cause, or empty.
    option: &'static str,
}

impl Cause {
    pub fn new(text: impl Into<String>, option: &'static str) -> Self {
        let text = text.into();
        Self { text, option }
    }
}

impl From<Cause> for Reason {
    fn from(cause: Cause) -> Self {
        Self::Told(cause)
    }
}

impl<T: Into<String>> From<T> for Reason {
    fn from(reason: T) -> Self {
        Self::Told(Cause::new(reason, ""))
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
    changes: RefCell<Vec<(Position, String)>>,
    /// Each row's title, and the cause.
    left_out: RefCell<BTreeMap<Position, (String, Cause)>>,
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

    pub fn change(&self, at: Position, change: impl Into<String>) {
        self.changes.borrow_mut().push((at, change.into()));
    }

    /// The first cause counts.
    pub fn leave_out(&self, at: Position, title: &str, cause: Cause) {
        let mut left_out = self.left_out.borrow_mut();
        left_out.entry(at).or_insert((shorten(title, 80), cause));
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

    /// One line for each thing to tell. `imported` is the number of rows that are.
    pub fn account(&self, imported: usize) -> String {
        let (mut changes, left_out) = (self.changes.borrow_mut(), self.left_out.borrow());
        changes.retain(|(at, _)| !left_out.contains_key(at));
        changes.sort_by_key(|(at, _)| *at);
        let mut text = String::new();
        for assumption in &*self.assumptions.borrow() {
            _ = writeln!(text, "assumed: {}", shorten(assumption, 4 * LONGEST_LINE));
        }
        let changed = changes
            .iter()
            .map(|(at, change)| (*at, "", change.as_str()));
        tell(&mut text, "changed", changed);
        let causes = left_out
            .iter()
            .map(|(at, (title, cause))| (*at, title.as_str(), cause.text.as_str()));
        tell(&mut text, "left out", causes);

        let mut counts: HashMap<String, (usize, &Cause)> = HashMap::new();
        for (_, cause) in left_out.values() {
            counts.entry(pattern(&cause.text)).or_insert((0, cause)).0 += 1;
        }
        let rows = imported + left_out.len();
        if let Some((count, cause)) = counts
            .values()
            .find(|(count, _)| *count > 1 && 2 * count > rows)
        {
            let cause_text = shorten(&cause.text, LONGEST_LINE);
            _ = write!(
                text,
                "hint: {count} of {rows} rows fail for one cause ({cause_text})"
            );
            _ = match cause.option {
                "" => writeln!(text),
                option => writeln!(text, "; see `{option}`"),
            };
        }
        for path in &*self.removed.borrow() {
            _ = writeln!(text, "removed: {path}");
        }
        text
    }
}

/// Writes a line for each message, given with its row and title. Of many like ones it writes a few,
/// and the line numbers of the rest.
fn tell<'a>(
    text: &mut String,
    verb: &str,
    messages: impl Iterator<Item = (Position, &'a str, &'a str)> + Clone,
) {
    let mut groups: HashMap<String, Vec<Position>> = HashMap::new();
    for (at, _, message) in messages.clone() {
        groups.entry(pattern(message)).or_default().push(at);
    }
    let (few, many): (Vec<_>, Vec<_>) =
        messages.partition(|(.., message)| groups[&pattern(message)].len() <= MANY);
    let line = |text: &mut String, (at, title, message): (Position, &str, &str)| {
        let separator = if title.is_empty() { "" } else { ": " };
        let message = shorten(message, LONGEST_LINE);
        _ = writeln!(text, "{verb}: line {at}: {title}{separator}{message}");
    };
    few.into_iter().for_each(|message| line(text, message));
    for (index, (.., first)) in many.iter().enumerate() {
        let kind = pattern(first);
        let Some(rows) = groups.remove(&kind) else {
            continue;
        };
        let alike = many[index..]
            .iter()
            .filter(|(.., message)| pattern(message) == kind);
        alike.take(SAMPLES).for_each(|&message| line(text, message));
        let rest = &rows[SAMPLES..];
        let runs = rest
            .chunk_by(|one, next| next.line <= one.line + 1)
            .map(|run| match run {
                [first, .., last] => format!("{}-{}", first.line, last.line),
                _ => run[0].line.to_string(),
            });
        let runs = runs.collect::<Vec<_>>().join(", ");
        _ = writeln!(
            text,
            "{verb}: {} more like these, on lines {runs}",
            rest.len()
        );
    }
}

/// What like messages share: their words, without quoted cells and numbers.
fn pattern(message: &str) -> String {
    let unquoted = message.split('`').step_by(2).flat_map(str::chars);
    unquoted.filter(|c| c.is_alphabetic()).collect()
}

pub(super) fn shorten(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}
