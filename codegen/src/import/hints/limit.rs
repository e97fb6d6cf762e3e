//! Prose that limits what can be written.

use super::numbers::Number;
use super::scale::is_factor;
use super::text::{BOUNDS, Hints, float, is_near, is_quantity};
use crate::import::spellings::lists;

/// Words and signs that make a limit of the number after them.
const BOUNDS_BEFORE: &str = "< > ≤ ≥ ≦ ≧ ± up least most than exceed exceeds exceeding between above below over under beyond from only limited capped clamped restricted bis zwischen über unter";
/// Words before a number that is only one of the values that a row can have.
const SAMPLES: &str =
    "default factory typical typically nominal rated example g at standard werkseinstellung";

impl<'a> Hints<'a> {
    /// A limit that the row does not have.
    pub fn limit(&self) -> Option<&'a str> {
        let [min, max, ..] = self.entry.limits;
        let scaling = &self.entry.scaling;
        let is_known = |number: &Number<'_>| {
            let scaled = self.scaled(number);
            let mut limits = [min, max].into_iter().flatten().map(float);
            limits.any(|limit| is_near(limit, number.value) || is_near(limit, scaled))
        };
        let is_list = self.numbers.len() > 1 && !self.text.contains(char::is_alphabetic);
        // Beside a whole range, only a word such as `max` makes a further limit of a number.
        let is_open = min.is_none() || max.is_none();
        self.number(|number| {
            let lead = number.lead().word;
            let unit = match number.is_in(&scaling.unit) {
                true => number.next_word(),
                false => "",
            };
            let rest = number.after()[unit.len()..].trim_start().to_lowercase();
            let next = rest.split([' ', '.', ',', ';', ')']).next();
            // The `min` of `5 min` is minutes.
            let is_bound = lists(BOUNDS, &lead)
                || next
                    .is_some_and(|next| lists(BOUNDS, next) && (next != "min" || !unit.is_empty()));
            let is_meaning =
                rest.starts_with(['=', ':']) || number.before().trim_end().ends_with('=');
            let may_be_bound = is_list
                || lists(BOUNDS_BEFORE, &lead)
                || lists("limit limits range grenze bereich", &lead) && is_quantity(number)
                || next.is_some_and(|next| lists("or oder only", next))
                || !unit.is_empty() && !is_meaning && !lists(SAMPLES, &lead) && !is_factor(number);
            (is_bound || is_open && may_be_bound) && !is_known(number)
        })
    }
}
