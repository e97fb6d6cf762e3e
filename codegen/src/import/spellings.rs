//! The words that vendors' tables use, beyond those of a spec.

use crate::cell;
use crate::model::{Access, Table};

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
    let other = || cell::choice(text, "table", &others).ok();
    cell::word(text).ok().or_else(other)
}

/// The table and the access of function codes such as `0x04`, `FC3` or `03/06/16`.
pub(super) fn functions(text: &str) -> Option<(Table, Access)> {
    let (mut tables, mut reads, mut writes) = (Vec::new(), false, false);
    let text = text.to_ascii_lowercase().replace("fc", "");
    for code in text
        .split([' ', ',', ';', '/', '&'])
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
    Some((table, access))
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
