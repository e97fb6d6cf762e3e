//! Standard output and standard error. Unlike `println!`, these never panic on a closed pipe.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use crate::failure::{Failure, Outcome};

/// Writes a result to standard output, as it is.
pub fn print(text: impl Display) -> Outcome {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(text.to_string().as_bytes());
    written
        .and_then(|()| stdout.flush())
        .map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Failure::PipeClosed,
            _ => Failure::Failed(format!("cannot write to standard output: {error}")),
        })
}

/// Writes a line to standard error.
pub fn note(text: impl Display) {
    // There is nowhere left to report a failure to.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Bytes as hex pairs: `01 A0 FF`.
pub fn hex(bytes: &[u8]) -> String {
    let pairs: Vec<_> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    pairs.join(" ")
}

/// Lines with their cells in columns. A column that is empty in all `rows` is left out.
pub fn table<const N: usize>(heading: Option<[&str; N]>, rows: &[[String; N]]) -> String {
    let heading = heading.map(|cells| cells.map(str::to_owned));
    let lines = || heading.iter().chain(rows);
    let columns: Vec<(usize, usize)> = (0..N)
        .filter(|&column| rows.iter().any(|row| !row[column].is_empty()))
        .map(|column| {
            let widths = lines().map(|line| console::measure_text_width(&line[column]));
            (column, widths.max().unwrap_or(0))
        })
        .collect();
    lines()
        .map(|line| {
            let cells = columns.iter().map(|&(column, width)| {
                console::pad_str(&line[column], width + 2, console::Alignment::Left, None)
            });
            format!("{}\n", String::from_iter(cells).trim_end())
        })
        .collect()
}
