//! The types that need no definition, under their common spellings.

use super::{Parsed, integer, squash};
use crate::limits;
use crate::model::{Kind, Scalar, Word};
use crate::report::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    Scalar(Scalar),
    /// Text or bytes: needs a length.
    Sequence(Kind),
    UnixTime,
    Command,
    Reserved,
}

/// The built-in types that are no numbers, each after its spellings. The proper one is first.
const OTHERS: [(&str, Builtin); 8] = [
    ("ascii char", Builtin::Sequence(Kind::Ascii)),
    (
        "short_string shortstring",
        Builtin::Sequence(Kind::ShortString),
    ),
    ("string", Builtin::Sequence(Kind::String)),
    ("bytes", Builtin::Sequence(Kind::Bytes)),
    ("wide_ascii wideascii", Builtin::Sequence(Kind::WideAscii)),
    ("unix32", Builtin::UnixTime),
    ("command", Builtin::Command),
    ("reserved", Builtin::Reserved),
];

/// The type that `text` spells, with its proper name.
pub(crate) fn builtin(text: &str) -> Option<(&'static str, Builtin)> {
    if !text
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "_ -".contains(c))
    {
        return None;
    }
    let word = squash(text);
    let scalars = Scalar::SPELLINGS.iter();
    let (spellings, builtin) = scalars
        .map(|&(spellings, scalar)| (spellings, Builtin::Scalar(scalar)))
        .chain(OTHERS)
        .find(|(spellings, _)| spellings.split(' ').any(|spelling| spelling == word))?;
    Some((spellings.split(' ').next()?, builtin))
}

/// Whether a spec cannot define a type of this name. The list never grows: a spec's own type hides
/// any built-in one that came later.
pub(crate) fn is_reserved_name(name: &str) -> bool {
    "bool u8 i8 u16 i16 u32 i32 u64 i64 f32 f64 ascii short_string string bytes command reserved"
        .split(' ')
        .any(|reserved| reserved == name)
}

/// One of the `allowed` types.
pub(crate) fn scalar(text: &str, allowed: &[Scalar]) -> Parsed<Scalar> {
    match builtin(text) {
        Some((_, Builtin::Scalar(scalar))) if allowed.contains(&scalar) => Ok(scalar),
        _ => {
            let names: Vec<&str> = allowed.iter().map(|scalar| scalar.word()).collect();
            Err(Fault::new(
                format!("`{text}` cannot be the base"),
                format!("write one of `{}`", names.join("`, `")),
            ))
        }
    }
}

/// `u16[4]` is `u16` and 4.
pub(crate) fn split_length(text: &str) -> Parsed<(&str, Option<u16>)> {
    let Some((element, rest)) = text.split_once('[') else {
        return Ok((text, None));
    };
    let length = rest
        .strip_suffix(']')
        .and_then(|length| integer(length.trim(), 1..=limits::VALUE_BYTES).ok());
    match length {
        Some(length) => Ok((element.trim_end(), Some(length))),
        None => Err(Fault::new(
            format!("`{text}` has no valid length"),
            format!(
                "write 1 to {} in the brackets; for more, repeat the row with `count`",
                limits::VALUE_BYTES
            ),
        )),
    }
}
