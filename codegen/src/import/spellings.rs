//! The words that vendors' tables use, beyond those of a spec.

use crate::cell::{self, Builtin, squash};
use crate::model::{Access, Scalar, Table};

/// Whether `word` is one of `words`, which are separated by spaces.
pub(super) fn lists(words: &str, word: &str) -> bool {
    !word.is_empty() && words.split(' ').any(|listed| listed == word)
}

pub(super) fn named_table(text: &str) -> Option<Table> {
    let others = [
        ("4x 4xxxx hr holdingreg", Table::Holding),
        ("3x 3xxxx ir inputreg", Table::Input),
        ("0x 0xxxx coilstatus", Table::Coil),
        ("1x 1xxxx inputstatus", Table::Discrete),
    ];
    // Libraries have constants such as `MODBUS_INPUT_REGISTER`.
    let lower = text.to_ascii_lowercase();
    let text = lower
        .strip_prefix("modbus")
        .map_or(&*lower, |rest| rest.trim_start_matches([' ', '_']));
    let other = || cell::choice(text, "table", &others).ok();
    cell::word(text).ok().or_else(other)
}

/// The one table that a short heading names, such as `3.2 Input registers (read only)`.
pub(super) fn heading_table(text: &str) -> Option<Table> {
    let phrases = [
        ("holdingregister", Table::Holding),
        ("inputregister", Table::Input),
        ("discreteinput", Table::Discrete),
    ];
    let squashed = squash(text);
    let named = phrases
        .iter()
        .filter(|(phrase, _)| squashed.contains(phrase));
    // `Coils` may head the readings of an air conditioner's coils, so it needs a hint of Modbus.
    let rest = squashed
        .strip_prefix("coils")
        .or_else(|| squashed.strip_suffix("coils"));
    let is_coils = rest.is_some_and(|rest| {
        rest.is_empty()
            || ["0x", "fc", "function", "modbus", "read"]
                .iter()
                .any(|hint| rest.contains(hint))
    });
    let mut tables = named
        .map(|&(_, table)| table)
        .chain(is_coils.then_some(Table::Coil));
    let is_short = text.split(' ').count() <= 8;
    tables
        .next()
        .filter(|_| is_short && tables.next().is_none())
}

/// What a column of encodings says of a row's type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coding {
    /// The type says all.
    Plain,
    Signed,
    Unsigned,
    Bcd,
    SignMagnitude,
}

impl Coding {
    pub fn named(text: &str) -> Option<Self> {
        let codings = [
            (
                "binary bin hex hexadecimal dec decimal integer int raw none enum bitfield float ieee754 ascii",
                Self::Plain,
            ),
            ("signed twoscomplement 2scomplement", Self::Signed),
            ("unsigned", Self::Unsigned),
            ("bcd packedbcd", Self::Bcd),
            (
                "signmagnitude signandmagnitude signbit",
                Self::SignMagnitude,
            ),
        ];
        let word = squash(text);
        codings
            .iter()
            .find(|(words, _)| lists(words, &word))
            .map(|&(_, coding)| coding)
    }

    /// The coding that prose speaks of, if it is not plain binary.
    pub fn mentioned(text: &str) -> Option<Self> {
        let mut words = text.split(|c: char| !c.is_alphanumeric());
        let squashed = squash(text);
        if words.any(|word| word.eq_ignore_ascii_case("bcd")) {
            Some(Self::Bcd)
        } else if squashed.contains("signmagnitude") || squashed.contains("signandmagnitude") {
            Some(Self::SignMagnitude)
        } else {
            squashed.contains("scomplement").then_some(Self::Signed)
        }
    }

    pub fn changes_the_type(self) -> bool {
        self != Self::Plain
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "binary",
            Self::Signed => "two's complement",
            Self::Unsigned => "no sign",
            Self::Bcd => "BCD",
            Self::SignMagnitude => "sign and magnitude",
        }
    }

    /// The type of the width of `scalar` in this coding. `None` if the two contradict each other.
    pub fn applied_to(self, scalar: Scalar) -> Option<Scalar> {
        let is_signed = scalar.bounds().is_none_or(|(least, _)| least < 0);
        let prefix = match self {
            Self::Plain => return Some(scalar),
            Self::Signed => return is_signed.then_some(scalar),
            Self::Unsigned => return (!is_signed).then_some(scalar),
            Self::Bcd => "bcd",
            Self::SignMagnitude => "sm",
        };
        match cell::builtin(&format!("{prefix}{}", 8 * scalar.size())) {
            Some((_, Builtin::Scalar(coded))) => scalar.bounds().and(Some(coded)),
            _ => None,
        }
    }
}

