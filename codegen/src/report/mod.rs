//! Collects the problems of one run, so that all of them are reported together.

mod render;

use std::cell::RefCell;
use std::collections::HashSet;
use std::fmt;

use crate::limits;
use crate::source::Source;

/// Why a spec was refused. `Display` and `Debug` both give the whole report, so `unwrap` in a
/// build script prints something readable.
#[derive(Clone)]
pub struct Error {
    report: String,
}

impl Error {
    /// An error that no cell is to blame for.
    pub(crate) fn new(fault: Fault) -> Self {
        let problem = Problem {
            fault,
            place: None,
            related: None,
        };
        Self {
            report: render::problem(&problem, Severity::Error, &[]),
        }
    }

    /// The same error, below the lines that lead up to it.
    #[cfg(feature = "cli")]
    pub(crate) fn after(self, lines: &str) -> Self {
        Self {
            report: format!("{lines}{}", self.report),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// Something in a spec that was ignored or assumed. `{}` shows it with its source line, and `{:#}`
/// on one line.
#[derive(Clone, Debug)]
pub struct Warning {
    report: String,
    line: String,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if f.alternate() {
            &self.line
        } else {
            &self.report
        })
    }
}

/// What is wrong and what to do about it, not yet tied to a place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    pub message: String,
    pub hint: String,
}

impl Fault {
    pub fn new(message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            hint: hint.into(),
        }
    }
}

/// A range of bytes in the text of a [`Source`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

/// Proof that an error is in the report. Whatever depends on the failed thing stays quiet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reported(());

pub(crate) type Outcome<T> = Result<T, Reported>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Severity {
    Error,
    Warning,
}

struct Problem {
    fault: Fault,
    place: Option<Place>,
    /// The other half of a conflict, with its label.
    related: Option<(Place, &'static str)>,
}

#[derive(Default)]
struct Problems {
    printed: Vec<Problem>,
    /// Each model of a spec meets the same problems again.
    seen: HashSet<(Option<Place>, String)>,
}

impl Problems {
    fn add(&mut self, problem: Problem) {
        let is_new = self
            .seen
            .insert((problem.place, problem.fault.message.clone()));
        if is_new && self.printed.len() < limits::PRINTED {
            self.printed.push(problem);
        }
    }

    fn unprinted(&self) -> usize {
        self.seen.len() - self.printed.len()
    }
}

/// The problems found so far.
#[derive(Default)]
pub(crate) struct Report {
    errors: RefCell<Problems>,
    warnings: RefCell<Problems>,
}

impl Report {
    pub fn error(&self, place: impl Into<Option<Place>>, fault: Fault) -> Reported {
        self.errors.borrow_mut().add(Problem {
            fault,
            place: place.into(),
            related: None,
        });
        Reported(())
    }

    /// An error that also points at the cell that `place` is in conflict with.
    pub fn conflict(
        &self,
        place: Place,
        fault: Fault,
        other: Place,
        label: &'static str,
    ) -> Reported {
        let related = (other != place).then_some((other, label));
        self.errors.borrow_mut().add(Problem {
            fault,
            place: Some(place),
            related,
        });
        Reported(())
    }

    pub fn warning(&self, place: impl Into<Option<Place>>, fault: Fault) {
        self.warnings.borrow_mut().add(Problem {
            fault,
            place: place.into(),
            related: None,
        });
    }

    pub fn is_clean(&self) -> bool {
        self.errors.borrow().seen.is_empty()
    }

    /// The place and message of every error, printed or not, in the order of the files.
    #[cfg(feature = "cli")]
    pub fn errors(&self) -> Vec<(Option<Place>, String)> {
        let mut errors: Vec<_> = self.errors.borrow().seen.iter().cloned().collect();
        errors.sort();
        errors
    }

    /// Further errors are only counted, so a costly hint is wasted.
    pub fn is_full(&self) -> bool {
        self.errors.borrow().printed.len() >= limits::PRINTED
    }

    /// The warnings of a run without errors, or else all its problems as one error.
    pub fn finish(self, sources: &[Source]) -> Result<Vec<Warning>, Error> {
        let (mut errors, mut warnings) = (self.errors.into_inner(), self.warnings.into_inner());
        errors.printed.sort_by_key(|problem| problem.place);
        warnings.printed.sort_by_key(|problem| problem.place);
        if let more @ 1.. = warnings.unprinted() {
            let fault = Fault::new(format!("{more} more warnings are not shown"), "");
            warnings.printed.push(Problem {
                fault,
                place: None,
                related: None,
            });
        }
        let warnings = warnings.printed.iter().map(|problem| Warning {
            report: render::problem(problem, Severity::Warning, sources),
            line: render::one_line(problem, sources),
        });
        if errors.printed.is_empty() {
            return Ok(warnings.collect());
        }
        let mut parts: Vec<String> = warnings.map(|warning| warning.report).collect();
        parts.extend(
            errors
                .printed
                .iter()
                .map(|problem| render::problem(problem, Severity::Error, sources)),
        );
        match (errors.seen.len(), errors.unprinted()) {
            (1, _) => {}
            (total, 0) => parts.push(format!("error: found {total} errors")),
            (total, more) => parts.push(format!(
                "error: found {total} errors, of which {more} are not shown"
            )),
        }
        Err(Error {
            report: parts.join("\n\n"),
        })
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let tolerance = (word.len() / 3).clamp(1, 3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(word, candidate), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}
