//! Answers that a table's own ranges give, so that they need not be asked.

use super::columns::Columns;
use super::log::Log;
use super::options::{Factor, Limits, Options, TextLength};
use super::ranges::{ends, is_type_end};
use super::row::Row;
use super::titles::Role;
use super::types;
use crate::cell::{self, Exact, Notation};
use crate::model::Decimal;

/// The fewest rows that settle a question. They must also be nine in ten of those that bear on it.
const WITNESSES: usize = 3;

/// `options`, with what the rows settle where it leaves something open.
pub(super) fn complete(
    options: &Options,
    rows: &[Row],
    columns: &Columns<'_>,
    log: &Log,
) -> Options {
    let mut options = options.clone();
    let spans: Vec<Option<Factor>> = rows
        .iter()
        .filter_map(|row| span(row, columns, &options))
        .collect();
    if let Some((Some(factor), count)) = agreed(&spans) {
        let verb = if factor == Factor::Divides {
            "divide"
        } else {
            "multiply"
        };
        let proof = format!("since {count} ranges end where their types then do");
        if options.factor.is_none() {
            log.assume(format!("factors {verb}, {proof}"));
            options.factor = Some(factor);
        }
        if options.limits.is_none() && options.factor == Some(factor) {
            log.assume(format!("limits are in the row's unit, {proof}"));
            options.limits = Some(Limits::Scaled);
        }
    }
    let lengths: Vec<TextLength> = rows
        .iter()
        .filter_map(|row| text_length(row, columns, &options))
        .collect();
    if let Some((length, count)) = agreed(&lengths).filter(|_| options.text_length.is_none()) {
        let unit = if length == TextLength::Registers {
            "registers"
        } else {
            "characters"
        };
        log.assume(format!(
            "the length of text counts {unit}, as {count} rows that give their characters show"
        ));
        options.text_length = Some(length);
    }
    options
}

fn agreed<T: Copy + PartialEq>(votes: &[T]) -> Option<(T, usize)> {
    let count = |vote: T| votes.iter().filter(|&&other| other == vote).count();
    // An answer that has nine in ten is all but sure to be among the first few.
    let best = votes
        .iter()
        .take(20)
        .map(|&vote| (vote, count(vote)))
        .max_by_key(|&(_, count)| count);
    best.filter(|&(_, count)| count >= WITNESSES && 10 * count >= 9 * votes.len())
}

/// For a row whose maximum is its type's: how its factor acts on that, or `None` if it is raw.
fn span(row: &Row, columns: &Columns<'_>, options: &Options) -> Option<Option<Factor>> {
    let number = |text: &str| Notation::MaybeDecimalComma.decimal(text).ok();
    let factor =
        number(&columns.text(row, Role::Scale)).filter(|&factor| factor != Decimal::whole(1))?;
    let (range, max) = (columns.text(row, Role::Range), columns.text(row, Role::Max));
    let max = number(ends(&range).map_or(&max, |(_, max)| max))?;
    let scalar = types::scalar_of(&columns.text(row, Role::Type), options)?;
    let reciprocal = Decimal::whole(1).divided_by(factor)?;
    let uses = [
        (Decimal::whole(1), None),
        (factor, Some(Factor::Multiplies)),
        (reciprocal, Some(Factor::Divides)),
    ];
    let is_end = |scale| {
        max.in_steps_of(scale)
            .is_some_and(|raw| raw > 0 && is_type_end(raw, scalar))
    };
    uses.into_iter()
        .find(|&(scale, _)| is_end(scale))
        .map(|(_, factor)| factor)
}

/// What `string[6]` counts, beside a range such as `12 characters`.
fn text_length(row: &Row, columns: &Columns<'_>, options: &Options) -> Option<TextLength> {
    let length = types::text_length_of(&columns.text(row, Role::Type), options)?;
    let range = columns.text(row, Role::Range).to_lowercase();
    let count = range.strip_suffix(" characters")?.rsplit(' ').next()?;
    match cell::integer(count, 1..=u16::MAX).ok()? {
        characters if characters == length => Some(TextLength::Characters),
        characters => (characters == length.saturating_mul(2)).then_some(TextLength::Registers),
    }
}
