//! A cell of prose, and the ways to search it.

use super::numbers::{Number, numbers};
use crate::cell::squash;
use crate::import::entry::Entry;
use crate::import::spellings::lists;
use crate::model::Decimal;

/// The characters of a cell that are searched. Each number looks at the text around it, so the time
/// grows with the square of this.
const SEARCHED: usize = 4096;

/// Words that make a limit of the number beside them.
pub(super) const BOUNDS: &str = "min max minimum maximum minimal maximal mindestens höchstens";

/// One cell of prose about a row.
pub(in crate::import) struct Hints<'a> {
    pub(super) text: &'a str,
    pub(super) numbers: Vec<Number<'a>>,
    pub(super) entry: &'a Entry,
}

impl<'a> Hints<'a> {
    pub fn new(text: &'a str, entry: &'a Entry) -> Self {
        let end = text.char_indices().nth(SEARCHED);
        let text = end.map_or(text, |(end, _)| &text[..end]);
        let mut numbers = numbers(text);
        // In a name such as `Offset 12`, a small bare number tells like rows apart.
        if entry.title.contains(text) {
            numbers.retain(|number| {
                let is_label = number.value.fract() == 0.0 && (0.0..100.0).contains(&number.value);
                !is_label
                    || number.is_in(&entry.scaling.unit)
                    || number
                        .before()
                        .contains(['(', '[', '<', '>', '*', '=', ',', ':'])
                    || lists(BOUNDS, &number.lead().word) && is_quantity(number)
            });
        }
        Self {
            text,
            numbers,
            entry,
        }
    }

    pub(super) fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let words = self.text.split(|c: char| !c.is_alphanumeric() && c != '_');
        words.filter(|word| !word.is_empty())
    }

    pub(super) fn word_of(&self, listed: &str) -> Option<&'a str> {
        self.words()
            .find(|word| lists(listed, &word.to_lowercase()))
    }

    /// The whole text, if it holds one of `phrases` but for spaces, case and punctuation.
    pub(super) fn phrase_of(&self, phrases: &str) -> Option<&'a str> {
        let squashed = squash(self.text);
        let mut phrases = phrases.split(' ');
        phrases
            .any(|phrase| squashed.contains(phrase))
            .then_some(self.text)
    }

    pub(super) fn number(&self, is: impl Fn(&Number<'a>) -> bool) -> Option<&'a str> {
        let mut numbers = self.numbers.iter();
        numbers.find(|number| is(number)).map(Number::quote)
    }

    pub(super) fn scaled(&self, raw: &Number<'_>) -> f64 {
        let scaling = &self.entry.scaling;
        raw.value * float(scaling.scale) + float(scaling.offset)
    }
}

/// Whether the number is an amount, unlike the 2 of `Offset 2`, which may tell like rows apart.
pub(super) fn is_quantity(number: &Number<'_>) -> bool {
    number.lead().is_joined || number.value.fract() != 0.0 || !(0.0..10.0).contains(&number.value)
}

pub(super) fn float(number: Decimal) -> f64 {
    number.mantissa() as f64 / 10_f64.powi(number.decimals().into())
}

pub(super) fn is_near(one: f64, other: f64) -> bool {
    (one - other).abs() <= 1e-9 * one.abs().max(other.abs())
}