/// Whether text speaks of a word or byte order.
pub(super) fn mentions_order(text: &str) -> bool {
    let squashed = squash(text);
    mentions_swap(text)
        || ["endian", "highwordfirst", "msbfirst", "mswfirst"]
            .iter()
            .any(|word| squashed.contains(word))
}

/// Whether text speaks of an order other than the high word first.
pub(super) fn mentions_swap(text: &str) -> bool {
    let squashed = squash(text);
    let words = [
        "littleendian",
        "lowwordfirst",
        "lsbfirst",
        "lswfirst",
        "wordswap",
        "byteswap",
    ];
    words.iter().any(|word| squashed.contains(word))
}

/// What a row's function codes say of it.
pub(super) struct Functions {
    pub table: Table,
    pub access: Access,
    /// 6 or 16, if just one of the two is listed.
    pub only_write: Option<u8>,
}

/// Reads function codes such as `0x04`, `FC3` or `03/06/16`.
pub(super) fn functions(text: &str) -> Option<Functions> {
    let (mut single, mut multiple) = (false, false);
    let (mut tables, mut reads, mut writes) = (Vec::new(), false, false);
    let text = text.to_ascii_lowercase().replace("fc", "");
    for code in text
        .split([' ', ',', ';', '/', '&', '+'])
        .filter(|code| !code.is_empty())
    {
        let code = if code == "0f" {
            15
        } else {
            cell::integer(code, 1..=23).ok()?
        };
        tables.push(match code {
            1 | 5 | 15 => Table::Coil,
            2 => Table::Discrete,
            // 10 is function 16 in hex.
            3 | 6 | 10 | 16 | 23 => Table::Holding,
            4 => Table::Input,
            _ => return None,
        });
        reads |= code <= 4 || code == 23;
        writes |= code > 4;
        single |= code == 6;
        multiple |= matches!(code, 10 | 16);
    }
    tables.sort();
    tables.dedup();
    let table = match tables[..] {
        [table] | [table @ Table::Holding, Table::Input] => table,
        _ => return None,
    };
    let access = match (reads, writes) {
        (true, true) => Access::ReadWrite,
        (true, false) => Access::ReadOnly,
        (false, _) => Access::WriteOnly,
    };
    Some(Functions {
        table,
        access,
        only_write: (single != multiple).then_some(if single { 6 } else { 16 }),
    })
}

pub(super) fn spelt_access(text: &str) -> Option<Access> {
    let others = [
        ("lesen", Access::ReadOnly),
        ("schreiben", Access::WriteOnly),
        (
            "wr write_read read_and_write r+w r&w r,w lesen_schreiben",
            Access::ReadWrite,
        ),
    ];
    let other = || cell::choice(text, "access", &others).ok();
    cell::word(text).ok().or_else(other)
}

/// Umlauts as German spells them without, and other letters by their sound.
pub(super) fn ascii(text: &str) -> String {
    if text.is_ascii() {
        return text.to_owned();
    }
    let mut spelt = String::new();
    let mut letters = text.chars().peekable();
    while let Some(letter) = letters.next() {
        let is_capitals = letters
            .peek()
            .filter(|next| next.is_alphabetic())
            .map_or_else(
                || spelt.ends_with(char::is_uppercase),
                |next| next.is_uppercase(),
            );
        let ascii = match letter {
            'ä' => "ae",
            'ö' => "oe",
            'ü' => "ue",
            'Ä' => "Ae",
            'Ö' => "Oe",
            'Ü' => "Ue",
            // The two dots as a character of their own.
            '\u{308}' if spelt.ends_with(['a', 'o', 'u', 'A', 'O', 'U']) => "e",
            '\u{300}'..='\u{36F}' => "",
            _ if letter.is_alphanumeric() || letter.is_ascii() => {
                deunicode::deunicode_char(letter).unwrap_or(" ")
            }
            _ => " ",
        };
        // `GRÖSSE` is one word, and `GROeSSE` would be three.
        if is_capitals
            && (letter.is_uppercase()
                || "ß\u{308}".contains(letter) && spelt.ends_with(char::is_uppercase))
        {
            spelt += &ascii.to_ascii_uppercase();
        } else {
            spelt += ascii;
        }
    }
    spelt
}
