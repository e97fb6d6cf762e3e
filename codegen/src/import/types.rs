//! A row's type and word order, checked against its length.

use super::bits::Bits;
use super::columns::Columns;
use super::location::Location;
use super::log::{Cause, Verdict};
use super::options::{Options, TextLength, VendorType, meaning_of};
use super::reader::Reader;
use super::row::Row;
use super::spellings::{Coding, lists};
use super::titles::Role;
use crate::cell::{self, Builtin, squash};
use crate::model::{Decimal, Kind, Order, Scalar, Table};

const ASK_TYPE: &str = "--type CODE=TYPE[:SCALE][:ORDER],...";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Number(Scalar),
    Array(Scalar, u16),
    /// Text of this many characters.
    Text(u16),
    /// Text of this many characters, one in each register.
    WideText(u16),
    UnixTime,
    /// A gap of this many addresses.
    Reserved(u16),
}

impl Type {
    /// The addresses that it takes.
    pub fn width(self) -> u32 {
        match self {
            Self::Number(scalar) => scalar.size().div_ceil(2) as u32,
            Self::Array(scalar, length) => Self::Number(scalar).width() * u32::from(length),
            Self::Text(characters) => characters.div_ceil(2).into(),
            Self::WideText(count) | Self::Reserved(count) => count.into(),
            Self::UnixTime => 2,
        }
    }

    /// The element, if a scale and a unit apply to it.
    pub fn quantity(self) -> Option<Scalar> {
        match self {
            Self::Number(scalar) | Self::Array(scalar, _) if scalar != Scalar::Bool => Some(scalar),
            _ => None,
        }
    }
}

pub(super) struct Typed {
    pub ty: Type,
    pub order: Order,
    /// What the vendor's type code implies.
    pub scale: Option<Decimal>,
    /// Why the type may be wrong.
    pub doubt: Option<String>,
}

/// A type cell, understood.
struct Spelling {
    meaning: VendorType,
    /// The 8 of `string[8]`, which some vendors count in registers.
    text_length: Option<u16>,
}

fn spelling(text: &str, options: &Options) -> Option<Spelling> {
    let plain = |meaning| Spelling {
        meaning,
        text_length: None,
    };
    if let Some(meaning) = meaning_of(&options.types, text) {
        return Some(plain(meaning));
    }
    let bracketed = text.replace('(', "[").replace(')', "]");
    let (name, length) = cell::split_length(&bracketed).ok()?;
    if let Some(meaning) = meaning_of(&options.types, name).filter(|_| !name.is_empty()) {
        let length = meaning.length.or(length);
        return Some(plain(VendorType { length, ..meaning }));
    }
    let mut meaning = VendorType {
        length,
        ..VendorType::default()
    };
    let word = squash(name);
    let letters = word.trim_end_matches(|c: char| c.is_ascii_digit());
    if lists("string str text ascii char", letters) {
        meaning.builtin = Some(Builtin::Sequence(Kind::Ascii));
        let length = length.or(word[letters.len()..].parse().ok());
        let is_exact = lists("ascii char", &word);
        meaning.length = length.filter(|_| is_exact);
        let text_length = length.filter(|_| !is_exact);
        return Some(Spelling {
            meaning,
            text_length,
        });
    }
    // `le` is left to the user: tools mean bytes by it, or words.
    let suffixed = [("be", Order::Abcd), ("sw", Order::Cdab)]
        .into_iter()
        .find_map(|(suffix, order)| Some((scalar(word.strip_suffix(suffix)?)?, order)))
        .filter(|(scalar, _)| scalar.size() > 1);
    meaning.order = suffixed.map(|(_, order)| order);
    meaning.builtin = match suffixed.map(|(scalar, _)| scalar).or_else(|| scalar(name)) {
        // `UINT(16)` gives a width, not a length.
        Some(_) if text.contains('(') => return None,
        Some(scalar) => Some(Builtin::Scalar(scalar)),
        None if lists("unix32 unixtime32 time32 epoch32", &word) => Some(Builtin::UnixTime),
        None if word == "wideascii" => Some(Builtin::Sequence(Kind::WideAscii)),
        None if word == "reserved" => Some(Builtin::Reserved),
        None => return None,
    };
    Some(plain(meaning))
}

/// The number that a type cell stands for.
pub(super) fn scalar_of(text: &str, options: &Options) -> Option<Scalar> {
    match spelling(text, options)?.meaning {
        VendorType {
            builtin: Some(Builtin::Scalar(scalar)),
            length: None,
            ..
        } => Some(scalar),
        _ => None,
    }
}

/// The 8 of a type cell such as `string[8]`.
pub(super) fn text_length_of(text: &str, options: &Options) -> Option<u16> {
    spelling(text, options)?.text_length
}

