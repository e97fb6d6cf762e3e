//! `min`, `max` and `step`, and whether a number is one that a register can hold.

use super::columns::Column;
use super::{Row, layouts};
use crate::cell::{self, Exact, Notation, Parsed};
use crate::model::{
    Decimal, Device, Encoding, Enum, Kind, LayoutKind, Part, Scalar, Variant, Word,
};
use crate::report::Fault;

pub(super) fn read(device: &Device, row: &Row<'_>, encoding: &mut Encoding, what: &str) {
    let years = match encoding.kind {
        Kind::Number | Kind::Enum(_) => None,
        Kind::UnixTime => {
            row.forbid(&[Column::Step], what);
            Some(1970..=2106)
        }
        Kind::Layout(index) if device.layouts[index].kind == LayoutKind::DateTime => {
            row.forbid(&[Column::Step], what);
            device.layouts[index]
                .parts
                .iter()
                .find_map(|&(part, bits)| match part {
                    Part::Year(epoch) => {
                        Some(epoch..=epoch.saturating_add(layouts::greatest(encoding.scalar, bits)))
                    }
                    _ => None,
                })
        }
        _ => return row.forbid(&[Column::Min, Column::Max, Column::Step], what),
    };
    let bound = |column| {
        row.optional(column, |text| match (&years, encoding.kind) {
            (Some(years), _) => {
                cell::integer(text, years.clone()).map(|year| Decimal::whole(year.into()))
            }
            (_, Kind::Enum(index)) if let Some(variant) = named(&device.enums[index], text) => {
                Ok(Decimal::whole(variant.value.into()))
            }
            _ => row
                .notation()
                .decimal(text)
                .and_then(|value| raw(value, encoding).map(|_| value)),
        })
    };
    let (min, max) = (bound(Column::Min), bound(Column::Max));
    let step = row
        .value(Column::Step, |text| step(text, encoding, row.notation()))
        .filter(|_| years.is_none());
    let (Ok(min), Ok(max)) = (min, max) else {
        return;
    };
    if let (Some(min), Some(max)) = (min, max)
        && min > max
    {
        row.error(
            Column::Max,
            format!("`max` is below `min`, which is {min}"),
            "swap them",
        );
        return;
    }
    (encoding.min, encoding.max, encoding.step) = (min, max, step);
    // A step of one raw count allows every value, wherever it starts.
    if min.is_none()
        && step.is_some_and(|step| {
            step.in_steps_of(encoding.scale)
                .is_none_or(|counts| counts.abs() != 1)
        })
    {
        row.error(
            Column::Step,
            "`step` needs a `min`",
            "steps count from `min`",
        );
    }
    if let Some(Err(fault)) = max.map(|max| check_allowed(max, encoding)) {
        row.report().error(row.place(Column::Max), fault);
    }
}

pub(super) fn named<'a>(enumeration: &'a Enum, text: &str) -> Option<&'a Variant> {
    // A number is a code, even where some other code has that number for its name.
    let name = cell::name(text)
        .ok()
        .filter(|_| Notation::DecimalPoint.decimal(text).is_err())?;
    enumeration
        .variants
        .iter()
        .find(|variant| variant.about.name == name)
}

fn step(text: &str, encoding: &Encoding, notation: Notation) -> Parsed<Decimal> {
    let step = notation.decimal(text)?;
    if step.mantissa() <= 0 {
        return Err(Fault::new(
            "a step is above zero",
            "leave it empty to allow every value",
        ));
    }
    if encoding.scalar == Scalar::F16 {
        return Err(Fault::new(
            "a half float is too coarse to stay on a `step`",
            "leave the cell empty, and give the manual's step in `note`",
        ));
    }
    if let Some((least, greatest)) = encoding.scalar.bounds() {
        let counts = step
            .in_steps_of(encoding.scale)
            .ok_or_else(|| off_grid(step, encoding))?;
        if counts.unsigned_abs() > greatest.abs_diff(least) {
            return Err(does_not_fit(step, encoding));
        }
    }
    Ok(step)
}

/// The bits of the element that stands for `value`.
pub(super) fn raw(value: Decimal, encoding: &Encoding) -> Parsed<u64> {
    let shifted = value
        .minus(encoding.offset)
        .ok_or_else(|| does_not_fit(value, encoding))?;
    let Some((least, greatest)) = encoding.scalar.bounds() else {
        let float = shifted.nearest_float() / encoding.scale.nearest_float();
        let bits = match encoding.scalar.primitive() {
            Scalar::F32 => (float as f32)
                .is_finite()
                .then(|| (float as f32).to_bits().into()),
            _ => Some(float.to_bits()),
        };
        let bits = bits.and_then(|bits| encoding.scalar.encode(bits));
        return bits.ok_or_else(|| does_not_fit(value, encoding));
    };
    let raw = shifted
        .in_steps_of(encoding.scale)
        .ok_or_else(|| off_grid(value, encoding))?;
    let fitting = (least..=greatest).contains(&raw).then_some(raw as u64);
    let bits = fitting.and_then(|number| encoding.scalar.encode(number));
    bits.ok_or_else(|| does_not_fit(value, encoding))
}

/// Whether a write of `value` would pass the row's range and step.
pub(super) fn check_allowed(value: Decimal, encoding: &Encoding) -> Parsed<()> {
    let hint = "if the manual prints it so, leave out the doubtful cell and say why in `note`";
    let refuse = |problem: String| Err(Fault::new(format!("{value} is {problem}"), hint));
    match (encoding.min, encoding.max, encoding.step) {
        (Some(min), ..) if value < min => refuse(format!("below `min`, which is {min}")),
        (_, Some(max), _) if value > max => refuse(format!("above `max`, which is {max}")),
        (Some(min), _, Some(step))
            if value
                .minus(min)
                .and_then(|above| above.in_steps_of(step))
                .is_none() =>
        {
            refuse(format!("not reached from {min} in steps of {step}"))
        }
        _ => Ok(()),
    }
}

fn off_grid(value: Decimal, encoding: &Encoding) -> Fault {
    let message = format!(
        "{} is not a whole number of counts at scale {}",
        value, encoding.scale
    );
    Fault::new(
        message,
        "value = raw x scale + offset, and raw is an integer: check `scale`",
    )
}

fn does_not_fit(value: Decimal, encoding: &Encoding) -> Fault {
    let scaled = |raw: i128| {
        let (scale, offset) = encoding.scale.aligned(encoding.offset)?;
        let decimals = encoding.scale.decimals().max(encoding.offset.decimals());
        Decimal::scientific(
            raw.checked_mul(scale)?.checked_add(offset)?,
            -i32::from(decimals),
        )
    };
    let ends = encoding
        .scalar
        .bounds()
        .and_then(|(least, greatest)| scaled(least).zip(scaled(greatest)));
    let hint = match ends {
        Some((first, last)) => {
            format!("the row holds {first} to {last}; write the value in its unit, not raw")
        }
        None => "check `type` and `scale`".to_owned(),
    };
    Fault::new(
        format!("{} does not fit `{}`", value, encoding.scalar.word()),
        hint,
    )
}
