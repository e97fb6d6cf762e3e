//! A `scale` of `10^row`: the exponent is that row's value.

use super::columns::Column;
use super::{Draft, Row};
use crate::cell;
use crate::model::{Decimal, Encoding, Exponent, Kind, Register, Scalar};
use crate::report::Outcome;

/// Reads the cells of a value that has an exponent. [`read`] finds the row later, since it may
/// stand further down.
pub(super) fn read_value(row: &Row<'_>, encoding: &mut Encoding, what: &str) {
    if !is_integer(encoding) {
        row.error(
            Column::Scale,
            format!("an exponent cannot scale {what}"),
            "it scales one integer; for several, repeat the row with `count`",
        );
        return;
    }
    let unknowable = [Column::Offset, Column::Step, Column::Default];
    row.forbid(&unknowable, "a row whose scale is not fixed");
    let [min, max] = [Column::Min, Column::Max].map(|column| row.decimal(column).ok().flatten());
    if let Some((min, _)) = min.zip(max).filter(|(min, max)| min > max) {
        row.error(
            Column::Max,
            format!("`max` is below `min`, which is {min}"),
            "swap them",
        );
    }
    (encoding.min, encoding.max) = (min, max);
    encoding.exponent = Some(Exponent {
        row: 0,
        joined: (0, 0),
    });
}

/// Finds the row of each exponent.
pub(super) fn read(draft: &mut Draft<'_>) {
    let rows = draft
        .device
        .registers
        .iter()
        .zip(&draft.origins.registers)
        .enumerate();
    let found = Vec::from_iter(rows.map(|(index, (value, origin))| {
        value.encoding.exponent?;
        let row = find(draft, index, origin.row).ok()?;
        Some(Exponent {
            row,
            joined: (0, 0),
        })
    }));
    for (register, exponent) in draft.device.registers.iter_mut().zip(found) {
        register.encoding.exponent = exponent;
    }
}

fn find(draft: &Draft<'_>, value: usize, row: &Row<'_>) -> Outcome<usize> {
    let name = cell::exponent_row(row.text(Column::Scale)).unwrap_or_default();
    let index = draft.register(name, row, Column::Scale)?;
    let registers = &draft.device.registers;
    let leads_back = registers[index].encoding.exponent.is_some();
    let (problem, hint) = match problem(&registers[value], &registers[index]) {
        _ if index == value => (
            "is this row, so the scale goes in a circle",
            "name the row that holds the exponent",
        ),
        _ if leads_back => (
            "has an exponent itself, which may lead in a circle",
            "an exponent is a plain integer: remove its `scale`",
        ),
        Some(problem) => problem,
        None => return Ok(index),
    };
    Err(row.error(
        Column::Scale,
        format!("the exponent `{name}` {problem}"),
        hint,
    ))
}

/// Why `exponent` cannot scale `value`, with a hint.
fn problem(value: &Register, exponent: &Register) -> Option<(&'static str, &'static str)> {
    let encoding = &exponent.encoding;
    let count = |register: &Register| register.repeat.map(|repeat| repeat.count);
    let is_special = |register: &Register| register.needs_index || register.function.is_some();
    Some(if !is_integer(encoding) {
        (
            "is no integer",
            "name a row of type `i16`, or of another integer type",
        )
    } else if encoding.scale != Decimal::new(1, 0) || encoding.offset.mantissa() != 0 {
        (
            "is scaled itself",
            "an exponent is a plain integer: remove its `scale` and `offset`",
        )
    } else if !exponent.access.is_readable() {
        ("cannot be read", "set its `access` to `r` or `rw`")
    } else if is_special(value) || is_special(exponent) || exponent.gap > 0 {
        (
            "cannot be read with this row",
            "neither row can have a `??` address or a vendor's `function`, and the exponent is in one piece",
        )
    } else if value.span.is_some() && exponent.span.is_none() {
        (
            "has no `address`, and this row has one",
            "give both an address, or neither",
        )
    } else if value.cip.is_some() && exponent.cip.is_none() {
        (
            "has no `cip` path, and this row has one",
            "give both a path, or neither",
        )
    } else if count(exponent).is_some() && count(exponent) != count(value) {
        (
            "repeats, and this row does not repeat as often",
            "repeated rows pair up by index",
        )
    } else {
        return None;
    })
}

fn is_integer(encoding: &Encoding) -> bool {
    let scalar = encoding.scalar;
    encoding.kind == Kind::Number
        && encoding.array.is_none()
        && scalar != Scalar::Bool
        && !scalar.is_float()
}
