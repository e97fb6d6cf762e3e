//! The text of a file, which `sheet` splits into cells and `report` quotes.

use std::borrow::Cow;
use std::path::PathBuf;

/// A decoded file, with `\n` for every line end.
pub(crate) struct Source {
    /// Its position among the sources of a run, by which a `Place` refers to it.
    pub index: usize,
    pub path: PathBuf,
    pub text: String,
    /// Whether the file is not Unicode, and was read as Windows-1252.
    pub code_page_guessed: bool,
}

/// Trims `text`, and turns each run of white space, control characters and invisible formatting
/// into one space, so that it is one line that reads as it looks.
pub(crate) fn flatten(text: &str) -> Cow<'_, str> {
    let text = text.trim_ascii();
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) && !text.contains("  ") {
        return Cow::Borrowed(text);
    }
    let words: Vec<&str> = text
        .split(is_blank)
        .filter(|word| !word.is_empty())
        .collect();
    Cow::Owned(words.join(" "))
}

fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || c.is_control()
        || matches!(c, '\u{61C}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{206F}' | '\u{FEFF}')
}
