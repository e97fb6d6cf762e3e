//! A table that is drawn again in place.
//!
//! It changes no mode of the terminal, so there is nothing to restore however the command ends, and
//! the last reading stays in view.

use std::env;

use console::Term;

use crate::failure::Outcome;
use crate::output;

const HOME: &str = "\x1b[H";
const ERASE_LINE: &str = "\x1b[2K";
const ERASE_BELOW: &str = "\x1b[J";

pub struct Screen {
    terminal: Term,
    is_ours: bool,
}

impl Screen {
    /// The screen, or `None` unless standard output is a terminal that can move its cursor.
    pub fn open() -> Option<Self> {
        let terminal = Term::stdout();
        let is_dumb = env::var_os("TERM").is_some_and(|name| name == "dumb");
        (terminal.is_term() && !is_dumb).then_some(Self {
            terminal,
            is_ours: false,
        })
    }

    pub fn draw(&mut self, heading: &str, rows: Vec<[String; 2]>) -> Outcome {
        let (height, width) = self.terminal.size();
        let mut frame = String::new();
        if !std::mem::replace(&mut self.is_ours, true) {
            // Scrolling keeps what was on the screen in the terminal's history.
            frame += &"\n".repeat(height.into());
        }
        frame += HOME;
        for line in fit(heading, rows, height.into(), width.into()) {
            frame += &format!("{ERASE_LINE}{line}\n");
        }
        output::print(frame + ERASE_BELOW)
    }
}

/// Cuts the table to lines that neither wrap nor scroll: the last row is left to the cursor.
fn fit(heading: &str, mut rows: Vec<[String; 2]>, height: usize, width: usize) -> Vec<String> {
    let (room, width) = (height.saturating_sub(1).max(1), width.max(1));
    // The heading can hold an error's cause, which must not be cut off.
    let heading: Vec<char> = heading.chars().collect();
    let mut lines: Vec<String> = heading.chunks(width).map(String::from_iter).collect();
    shorten_names(&mut rows, width);
    lines.extend(output::table(None, &rows).lines().map(str::to_owned));
    if lines.len() > room {
        let hidden = lines.split_off(room - 1).len();
        lines.push(format!("... {hidden} more lines"));
    }
    lines
        .iter()
        .map(|line| console::truncate_str(line, width, "…").into_owned())
        .collect()
}

/// Shortens the names to make room for the values, up to half the width. Names differ most at their
/// ends.
fn shorten_names(rows: &mut [[String; 2]], width: usize) {
    let values = rows
        .iter()
        .map(|[_, value]| console::measure_text_width(value));
    let room = width
        .saturating_sub(values.max().unwrap_or(0) + 2)
        .max(width / 2)
        .max(1);
    for [name, _] in rows.iter_mut().filter(|[name, _]| name.len() > room) {
        name.replace_range(..=name.len() - room, "…");
    }
}

#[cfg(test)]
mod tests {
    fn fit(heading: &str, height: usize, width: usize) -> Vec<String> {
        let rows = [
            ["motor_current", "1"],
            ["b", "1234567890"],
            ["c", "3"],
            ["d", "4"],
        ];
        let rows = rows.map(|row| row.map(str::to_owned)).to_vec();
        super::fit(heading, rows, height, width)
    }

    #[test]
    fn what_fits_is_left_whole() {
        let lines = fit("time", 6, 25);
        assert_eq!(
            lines[1..3],
            ["motor_current  1", "b              1234567890"]
        );
        assert_eq!(lines.len(), 5);
    }

    #[test]
    fn what_does_not_fit_is_marked() {
        assert_eq!(
            fit("time", 5, 16),
            [
                "time",
                "…current  1",
                "b         12345…",
                "... 2 more lines"
            ]
        );
        assert_eq!(fit("time  error", 9, 6)[..2], ["time  ", "error"]);
        assert_eq!(fit("time", 0, 0).len(), 1);
    }
}
