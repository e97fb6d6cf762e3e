//! A raw form as the cell of a backup file, which must come through a spreadsheet unchanged.
//!
//! Files keep these forms, so every later release has to read them.

use core::fmt::{self, Display, Formatter, Write};

use crate::{
    map::{AnyValue, Encoding, Field, Kind},
    value::{Bytes, ValueError},
};

/// The word before a value that no other form gives back exactly.
pub(super) const RAW: &str = "raw ";

/// A spreadsheet rounds a longer number to the width of its column.
const MOST_DIGITS: usize = 9;
/// Where the decimal mark is a comma, a spreadsheet takes `1.500` for fifteen hundred.
const MOST_DECIMALS: usize = 2;

type Raw = Bytes<{ Encoding::MAX_SIZE }>;
type Line = heapless::String<512>;

pub(super) fn line(text: impl Display) -> Result<Line, ValueError> {
    let mut line = Line::new();
    let max = line.capacity();
    write!(line, "{text}").map_err(|_| ValueError::TooLong { max })?;
    Ok(line)
}

pub(super) fn write(encoding: &Encoding, raw: &[u8], f: &mut Formatter<'_>) -> fmt::Result {
    let is_exact =
        |text: &Line| parse(encoding, text).is_ok_and(|back| is_same(encoding, &back, raw));
    if let Some(text) = readable(encoding, raw).find(is_exact) {
        return write_guarded(&text, f);
    }
    write!(f, "{RAW}0x")?;
    let elements = raw.chunks(encoding.scalar.size());
    (elements.flat_map(|element| element.iter().rev())).try_for_each(|byte| write!(f, "{byte:02X}"))
}

/// Puts brackets around what a spreadsheet would take for a date, a formula or another number.
pub(super) fn write_guarded(text: &str, f: &mut Formatter<'_>) -> fmt::Result {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let is_short_number = (whole.bytes().chain(fraction.bytes())).all(|byte| byte.is_ascii_digit())
        && (whole == "0" || !whole.starts_with('0'))
        && whole.len() + fraction.len() <= MOST_DIGITS
        && fraction.len() <= MOST_DECIMALS;
    let is_word = text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '[');
    if is_short_number || is_word || text.starts_with("0x") {
        f.write_str(text)
    } else {
        write!(f, "[{text}]")
    }
}

/// Returns the forms in which people would write the value, the best first. Any of them may be inexact.
fn readable(encoding: &Encoding, raw: &[u8]) -> impl Iterator<Item = Line> {
    let word = (raw.iter()).rfold(0, |word, byte| word << 8 | u64::from(*byte));
    let best = match encoding.decode(raw) {
        // A spreadsheet translates `true` and `false` into its own language.
        AnyValue::Bool(is_on) => line(if is_on { "on" } else { "off" }),
        AnyValue::Number(number, _) => line(number),
        AnyValue::F32(number, _) => line(number),
        AnyValue::F64(number, _) => line(number),
        AnyValue::Text(text) => line(fmt::from_fn(|f| write_text(text.iter().copied(), f))),
        AnyValue::WideText(text) => line(fmt::from_fn(|f| write_text(text.bytes(), f))),
        AnyValue::Fields(_) if let Kind::Bitfield(fields) = encoding.kind => {
            line(fmt::from_fn(|f| write_flags(fields, word, f)))
        }
        value => line(value),
    };
    let by_number = match encoding.kind {
        Kind::Enum(_) => unlisted(encoding, raw).ok(),
        Kind::Bitfield(_) => line(format_args!("0x{word:0digits$X}", digits = 2 * raw.len())).ok(),
        _ => None,
    };
    best.into_iter().chain(by_number)
}

/// Returns an enum's codes in the form that `Encoding::parse` takes even if they are not listed.
pub(super) fn unlisted(encoding: &Encoding, raw: &[u8]) -> Result<Line, ValueError> {
    let mut number = *encoding;
    number.kind = Kind::Number;
    line(format_args!("{}{}", Encoding::UNLISTED, number.decode(raw)))
}

