//! A row's type, and the columns that say what its raw value means.

use super::columns::Column;
use super::{Draft, Row, exponents, missing, presets, ranges};
use crate::cell::{self, Builtin, Exact};
use crate::limits;
use crate::model::{Decimal, Encoding, Kind, Scalar};
use crate::report::Outcome;

/// One value of a type, with no scale, range or default.
pub(super) fn plain(type_name: &str, kind: Kind, scalar: Scalar) -> Encoding {
    Encoding {
        type_name: type_name.to_owned(),
        kind,
        scalar,
        array: None,
        size: scalar.size() as u16,
        scale: Decimal::whole(1),
        offset: Decimal::whole(0),
        exponent: None,
        unit: String::new(),
        min: None,
        max: None,
        step: None,
        default: None,
        missing: None,
        active_low: false,
    }
}

/// Whether the value is one `bool`, or one enum based on `bool`.
pub(super) fn is_bit(encoding: &Encoding) -> bool {
    encoding.scalar == Scalar::Bool && encoding.array.is_none()
}

pub(super) fn varies_in_length(encoding: &Encoding) -> bool {
    matches!(
        encoding.kind,
        Kind::ShortString | Kind::String | Kind::Bytes
    )
}

/// Fails only if the type does.
pub(super) fn read(draft: &Draft<'_>, row: &Row<'_>) -> Outcome<Encoding> {
    let mut encoding = read_type(draft, row).inspect_err(|_| {
        // Whatever the type was meant to be, these are numbers.
        if cell::exponent_row(row.text(Column::Scale)).is_none() {
            _ = row.decimal(Column::Scale);
        }
        _ = row.decimal(Column::Offset);
    })?;
    let what = format!("the type `{}`", encoding.type_name);
    let is_quantity = encoding.kind == Kind::Number && encoding.scalar != Scalar::Bool;
    if is_quantity {
        encoding.unit = row.exact(Column::Unit, cell::unit).unwrap_or_default();
    } else {
        row.forbid(&[Column::Unit], &what);
    }
    encoding.active_low = row.value(Column::Active, cell::active_low).unwrap_or(false);
    if encoding.active_low && !is_bit(&encoding) {
        row.forbid(&[Column::Active], &what);
    }
    encoding.missing = missing::read(&draft.device, row, &encoding, &what);
    if cell::exponent_row(row.text(Column::Scale)).is_some() {
        exponents::read_value(row, &mut encoding, &what);
    } else if read_scale(row, &mut encoding, is_quantity, &what).is_ok() {
        ranges::read(&draft.device, row, &mut encoding, &what);
        encoding.default = row.value(Column::Default, |text| {
            let repeats = cell::integer(row.text(Column::Count), 1..=u16::MAX).unwrap_or(1);
            presets::parse(text, &draft.device, &encoding, repeats, row.notation())
        });
    }
    Ok(encoding)
}