fn scalar(text: &str) -> Option<Scalar> {
    // SunSpec's name for an exponent, which vendors' tables have taken over.
    if text.eq_ignore_ascii_case("sunssf") {
        return Some(Scalar::I16);
    }
    if let Some((_, Builtin::Scalar(scalar))) = cell::builtin(text) {
        return Some(scalar);
    }
    // `16-bit unsigned integer`, `Signed int 32`, `INT16U`.
    let word = squash(text).replace("bitsigned", "signed");
    let bits: String = word.matches(|c: char| c.is_ascii_digit()).collect();
    let rest = ["integer", "int", "bits", "bit", &bits]
        .iter()
        .fold(word.clone(), |rest, filler| rest.replace(filler, ""));
    let prefix = match rest.as_str() {
        _ if !word.contains(&bits) => return None,
        "unsigned" | "u" => "u",
        "signed" | "s" => "i",
        "float" | "floatingpoint" | "real" => "f",
        "bcd" | "ubcd" | "unsignedbcd" => "bcd",
        "signmagnitude" => "sm",
        _ => return None,
    };
    match cell::builtin(&format!("{prefix}{bits}")) {
        Some((_, Builtin::Scalar(scalar))) => Some(scalar),
        _ => None,
    }
}

/// What the length column counts for each register: 1, 2 for bytes or 16 for bits. The rows whose
/// type has a known width tell.
pub(super) fn length_unit(rows: &[Row], columns: &Columns<'_>, options: &Options) -> Option<u32> {
    let mut votes = [(0, 16), (0, 2), (0, 1)];
    for row in rows {
        let length = cell::integer(&columns.text(row, Role::Length), 1..=u32::MAX);
        if let (Ok(length), Some(scalar)) =
            (length, scalar_of(&columns.text(row, Role::Type), options))
            && scalar.size() > 1
        {
            for (count, unit) in &mut votes {
                *count += usize::from(length == *unit * Type::Number(scalar).width());
            }
        }
    }
    let (count, unit) = votes.into_iter().max_by_key(|(count, _)| *count)?;
    // Twice the width also fits 32-bit values that the table calls 16-bit, so bytes need a majority.
    (count > 0 && (unit == 1 || 2 * count > rows.len())).then_some(unit)
}

