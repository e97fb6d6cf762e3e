//! Values as JSON. Numbers keep the digits that they print with: `60.00`, and never `0.10000000149`.

use std::fmt::{Debug, Display};

use regbus::map::{AnyValue, Encoding, Kind, Scalar};
use serde_json::Value;

use crate::output;

/// A JSON number, or `null` for what JSON has no number for.
pub fn number(number: impl Display) -> Value {
    number
        .to_string()
        .parse()
        .map_or(Value::Null, Value::Number)
}

/// A JSON string, or `null` for empty text.
pub fn text(text: &str) -> Value {
    Some(text).filter(|text| !text.is_empty()).into()
}

pub fn value(decoded: AnyValue<'_>) -> Value {
    match decoded {
        AnyValue::Missing => Value::Null,
        AnyValue::Bool(bit) => bit.into(),
        AnyValue::Number(exact, _) => number(exact),
        AnyValue::F32(float, _) => shortest(float),
        AnyValue::F64(float, _) => shortest(float),
        AnyValue::Enum(code, None) => code.into(),
        AnyValue::Array(elements) => elements.map(value).collect(),
        AnyValue::Fields(fields) => fields.map(|(name, field)| (name, value(field))).collect(),
        other => other.to_string().into(),
    }
}

/// What the device holds, before scale and offset: numbers where the type is made of numbers, and
/// otherwise hex pairs.
pub fn raw(encoding: &Encoding, raw: &[u8]) -> Value {
    let scalar = encoding.scalar;
    match encoding.kind {
        Kind::Number | Kind::Enum(_) | Kind::Bitfield(_) | Kind::Layout(..) | Kind::UnixTime => {
            if encoding.is_array || raw.len() > scalar.size() {
                raw.chunks(scalar.size())
                    .map(|bytes| element(scalar, bytes))
                    .collect()
            } else {
                element(scalar, raw)
            }
        }
        _ => output::hex(raw).into(),
    }
}

fn element(scalar: Scalar, bytes: &[u8]) -> Value {
    let bits = bytes
        .iter()
        .rfold(0, |bits, byte| bits << 8 | u64::from(*byte));
    match scalar {
        Scalar::I8 => (bits as i8).into(),
        Scalar::I16 => (bits as i16).into(),
        Scalar::I32 => (bits as i32).into(),
        Scalar::I48 => ((bits << 16) as i64 >> 16).into(),
        Scalar::I64 => (bits as i64).into(),
        Scalar::F32 => raw_float(f32::from_bits(bits as u32)),
        Scalar::F64 => raw_float(f64::from_bits(bits)),
        _ => bits.into(),
    }
}

/// A float as a JSON number. `Debug` gives the fewest digits that parse back, with an exponent
/// where zeros would pile up.
fn shortest(float: impl Debug) -> Value {
    number(format_args!("{float:?}"))
}

/// A float as a JSON number, or as `"NaN"`, `"inf"` or `"-inf"`.
pub fn raw_float(float: impl Debug) -> Value {
    match shortest(&float) {
        Value::Null => format!("{float:?}").into(),
        finite => finite,
    }
}

/// A string without its quotes, and anything else as JSON has it.
pub fn into_text(value: Value) -> String {
    match value {
        Value::String(text) => text,
        other => other.to_string(),
    }
}

/// An array with one item on each line, which suits both `grep` and `jq`.
pub fn lines(items: impl IntoIterator<Item = Value>) -> String {
    let items: Vec<_> = items
        .into_iter()
        .map(|item| format!("\n  {item}"))
        .collect();
    let end = if items.is_empty() { "" } else { "\n" };
    format!("[{}{end}]\n", items.join(","))
}
