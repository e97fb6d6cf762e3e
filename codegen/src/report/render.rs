//! Prints a problem the way rustc does.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Place, Problem, Severity};
use crate::source::{Source, flatten};

/// A longer line is named but not quoted.
const LONGEST_LINE: usize = 2000;
const LONGEST_MESSAGE: usize = 400;

/// The line on which a place starts.
struct Line<'a> {
    path: String,
    text: &'a str,
    number: usize,
    start: usize,
    end: usize,
}

impl<'a> Line<'a> {
    fn at(place: Place, sources: &'a [Source]) -> Self {
        let source = &sources[place.file];
        let before = &source.text[..place.start];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let text = source.text[line_start..]
            .split('\n')
            .next()
            .unwrap_or_default();
        Self {
            path: printable(&source.path.display().to_string()),
            text,
            number: before.matches('\n').count() + 1,
            start: place.start - line_start,
            end: (place.end - line_start).min(text.len()),
        }
    }

    fn column(&self) -> usize {
        self.text[..self.start].chars().count() + 1
    }

    fn add_to(self, group: Group<'a>, kind: AnnotationKind, label: Option<&'a str>) -> Group<'a> {
        if self.text.len() > LONGEST_LINE || self.text.is_empty() {
            let column = self.column();
            return group.element(
                Origin::path(self.path)
                    .line(self.number)
                    .char_column(column),
            );
        }
        let snippet: Snippet<'_, Annotation<'_>> = Snippet::source(defused(self.text));
        let annotation = kind.span(self.start..self.end).label(label);
        group.element(
            snippet
                .path(self.path)
                .line_start(self.number)
                .annotation(annotation),
        )
    }
}

pub(super) fn problem(problem: &Problem, severity: Severity, sources: &[Source]) -> String {
    let level = match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut group = Group::with_title(level.primary_title(printable(&problem.fault.message)));
    if let Some(place) = problem.place {
        group = Line::at(place, sources).add_to(group, AnnotationKind::Primary, None);
    }
    if let Some((place, label)) = problem.related {
        group = Line::at(place, sources).add_to(group, AnnotationKind::Context, Some(label));
    }
    if !problem.fault.hint.is_empty() {
        group = group.element(Level::HELP.message(printable(&problem.fault.hint)));
    }
    Renderer::plain().render(&[group])
}

pub(super) fn one_line(problem: &Problem, sources: &[Source]) -> String {
    let message = printable(&problem.fault.message);
    match problem.place.map(|place| Line::at(place, sources)) {
        Some(line) => format!("{}:{}:{}: {message}", line.path, line.number, line.column()),
        None => message,
    }
}

/// The renderer shows ASCII control characters as symbols, but lets the C1 set through. The
/// stand-in has the same length, so that places still hold.
fn defused(line: &str) -> String {
    line.replace(|c| matches!(c, '\u{80}'..='\u{9F}'), "¤")
}

/// Messages quote the spec, which must neither drive the terminal nor flood it.
fn printable(text: &str) -> String {
    let text = flatten(text);
    match text.char_indices().nth(LONGEST_MESSAGE) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.into_owned(),
    }
}
