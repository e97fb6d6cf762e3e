//! Parsers for the text of one cell. Each takes the spellings that people use, and refuses what
//! could mean two things.

mod decimal;
mod location;
mod number;
mod types;
mod words;

use heck::ToSnakeCase;

pub(crate) use decimal::Exact;
pub(crate) use location::{Address, address, bit_range, bits_at, cip_path, cip_step};
pub(crate) use number::{Notation, integer, is_hex};
pub(crate) use types::{Builtin, builtin, is_reserved_name, scalar, split_length};
pub(crate) use words::{active_low, choice, squash, word, yes_no};

use crate::limits;
use crate::report::Fault;

pub(crate) type Parsed<T> = Result<T, Fault>;

/// A dash stands for an empty cell, as it does in manuals.
pub(crate) fn is_empty(text: &str) -> bool {
    matches!(text, "" | "-" | "–" | "—")
}

/// `output_frequency`, from that, `OutputFrequency` or `Output Frequency`.
pub(crate) fn name(text: &str) -> Parsed<String> {
    let hint = "a name is made of ASCII letters, digits and underscores";
    if let Some(c) = text
        .chars()
        .find(|&c| !c.is_ascii_alphanumeric() && !"_ -./()".contains(c))
    {
        return Err(Fault::new(format!("a name cannot contain `{c}`"), hint));
    }
    match text.to_snake_case() {
        name if name.is_empty() => {
            Err(Fault::new(format!("`{text}` has no letter or digit"), hint))
        }
        name if name.len() > limits::NAME_LENGTH => Err(Fault::new(
            format!("the name is longer than {} characters", limits::NAME_LENGTH),
            "put the long form in `description`",
        )),
        name => Ok(name),
    }
}

/// The items of a list, separated by spaces or commas.
pub(crate) fn list<T>(text: &str, item: impl Fn(&str) -> Parsed<T>) -> Parsed<Vec<T>> {
    text.split([' ', ',', ';'])
        .filter(|word| !word.is_empty())
        .map(item)
        .collect()
}

/// The two ends of `8-15` or `8..15`. A single number is both.
pub(crate) fn ends(text: &str) -> (&str, &str) {
    let (first, last) = text
        .split_once("..")
        .or_else(|| text.split_once(['-', '–']))
        .unwrap_or((text, text));
    (first.trim(), last.trim())
}

/// The name in `10^power_sf`. Neither `10^2` nor a formula such as `10^sf-1` has one.
pub(crate) fn exponent_row(text: &str) -> Option<&str> {
    let name = text
        .strip_prefix("10")?
        .trim_start()
        .strip_prefix('^')?
        .trim_start();
    let is_name = name.contains(char::is_alphabetic)
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || "_ ".contains(c));
    is_name.then_some(name)
}

/// A manual's code. It is typed on the command line, and becomes a rustdoc alias.
pub(crate) fn code(text: &str) -> Parsed<String> {
    if text.contains(['"', '\'', '=', '\\']) || text.len() > limits::NAME_LENGTH {
        let hint = "a code is short, like `F007`, and has no quote, backslash or `=`";
        return Err(Fault::new(format!("`{text}` cannot be a code"), hint));
    }
    Ok(text.to_owned())
}

pub(crate) fn unit(text: &str) -> Parsed<String> {
    let digits = text
        .strip_prefix(['x', '×', '*'])
        .unwrap_or(text)
        .trim_start_matches([' ', '.']);
    let is_reciprocal = text
        .strip_prefix("1/")
        .is_some_and(|rest| rest.starts_with(char::is_alphabetic));
    if digits.starts_with(|c: char| c.is_ascii_digit()) && !is_reciprocal {
        let hint = "put the factor in `scale`, and the unit alone here";
        return Err(Fault::new(
            format!("the unit `{text}` starts with a number"),
            hint,
        ));
    }
    Ok(text.to_owned())
}