fn write_flags(fields: &[Field], word: u64, f: &mut Formatter<'_>) -> fmt::Result {
    let active = (fields.iter()).filter(|field| field.is_flag() && field.get(word) == Some(1));
    for (index, flag) in active.enumerate() {
        write!(f, "{}{}", if index == 0 { "" } else { "+" }, flag.name)?;
    }
    Ok(())
}

/// A space after a space is escaped, since reading a cell would join the two.
fn write_text(text: impl Iterator<Item = u8>, f: &mut Formatter<'_>) -> fmt::Result {
    f.write_char('[')?;
    let mut previous = 0;
    for byte in text {
        match (previous, byte) {
            (b' ', b' ') | (_, b'\\') => write!(f, "\\x{byte:02X}")?,
            _ => f.write_char(byte.into())?,
        }
        previous = byte;
    }
    f.write_char(']')
}

pub(super) fn parse(encoding: &Encoding, text: &str) -> Result<Raw, ValueError> {
    match (text.strip_prefix(RAW), encoding.kind) {
        (Some(number), _) => parse_raw(encoding, number),
        (None, Kind::Ascii | Kind::WideAscii | Kind::ShortString | Kind::String) => {
            // Without brackets, a spreadsheet may have made `10` of `0010`.
            let expected = "text in square brackets";
            encoding.parse(&unescaped(
                inside_brackets(text).ok_or(ValueError::Syntax { expected })?,
            )?)
        }
        (None, _) => encoding.parse(unbracketed(text)),
    }
}

fn inside_brackets(text: &str) -> Option<&str> {
    text.strip_prefix('[')?.strip_suffix(']')
}

pub(super) fn unbracketed(text: &str) -> &str {
    inside_brackets(text).unwrap_or(text)
}

fn unescaped(text: &str) -> Result<Line, ValueError> {
    let mut parts = text.split('\\');
    let mut whole = line(parts.next().unwrap_or_default())?;
    for part in parts {
        let expected = "`\\x` and two hex digits after a backslash";
        let escape = part
            .strip_prefix('x')
            .and_then(|part| part.split_at_checked(2));
        let escape = escape.and_then(|(digits, rest)| Some((hex_byte(digits.as_bytes())?, rest)));
        let (byte, rest) = escape.ok_or(ValueError::Syntax { expected })?;
        whole = line(format_args!("{whole}{}{rest}", char::from(byte)))?;
    }
    Ok(whole)
}

/// Reads the elements in their order, each with its most significant byte first.
fn parse_raw(encoding: &Encoding, number: &str) -> Result<Raw, ValueError> {
    const SYNTAX: ValueError = ValueError::Syntax {
        expected: "`0x` and two hex digits for each byte of the value",
    };
    let digits = number.strip_prefix("0x").ok_or(SYNTAX)?.as_bytes();
    let mut raw = heapless::Vec::<u8, { Encoding::MAX_SIZE }>::new();
    for pair in digits.chunks(2) {
        raw.push(hex_byte(pair).ok_or(SYNTAX)?)
            .map_err(|_| SYNTAX)?;
    }
    if !encoding.fits(&raw) || raw.len() > encoding.size.into() {
        return Err(SYNTAX);
    }
    (raw.chunks_mut(encoding.scalar.size())).for_each(<[u8]>::reverse);
    Raw::new(&raw)
}

fn hex_byte(digits: &[u8]) -> Option<u8> {
    let &[high, low] = digits else { return None };
    let digit = |digit| char::from(digit).to_digit(16);
    Some((digit(high)? << 4 | digit(low)?) as u8)
}

/// Whether two raw forms mean the same. Devices pad text, and fill the unused parts of a layout, in
/// their own ways.
pub(super) fn is_same(encoding: &Encoding, left: &[u8], right: &[u8]) -> bool {
    use AnyValue as V;
    match (encoding.decode(left), encoding.decode(right)) {
        (V::Number(left, _), V::Number(right, _)) => left == right,
        (V::Text(left), V::Text(right)) => left.trim_ascii_end() == right.trim_ascii_end(),
        (V::WideText(left), V::WideText(right)) => left.bytes().eq(right.bytes()),
        (V::DateTime(left), V::DateTime(right)) => left == right,
        (V::TimeOfDay(left), V::TimeOfDay(right)) => left == right,
        _ => left == right,
    }
}
