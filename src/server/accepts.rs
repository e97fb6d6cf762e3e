//! Whether a client may write a raw form to a typed row.

use regbus_schema::map::raw::element::Element;

use crate::map::{Allowed, Buffer, Kind, Missing, Row, Scalar, Value};

/// Whether `raw` is a value that a client of regbus could have written: it is decoded, and then
/// encoded with all the checks of a write. Those fold to the few that the row needs.
///
/// The raw form of a row with an exponent has its [`Powers`](crate::map::Powers) behind it.
pub(super) fn accepts<R: Row>(raw: &[u8]) -> bool {
    if let Some(payload) = const { payload::<R>() } {
        return raw.first_chunk() == Some(&payload.to_le_bytes());
    }
    let element = const { Element::of(&R::DESCRIPTOR.encoding) };
    let scalar = const { R::DESCRIPTOR.encoding.scalar };
    if const { matches!(R::DESCRIPTOR.encoding.missing, Some(Missing::Always)) } {
        return true;
    }
    // An array holds an `Option` for each element, and the marker would pass as `None`.
    if const { R::DESCRIPTOR.encoding.is_array }
        && (raw.chunks(scalar.size())).any(|raw| element.is_missing(raw))
    {
        return false;
    }
    if const { matches!(R::DESCRIPTOR.encoding.scalar, Scalar::Bool) } && element.bits(raw) > 1 {
        return false;
    }
    let mut encoded = R::Raw::ZEROED;
    R::Value::decode_present::<R>(raw)
        .is_some_and(|value| value.encode::<Allowed<R>>(encoded.as_mut()).is_ok())
}

/// Returns what a request must write to give the command, if the row is one.
const fn payload<R: Row>() -> Option<u32> {
    let row = R::DESCRIPTOR;
    match (row.encoding.kind, row.span, row.function) {
        (Kind::Command, Some(span), None) if span.table.holds_bits() => {
            Some((row.payload != 0) as u32)
        }
        (Kind::Command, ..) => Some(row.payload),
        _ => None,
    }
}
