//! Prose that gives a scale or an offset.

use super::numbers::Number;
use super::text::{Hints, float, is_near, is_quantity};
use crate::cell::squash;
use crate::import::scale::{ONE, ZERO, usual_unit};
use crate::import::spellings::lists;

/// Words for a part of the unit, and how many such parts make one.
const FRACTIONS: [(&str, f64); 3] = [
    (
        "tenth tenths zehntel decivolt decivolts deciamp deciamps decidegree decidegrees decicelsius decikelvin decihertz deciseconds",
        10.0,
    ),
    (
        "hundredth hundredths hundertstel centivolt centivolts centiamp centiamps centidegree centidegrees centihertz centiseconds",
        100.0,
    ),
    ("thousandth thousandths tausendstel", 1000.0),
];
/// Words that say that there is a scale, whether or not they give it.
const SCALED: &str = "scaled multiply multiplied divide divided skaliert multipliziert multiplizieren dividiert dividieren geteilt nachkommastelle nachkommastellen kommastelle";
/// The same in several words, without their spaces.
const SCALED_PHRASES: &str = "decimalplace decimaldigit onedecimal twodecimal threedecimal implieddecimal fixedpoint perbit percount perdigit perlsb halfdegree";
/// Words that make a factor of the number after them.
const FACTORS: &str = "scaled multiply multiplied divide divided times scale scaling factor faktor gain multiplier divisor resolution units unit lsb count digit · ^";
/// What stands between a raw value and its meaning, as in `235 = 23.5 °C`.
const EQUALS: &str = "= : -> => → ≙ ^= is means equals equalsto represents indicates for correspondsto standsfor entspricht bedeutet";

