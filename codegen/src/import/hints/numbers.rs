//! The numbers in a piece of prose, each with the words around it.

use crate::import::scale::usual_unit;
use crate::import::spellings::lists;

/// Words that only join a number to the word that it belongs to, as in `a maximum of 15`.
const JOINTS: &str = "of is are be by to with value values allowed permitted permissible setting von um durch mit zu wert";

/// A number that stands on its own. The digits of `L1` or `V2.10` are part of a name.
#[derive(Clone, Copy)]
pub(super) struct Number<'a> {
    /// Good for comparing, and never written to a spec.
    pub value: f64,
    text: &'a str,
    start: usize,
    end: usize,
}

/// The word or sign that a number belongs to.
pub(super) struct Lead {
    /// In lower case. It is empty at the start of the text, and `→` for any arrow.
    pub word: String,
    /// A colon, an equals sign or a word such as `of` stands between the two.
    pub is_joined: bool,
    start: usize,
}

pub(super) fn numbers(text: &str) -> Vec<Number<'_>> {
    let (mut found, mut from) = (Vec::new(), 0);
    while let Some(skipped) = text[from..].find(|c: char| c.is_ascii_digit()) {
        let start = from + skipped;
        let (length, value) = leading_number(&text[start..]);
        from = start + length;
        let before = &text[..start];
        let stem = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
        // `X35` is a terminal, and `x10` a factor.
        let glued = &before[stem.len()..];
        let is_free = matches!(glued, "" | "x") || lists("min max", &glued.to_lowercase());
        let Some(value) = value.filter(|_| is_free) else {
            continue;
        };
        // The dash of `L-1` and of `0 -100` is no minus sign.
        let unsigned = before.strip_suffix(['-', '−']).filter(|rest| {
            !rest.ends_with(|c: char| c.is_alphanumeric() || "%)".contains(c))
                && !rest.trim_end().ends_with(|c: char| c.is_ascii_digit())
        });
        found.push(Number {
            value: if unsigned.is_some() { -value } else { value },
            text,
            start: unsigned.map_or(start, str::len),
            end: from,
        });
    }
    found
}

/// The length of the number that `text` starts with, and its value unless it is like `1.2.3`.
fn leading_number(text: &str) -> (usize, Option<f64>) {
    if let Some(hex) = text.strip_prefix("0x") {
        let rest = hex.trim_start_matches(|c: char| c.is_ascii_hexdigit());
        let value = u32::from_str_radix(&hex[..hex.len() - rest.len()], 16);
        return (text.len() - rest.len(), value.ok().map(f64::from));
    }
    let text = text.split("..").next().unwrap_or(text);
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || ".,".contains(c));
    let number = text[..text.len() - rest.len()].trim_end_matches(['.', ',']);
    (number.len(), number.replace(',', ".").parse().ok())
}

impl<'a> Number<'a> {
    pub fn before(&self) -> &'a str {
        &self.text[..self.start]
    }

    pub fn after(&self) -> &'a str {
        self.text[self.end..].trim_start()
    }

    pub fn lead(&self) -> Lead {
        let (mut rest, mut is_joined) = (self.before(), false);
        loop {
            let trimmed = rest.trim_end_matches([' ', '.', ':', '=', '(']);
            is_joined |= rest[trimmed.len()..].contains([':', '=']);
            rest = trimmed.trim_end_matches(char::is_alphabetic);
            if rest.len() == trimmed.len() {
                rest = trimmed.strip_suffix(|_| true).unwrap_or_default();
            }
            let word = match trimmed.ends_with("->") || trimmed.ends_with("=>") {
                true => "→".to_owned(),
                false => trimmed[rest.len()..].to_lowercase(),
            };
            if !lists(JOINTS, &word) {
                return Lead {
                    word,
                    is_joined,
                    start: rest.len(),
                };
            }
            is_joined = true;
        }
    }

    /// What follows the number up to the next space or punctuation, which may be its unit.
    pub fn next_word(&self) -> &'a str {
        let mut words = self
            .after()
            .split([' ', ',', ';', ':', '=', '(', ')', ']', '.', '~', '-']);
        words.next().unwrap_or_default()
    }

    pub fn is_in(&self, unit: &str) -> bool {
        let own = usual_unit(self.next_word());
        let is_degrees = own == "°" || own.to_lowercase().starts_with("deg");
        !unit.is_empty() && (own == unit || is_degrees && unit.starts_with('°'))
    }

    /// The text between this number and a later one.
    pub fn up_to(&self, later: &Self) -> &'a str {
        self.text[self.end..later.start].trim()
    }

    /// The number with its lead and the word after it, for a message.
    pub fn quote(&self) -> &'a str {
        self.text[self.lead().start..self.phrase_end()].trim_matches([' ', ',', ';'])
    }

    /// The text from this number to the word after a later one, for a message.
    pub fn quote_with(&self, later: &Self) -> &'a str {
        self.text[self.start..later.phrase_end()].trim()
    }

    fn phrase_end(&self) -> usize {
        self.text.len() - self.after().len() + self.next_word().len()
    }
}