fn read_type(draft: &Draft<'_>, row: &Row<'_>) -> Outcome<Encoding> {
    let (element, length) = row.required(Column::Type, |text| {
        cell::split_length(text).map(|(element, length)| (element.to_owned(), length))
    })?;
    let name = cell::name(&element).unwrap_or_else(|_| element.clone());
    let refuse = |message: String, hint: &str| Err(row.error(Column::Type, message, hint));
    // The spec's own `word` or `float` comes before the spelling of a built-in type.
    let mut encoding = match cell::builtin(&element).filter(|_| draft.types.get(&name).is_none()) {
        Some((name, Builtin::Scalar(scalar))) => plain(name, Kind::Number, scalar),
        Some((name, Builtin::UnixTime)) => plain(name, Kind::UnixTime, Scalar::U32),
        Some((name, Builtin::Sequence(kind @ Kind::WideAscii))) => plain(name, kind, Scalar::U16),
        Some((name, Builtin::Sequence(kind))) => plain(name, kind, Scalar::U8),
        Some((name, Builtin::Command)) => Encoding {
            size: 0,
            ..plain(name, Kind::Command, Scalar::U8)
        },
        Some((_, Builtin::Reserved)) => {
            return refuse(
                "`reserved` takes no length".into(),
                "write `reserved` alone, and its length in `count`",
            );
        }
        None => defined(draft, row, &name)?,
    };
    match (encoding.kind, length) {
        (Kind::Number | Kind::Enum(_) | Kind::Bitfield(_), Some(length)) => {
            encoding.array = Some(length);
            encoding.size *= length;
        }
        (Kind::Ascii | Kind::Bytes, Some(length)) => encoding.size = length,
        (Kind::WideAscii, Some(length)) => encoding.size = 2 * length,
        (Kind::ShortString, Some(length)) => encoding.size = length + 1,
        (Kind::String, Some(length)) => encoding.size = length + 2,
        (Kind::Ascii | Kind::WideAscii | Kind::Bytes | Kind::ShortString | Kind::String, None) => {
            return refuse(
                format!("`{name}` needs a length"),
                "text in registers is `ascii[N]`, with N characters",
            );
        }
        (_, Some(_)) => {
            return refuse(
                format!("there is no array of `{name}`"),
                "repeat the row with `count`",
            );
        }
        (_, None) => {}
    }
    if let Some(length) = length {
        encoding.type_name = format!("{}[{length}]", encoding.type_name);
    }
    if encoding.size > limits::VALUE_BYTES {
        let message = format!(
            "`{}` takes {} bytes, and a value has at most {}",
            encoding.type_name,
            encoding.size,
            limits::VALUE_BYTES
        );
        return refuse(message, "split it, or repeat a smaller row with `count`");
    }
    Ok(encoding)
}

fn defined(draft: &Draft<'_>, row: &Row<'_>, name: &str) -> Outcome<Encoding> {
    let hint = match name {
        "int" | "uint" | "sint" | "integer" | "long" | "ulong" | "signed" | "unsigned" => {
            "its width differs from vendor to vendor: write `u16`, `i16`, `u32` or `i32`"
        }
        _ => {
            "write `bool`, `u16`, `i16`, `u32`, `i32`, `u64`, `i64`, `f32`, `f64`, `ascii[N]`, or a type that the spec defines"
        }
    };
    let kind = draft.types.find(name, row, Column::Type, "type", hint)?;
    let device = &draft.device;
    Ok(match kind {
        Kind::Enum(index) => plain(name, kind, device.enums[index].base),
        Kind::Bitfield(index) => plain(name, kind, device.bitfields[index].base),
        Kind::Layout(index) => {
            let layout = &device.layouts[index];
            let size = layout
                .parts
                .iter()
                .map(|&(_, bits)| u16::from(bits / 8))
                .sum();
            Encoding {
                size,
                ..plain(name, kind, layout.base)
            }
        }
        // A struct, whose size is filled in when its fields have been read.
        _ => plain(name, kind, Scalar::U8),
    })
}

fn read_scale(
    row: &Row<'_>,
    encoding: &mut Encoding,
    is_quantity: bool,
    what: &str,
) -> Outcome<()> {
    let (scale, offset) = (row.decimal(Column::Scale), row.decimal(Column::Offset));
    let (scale, offset) = (
        scale?.unwrap_or(encoding.scale),
        offset?.unwrap_or(encoding.offset),
    );
    if !is_quantity {
        for (column, changes) in [
            (Column::Scale, scale != encoding.scale),
            (Column::Offset, offset != encoding.offset),
        ] {
            if changes {
                row.forbid(&[column], what);
            }
        }
        return Ok(());
    }
    if scale.mantissa() == 0 {
        return Err(row.error(
            Column::Scale,
            "the scale is zero",
            "value = raw x scale + offset; leave it empty for 1",
        ));
    }
    let fits = |mantissa: i128| mantissa.unsigned_abs() <= i64::MAX as u128;
    if !scale
        .aligned(offset)
        .is_some_and(|(scale, offset)| fits(scale) && fits(offset))
    {
        let column = if row.has(Column::Offset) {
            Column::Offset
        } else {
            Column::Scale
        };
        return Err(row.error(
            column,
            "the scale and the offset need too many digits",
            "round them to 18 digits together",
        ));
    }
    (encoding.scale, encoding.offset) = (scale, offset);
    Ok(())
}
