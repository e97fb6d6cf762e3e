//! Cells that hold one of a few words.

use super::Parsed;
use crate::model::Word;
use crate::report::Fault;

/// `text` in lower case, without spaces and punctuation.
pub(crate) fn squash(text: &str) -> String {
    text.chars()
        .filter(|c| c.is_alphanumeric())
        .map(|c| c.to_ascii_lowercase())
        .collect()
}

/// The value of the option that `text` spells. An option's spellings are separated by spaces; the
/// first is the one that messages show.
pub(crate) fn choice<T: Copy>(text: &str, what: &str, options: &[(&str, T)]) -> Parsed<T> {
    // Signs and marks such as `-1` or `rw?` change the meaning, so only joiners are dropped.
    let letters = |text: &str| text.replace([' ', '_', '/', '-'], "");
    let word = letters(text);
    let matches =
        |spelling: &str| letters(spelling).eq_ignore_ascii_case(&word) && !text.starts_with('-');
    let exact = options
        .iter()
        .find(|(spellings, _)| spellings.split(' ').any(|spelling| spelling == text));
    match exact.or_else(|| {
        options
            .iter()
            .find(|(spellings, _)| spellings.split(' ').any(matches))
    }) {
        Some(&(_, value)) => Ok(value),
        None => {
            let names: Vec<&str> = options
                .iter()
                .filter_map(|(spellings, _)| spellings.split(' ').next())
                .collect();
            Err(Fault::new(
                format!("unknown {what} `{text}`"),
                format!("write one of `{}`", names.join("`, `")),
            ))
        }
    }
}

/// The variant that `text` spells. Messages call it after its type: `unknown table`.
pub(crate) fn word<T: Word>(text: &str) -> Parsed<T> {
    choice(text, &T::TYPE.to_ascii_lowercase(), T::SPELLINGS)
}

pub(crate) fn yes_no(text: &str) -> Parsed<bool> {
    choice(
        text,
        "answer",
        &[("yes y true on 1", true), ("no n false off 0", false)],
    )
}

pub(crate) fn active_low(text: &str) -> Parsed<bool> {
    choice(text, "level", &[("high", false), ("low", true)])
}
