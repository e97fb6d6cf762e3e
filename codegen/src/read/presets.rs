//! The `default` column.

use super::ranges;
use crate::cell::{self, Exact, Notation, Parsed};
use crate::model::{Decimal, Device, Encoding, Enum, Kind, Preset, Scalar};
use crate::report::{Fault, nearest};

/// How many of an enum's names a hint is chosen from.
const SUGGESTED_CODES: usize = 256;

/// Reads the default of a row that has `repeats` values by its own `count`.
pub(super) fn parse(
    text: &str,
    device: &Device,
    encoding: &Encoding,
    repeats: u16,
    notation: Notation,
) -> Parsed<Preset> {
    let element_size = encoding.scalar.size();
    let elements = usize::from(encoding.size) / element_size;
    match encoding.kind {
        Kind::Ascii => return characters(text, encoding, 0),
        Kind::WideAscii => return characters(text, encoding, 0),
        Kind::ShortString => return characters(text, encoding, 1),
        Kind::String => return characters(text, encoding, 2),
        Kind::Struct(_) | Kind::Bytes | Kind::Command => {
            let message = format!(
                "`default` does not apply to the type `{}`",
                encoding.type_name
            );
            return Err(Fault::new(message, "leave the cell empty"));
        }
        Kind::Number | Kind::Enum(_) | Kind::Bitfield(_) | Kind::Layout(_) | Kind::UnixTime => {}
    }
    // Without the word, `1 000` could be one number or two.
    let is_number = encoding.kind == Kind::Number && encoding.array.is_none();
    let each = text.strip_prefix("each ").filter(|_| is_number);
    let words: Vec<&str> = match each {
        Some(values) => values.split(' ').collect(),
        None if elements == 1 => vec![text],
        None => text.split(' ').collect(),
    };
    if each.is_some() && words.len() != usize::from(repeats) {
        let message = format!(
            "the row's `count` is {repeats}, and `each` gives {}",
            words.len()
        );
        return Err(Fault::new(
            message,
            "write one number for each repeat, separated by spaces",
        ));
    }
    if each.is_none() && words.len() != elements {
        let message = format!(
            "`{}` has {elements} elements, and the default has {}",
            encoding.type_name,
            words.len()
        );
        return Err(Fault::new(
            message,
            "write one number for each, separated by spaces",
        ));
    }
    let (mut texts, mut raw) = (Vec::new(), Vec::new());
    for word in words {
        let (text, bits) = element(word, device, encoding, notation)?;
        let bits = if encoding.active_low { bits ^ 1 } else { bits };
        texts.push(text);
        raw.extend_from_slice(&bits.to_le_bytes()[..element_size]);
    }
    Ok(Preset {
        text: texts.join(" "),
        raw,
    })
}

fn characters(text: &str, encoding: &Encoding, length_bytes: usize) -> Parsed<Preset> {
    let room = (usize::from(encoding.size) - length_bytes) / encoding.scalar.size();
    if !text.is_ascii() || text.len() > room {
        let hint = format!("write at most {room} ASCII characters");
        return Err(Fault::new(
            format!("`{text}` does not fit `{}`", encoding.type_name),
            hint,
        ));
    }
    let mut raw = [&text.len().to_le_bytes()[..length_bytes], text.as_bytes()].concat();
    if length_bytes == 0 {
        raw.resize(room, 0);
    }
    if encoding.kind == Kind::WideAscii {
        raw = raw.into_iter().flat_map(|byte| [byte, 0]).collect();
    }
    Ok(Preset {
        text: text.to_owned(),
        raw,
    })
}

/// One element's text and bits.
pub(super) fn element(
    word: &str,
    device: &Device,
    encoding: &Encoding,
    notation: Notation,
) -> Parsed<(String, u64)> {
    let (value, text) = match encoding.kind {
        Kind::Enum(index) => code(word, &device.enums[index])?,
        Kind::Layout(_) if !encoding.scalar.is_binary() && !cell::is_hex(word) => {
            return Err(Fault::new(
                format!("`{word}` could be the number or its BCD digits"),
                "write each register in hex, like `0x0645`",
            ));
        }
        Kind::Bitfield(_) | Kind::Layout(_) | Kind::UnixTime => {
            let bits = cell::integer(word, 0..=encoding.scalar.mask())?;
            let digits = 2 * encoding.scalar.size();
            let is_hex = matches!(encoding.kind, Kind::Bitfield(_)) || cell::is_hex(word);
            return Ok((
                if is_hex {
                    format!("0x{bits:0digits$X}")
                } else {
                    bits.to_string()
                },
                bits,
            ));
        }
        _ if encoding.scalar == Scalar::Bool => {
            let is_set = cell::integer(word, 0..=1)
                .map(|bit: u8| bit == 1)
                .or_else(|_| cell::yes_no(word))?;
            (Decimal::whole(is_set.into()), is_set.to_string())
        }
        _ => notation
            .decimal(word)
            .map(|value| (value, value.to_string()))?,
    };
    let bits = ranges::raw(value, encoding)?;
    if !encoding.missing.is_some_and(|missing| missing.lists(bits)) {
        ranges::check_allowed(value, encoding)?;
    }
    Ok((text, bits))
}

fn code(word: &str, enumeration: &Enum) -> Parsed<(Decimal, String)> {
    let variants = &enumeration.variants;
    let number = cell::integer(word, i64::MIN..=i64::MAX).ok();
    let by_code = variants
        .iter()
        .find(|variant| Some(variant.value) == number);
    let name = cell::name(word).unwrap_or_default();
    let by_name = variants
        .iter()
        .find(|variant| variant.about.name == name && !word.starts_with('-'));
    match (by_code, by_name) {
        (Some(coded), Some(named)) if coded.value != named.value => Err(Fault::new(
            format!(
                "`{word}` is ambiguous: it is a code of `{}`, and the name of another",
                enumeration.name
            ),
            "give the enum names that are not numbers",
        )),
        (Some(variant), _) | (_, Some(variant)) => Ok((
            Decimal::whole(variant.value.into()),
            variant.about.name.clone(),
        )),
        (None, None) => {
            let names = variants.iter().map(|variant| variant.about.name.as_str());
            let hint = match nearest(&name, names.take(SUGGESTED_CODES)) {
Some(near) if number.is_none() => format!("did you mean `{near}`?"),
                _ => "write one of its names or codes; if the manual prints it so, say that in `note` instead".to_owned(),
            };
            Err(Fault::new(
                format!("`{word}` is not a value of `{}`", enumeration.name),
                hint,
            ))
        }
    }
}