impl Reader<'_> {
    pub fn typed(
        &self,
        row: &Row,
        location: Option<&Location>,
        bits: Option<Bits>,
    ) -> Verdict<Typed> {
        let has_bits = bits.is_some();
        let untyped = match bits {
            Some(bits) if bits.end() > 16 => Scalar::U32,
            Some(bits) if bits.width > 1 => Scalar::U16,
            _ => Scalar::Bool,
        };
        let text = self.columns.text(row, Role::Type);
        let is_bit = location.is_some_and(|at| matches!(at.table, Table::Coil | Table::Discrete));
        let Spelling {
            meaning,
            text_length,
        } = match spelling(&text, self.options) {
            _ if (is_bit || has_bits) && text.is_empty() => Spelling {
                meaning: VendorType {
                    builtin: Some(Builtin::Scalar(untyped)),
                    ..VendorType::default()
                },
                text_length: None,
            },
            Some(spelling) => spelling,
            None if !text.is_empty() => {
                let reason = "unknown types; write for example `2=i16:0.1`, `long=i32` or `X=skip`";
                return Err(self.ask(ASK_TYPE, reason, &text));
            }
            None if self.columns.has(Role::Type) => {
                return Err(Cause::new("it has no type", "--type TYPE").into());
            }
            None => {
                let option = "--column type=COLUMN, or --type TYPE";
                return Err(self.ask(option, "no title says which column holds the types", ""));
            }
        };

        let length = match &*self.columns.text(row, Role::Length) {
            "" => None,
            text => Some(cell::integer(text, 1..=u16::MAX).map_err(|fault| fault.message)?),
        };
        let span = location.and_then(|location| location.span);
        let registers = |length: u16| u32::from(length).div_ceil(self.length_unit.unwrap_or(1));
        let stated = span.or(length.map(registers));
        let mut ty = match (meaning.builtin, meaning.length) {
            (None, _) => return Err(format!("`--type` skips `{text}`").into()),
            (Some(Builtin::Scalar(Scalar::Bool)), None)
                if !is_bit && !has_bits && squash(&text) == "bit" =>
            {
                return Err("it is one bit of a register, and does not say which".into());
            }
            (Some(Builtin::Scalar(scalar)), None) => Type::Number(scalar),
            (Some(Builtin::Scalar(scalar)), Some(length)) => Type::Array(scalar, length),
            (Some(Builtin::Reserved), count) => {
                self.log.assume("rows of the type `reserved` may be read");
                Type::Reserved(count.unwrap_or_else(|| narrow(stated.unwrap_or(1))))
            }
            (Some(Builtin::UnixTime), _) => Type::UnixTime,
            (Some(Builtin::Sequence(Kind::WideAscii)), length) => Type::WideText(
                length
                    .or(stated.map(narrow))
                    .ok_or("the text has no length")?,
            ),
            (Some(_), Some(characters)) => Type::Text(characters),
            (Some(_), None) => Type::Text(self.characters(&text, text_length, length, span)?),
        };
        let is_guide = !matches!(ty, Type::Text(_)) || self.length_unit.is_some();
        let stated = [
            span,
            length.filter(|_| is_guide && !has_bits).map(registers),
        ];
        let mut doubt = self.apply_encoding(row, &mut ty);
        // Two registers of a 16-bit type are more likely one value of 32 bits.
        let is_counted = span.is_some() || self.length_unit.is_some();
        if let (Type::Number(scalar), Some(width @ 3..)) = (ty, stated[0].or(stated[1]))
            && is_counted
            && !has_bits
            && scalar.size() > 1
            && width > ty.width()
            && width.is_multiple_of(ty.width())
        {
            let length = narrow(width / ty.width());
            ty = Type::Array(scalar, length);
            let what = format!("it takes {width} registers, so it is an array of {length}");
            if width <= 4 && !self.columns.text(row, Role::Unit).is_empty() {
                doubt = Some(format!("{what}, but may be one wider number"));
            } else {
                self.log.change(row.at, what);
            }
        }
        if let Some(stated) = stated.into_iter().flatten().find(|&n| n != ty.width()) {
            let why = format!(
                "its length is {stated} registers, but `{text}` takes {}",
                ty.width()
            );
            let option = if span.is_some() {
                "--column end=none"
            } else {
                "--column length=none"
            };
            return Err(Cause::new(why, option).into());
        }
        Ok(Typed {
            ty,
            order: self.order(row, ty, meaning.order)?,
            scale: meaning.scale,
            doubt,
        })
    }

    /// Gives `ty` the coding of the row's encoding cell, or returns why that is in doubt.
    fn apply_encoding(&self, row: &Row, ty: &mut Type) -> Option<String> {
        let text = self.columns.text(row, Role::Encoding);
        if *ty == Type::Number(Scalar::U32) && lists("unix unixtime epoch", &squash(&text)) {
            *ty = Type::UnixTime;
        }
        let (Type::Number(scalar) | Type::Array(scalar, _)) = ty else {
            return None;
        };
        let is_text = squash(&text) == "ascii";
        let by_type =
            || scalar_of(&text, self.options).filter(|coded| coded.size() == scalar.size());
        let coded = Coding::named(&text)
            .and_then(|coding| coding.applied_to(*scalar))
            .or_else(by_type);
        match coded.filter(|_| !is_text) {
            _ if text.is_empty() => {}
            Some(coded) => *scalar = coded,
            None => {
                return Some(format!(
                    "its encoding `{text}` is unknown or contradicts its type"
                ));
            }
        }
        None
    }

    fn characters(
        &self,
        text: &str,
        in_type: Option<u16>,
        in_column: Option<u16>,
        span: Option<u32>,
    ) -> Verdict<u16> {
        let by_column = in_column.zip(self.length_unit);
        let by_column = by_column.map(|(length, unit)| u32::from(length) * 2 / unit);
        if let Some(characters) = span.map(|span| span.saturating_mul(2)).or(by_column) {
            return Ok(narrow(characters));
        }
        let length = in_type.or(in_column).ok_or("the text has no length")?;
        match self.options.text_length {
            Some(TextLength::Characters) => Ok(length),
            Some(TextLength::Registers) => Ok(length.saturating_mul(2)),
            None => Err(self.ask(
                "--text-length registers|characters",
                "vendors count the length of text either way",
                text,
            )),
        }
    }

    fn order(&self, row: &Row, ty: Type, by_type: Option<Order>) -> Verdict<Order> {
        let text = self.columns.text(row, Role::Order);
        let size = match ty {
            Type::UnixTime => 4,
            _ => ty.quantity().map_or(0, Scalar::size),
        };
        let given = meaning_of(&self.options.orders, &text);
        if text.is_empty() || size < 2 {
            return match by_type.filter(|_| size >= 2).or(given.filter(|_| size > 2)) {
                Some(order) => Ok(order),
                None if size > 2 => Err(self.ask(
                    "--order ABCD|CDAB|BADC|DCBA",
                    "values take several registers; ABCD sends the high word first",
                    &self.columns.text(row, Role::Type),
                )),
                None => Ok(Order::Abcd),
            };
        }
        let is_big = lists("big bigendian be", &squash(&text));
        let spelt = cell::word(&text).ok().or(is_big.then_some(Order::Abcd));
        match (given.or(spelt), by_type) {
            (Some(order), Some(other)) if order != other => {
                Err("its type and its order disagree".into())
            }
            (Some(order), _) => Ok(order),
            (None, _) => Err(self.ask("--order CODE=ORDER,...", "unknown orders", &text)),
        }
    }
}

/// A length too great for this is refused by the checks, whatever it is.
fn narrow(length: u32) -> u16 {
    u16::try_from(length).unwrap_or(u16::MAX)
}