impl<'a> Hints<'a> {
    /// Words for a scale that the row does not have.
    pub fn scale(&self) -> Option<&'a str> {
        let scaling = &self.entry.scaling;
        if scaling.exponent.is_some() {
            return None;
        }
        let scale = float(scaling.scale);
        // Prose seldom makes clear whether its factor multiplies or divides.
        let differs = |factor: f64| !is_near(factor, scale) && !is_near(factor * scale, 1.0);
        let in_words = FRACTIONS
            .iter()
            .find_map(|&(words, parts)| self.word_of(words).filter(|_| differs(parts)));
        let in_figures = || self.number(|number| is_factor(number) && differs(number.value));
        let unnamed = || {
            let is_reference = |word: &&str| {
                let is_exponent = word.to_lowercase().ends_with("_sf");
                is_exponent && !self.entry.title.contains(*word)
            };
            let is_q_format = |word: &&str| lists("Q7 Q8 Q12 Q15 Q16 Q31", word);
            // A name such as `Scaled input` or `Relay Q8` tells what the row is, not how it is sent.
            let is_name = self.entry.title.contains(self.text);
            let whole = self.word_of(SCALED).and(Some(self.text));
            let said = whole
                .or(self.phrase_of(SCALED_PHRASES))
                .or(self.words().find(is_q_format));
            said.filter(|_| !is_name)
                .or_else(|| self.words().find(is_reference))
                .or_else(|| self.other_prefix())
                .or_else(|| self.landmark())
                .filter(|_| scaling.scale == ONE)
        };
        in_words
            .or_else(in_figures)
            .or_else(|| self.example())
            .or_else(|| self.mapped_range())
            .or_else(unnamed)
    }

    /// The `mV` of `in mV`, or `millivolts`, on a row in V.
    fn other_prefix(&self) -> Option<&'a str> {
        let unit = &*self.entry.scaling.unit;
        let is_prefixed = |long: &str, short| long.strip_prefix(['m', 'k', 'M']) == Some(short);
        let mut pairs = self.words().zip(self.words().skip(1));
        let found = pairs.find(|&(first, word)| {
            first.eq_ignore_ascii_case("in") && (is_prefixed(word, unit) || is_prefixed(unit, word))
        });
        let is_spelt = |word: &&str| {
            let word = word.to_lowercase();
            let rest = word.strip_prefix("milli").or(word.strip_prefix("kilo"));
            rest.is_some_and(|rest| usual_unit(rest) == unit)
        };
        let found = found.map(|(_, word)| word).or(self.words().find(is_spelt));
        found.filter(|_| !unit.is_empty())
    }

    /// A raw value that stands for a point of the scale, such as `4096 = rated torque`.
    fn landmark(&self) -> Option<&'a str> {
        let is_landmark = |number: &Number<'_>| {
            let after = number.after().to_lowercase().replace('=', "= ");
            let mut words = after.split_whitespace();
            // `100 = fully open` is right as it stands on a row in %.
            number.value > 100.0
                && words.next().is_some_and(|word| lists(EQUALS, word))
                && words
                    .next()
                    .is_some_and(|word| lists("rated nominal full fully zero", word))
        };
        let has_unit = !self.entry.scaling.unit.is_empty();
        (has_unit && self.numbers.iter().any(is_landmark)).then_some(self.text)
    }

    /// A raw range and its meaning, such as `0..4095 for 0..10 V`, which the row's scale does not
    /// bear out.
    fn mapped_range(&self) -> Option<&'a str> {
        self.numbers.windows(4).find_map(|ends| {
            let between = |at: usize| ends[at].up_to(&ends[at + 1]).replace(' ', "");
            let is_range = |at| lists("- – ~ .. ... … to bis", &between(at));
            let is_mapping = is_range(0) && lists(EQUALS, &between(1)) && is_range(2);
            let is_borne_out = self.gives(&ends[0], &ends[2]) && self.gives(&ends[1], &ends[3]);
            (is_mapping && !is_borne_out).then(|| ends[0].quote_with(&ends[3]))
        })
    }

    /// Whether the row's scale and offset make `shown` of `raw`.
    fn gives(&self, raw: &Number<'_>, shown: &Number<'_>) -> bool {
        is_near(self.scaled(raw), shown.value)
    }

    /// A raw value and its meaning, such as `235 = 23.5 °C`, which the row's scale does not bear out.
    fn example(&self) -> Option<&'a str> {
        let scaling = &self.entry.scaling;
        self.numbers.windows(2).find_map(|pair| {
            let [first, second] = [&pair[0], &pair[1]];
            let is_first_shown = first.is_in(&scaling.unit);
            let own_unit = if is_first_shown {
                first.next_word()
            } else {
                ""
            };
            let between = first.up_to(second).strip_prefix(own_unit)?;
            let between = between.replace(' ', "").to_lowercase();
            let between = ["lsb", "bit", "digit", "count"]
                .iter()
                .find_map(|step| between.strip_prefix(step))
                .unwrap_or(&between);
            // Without a unit, `1 = 9600` is more likely a code than an example.
            let is_shifted = |raw: &Number<'_>, shown: &Number<'_>| {
                let shifts = [10.0, 100.0, 1000.0].map(|factor| shown.value * factor);
                raw.value != 0.0 && shifts.iter().any(|&shifted| is_near(shifted, raw.value))
            };
            let is_example = is_first_shown != second.is_in(&scaling.unit)
                || is_shifted(first, second)
                || first.value >= 100.0 && second.next_word() == "%";
            let is_borne_out = self.gives(first, second) || self.gives(second, first);
            (lists(EQUALS, between) && is_example && !is_borne_out)
                .then(|| first.quote_with(second))
        })
    }

    /// Words for an offset, on a row that has none.
    pub fn offset(&self) -> Option<&'a str> {
        let found = self.number(|number| {
            let before = number.before().trim_end().to_lowercase();
            let operand = before.strip_suffix(['+', '-', '−', '–']);
            let operand = operand.or((number.value < 0.0).then_some(&before));
            let is_sum = operand.is_some_and(|operand| {
                let mut words = operand.trim_end().rsplit([' ', '(', '=']);
                // `Value -40..80` is a range.
                words.next().is_some_and(|word| {
                    lists("value raw reading data x wert", word)
                        || number.value >= 10.0
                            && before.ends_with(" +")
                            && word.starts_with(char::is_alphabetic)
                }) && !number.after().starts_with(['.', '~', '…', '-', '=', ':'])
                    && number.next_word() != "to"
            });
            let lead = number.lead().word;
            number.value != 0.0
                && (is_sum
                    || lists("subtract subtracting minus plus add biased shifted", &lead)
                    || lists("offset bias", &lead) && is_quantity(number)
                    || lists("offset bias", &number.next_word().to_lowercase())
                        && is_quantity(number))
        });
        found.filter(|_| self.entry.scaling.offset == ZERO)
    }
}

/// Whether the words before the number make a factor of it.
pub(super) fn is_factor(number: &Number<'_>) -> bool {
    let lead = number.lead().word;
    let before = number.before().trim_end().to_lowercase();
    // Not the `2 x 16` of a count, the `230/400` of a rating or the `/Relay/2` of a path.
    let operand = before.strip_suffix(['*', '×', '÷', '/', 'x']);
    let is_operator = operand.is_some_and(|operand| {
        let word = operand.trim_end().rsplit([' ', '(', '=']).next();
        let stands_apart = operand.is_empty() || operand.ends_with([' ', '(']);
        word.is_some_and(|word| lists("value raw reading data wert", word))
            || stands_apart && !operand.trim_end().ends_with(|c: char| c.is_ascii_digit())
    });
    // A power factor of 0.9 and a unit 12 are no scales.
    let is_named = lists(FACTORS, &lead)
        && !squash(&before).contains("powerfactor")
        && (!lists("unit lsb count digit", &lead) || number.lead().is_joined)
        && !before.ends_with("register");
    number.value != 0.0 && (is_operator || is_named) && (is_quantity(number) || lead == "*")
}
