//! How a table writes its addresses: their radix, and what it calls the first one.

use super::bits::Bits;
use super::columns::Columns;
use super::log::{Cause, Log, Verdict};
use super::options::{Numbering, Options, Radix};
use super::titles::Role;
use crate::cell;
use crate::model::Table;

/// How a table writes its addresses.
#[derive(Clone, Copy)]
pub(super) struct Addressing {
    pub radix: Radix,
    /// `None` while the question is open.
    numbering: Option<Numbering>,
    /// References run from 400001, so 40001 would be a coil.
    has_six_digits: bool,
    may_be_references: bool,
    /// Some address gives a bit. Otherwise `100.0` is a number that a script wrote as a float.
    pub has_bits: bool,
}

impl Addressing {
    pub fn of(columns: &Columns<'_>, options: &Options, log: &Log) -> Self {
        let firsts = || columns.all(Role::Address).map(|text| pieces(text).0[0]);
        let title = columns.title(Role::Address);
        let radix = options.radix.unwrap_or_else(|| {
            if title.contains("hex") && !title.contains("dec") {
                log.assume("addresses are hex, as their title says");
                return Radix::Hex;
            }
            let pads = options.numbering != Some(Numbering::Reference) && !title.contains("dec");
            if let Some(text) = firsts().find(|text| is_bare_hex(text) || pads && is_padded(text)) {
                log.ask("--radix 10|16", "the addresses may be hex", text);
            }
            Radix::Decimal
        });
        let numbers = || firsts().filter_map(|text| number(text, radix));
        let is_reference = |number| matches!(number, 30_000..=49_999 | 300_000..=465_536);
        let may_be_references = numbers().any(is_reference);
        let numbering = options.numbering.or_else(|| {
            if numbers().any(|number| number == 0) && !may_be_references {
                log.assume("addresses count from 0, since one of them is 0");
                return Some(Numbering::FromZero);
            }
            let reason = "what does the table call holding address 0 on the wire?";
            log.ask("--numbering 0|1|40001", reason, "");
            None
        });
        Self {
            radix,
            numbering,
            may_be_references,
            has_bits: columns
                .all(Role::Address)
                .any(|text| pieces(text).2.is_some_and(|bit| bit.contains(|c| c != '0'))),
            has_six_digits: numbers().any(|number| number > 100_000),
        }
    }

    /// Reads an address cell. `100,102` is two addresses, unless it can be the reference 100102.
    pub fn parse(self, text: &str) -> Option<Address> {
        let address = Address::parse(text, self.radix)?;
        let is_plain = matches!(
            self.numbering,
            Some(Numbering::FromZero | Numbering::FromOne)
        );
        let as_list = || Address::parse(&text.replacen([',', ' '], "+", 1), self.radix);
        let list = (is_plain && address.first > 65_536).then(as_list);
        Some(list.flatten().unwrap_or(address))
    }

    /// The address on the wire, and the table if the number tells it.
    pub fn wire(self, text: &str, number: u32) -> Verdict<(u16, Option<Table>)> {
        let (first, table) = match self.numbering {
            // Only to go on to the other questions. A reference would tell the table.
            None => return Ok((0, self.may_be_references.then_some(Table::Holding))),
            Some(Numbering::FromZero) => (0, None),
            Some(Numbering::FromOne) => (1, None),
            Some(Numbering::Reference) => {
                let is_long = number > 100_000 || self.has_six_digits && text.len() == 6;
                let block = if is_long { 100_000 } else { 10_000 };
                let table = match number / block {
                    _ if hex_digits(text).is_some() || self.radix == Radix::Hex => None,
                    0 => Some(Table::Coil),
                    1 => Some(Table::Discrete),
                    3 => Some(Table::Input),
                    4 => Some(Table::Holding),
                    _ => None,
                };
                if table.is_none() {
                    let why = format!("`{text}` is not a reference like 40001");
                    return Err(Cause::new(why, "--numbering").into());
                }
                (number / block * block + 1, table)
            }
        };
        let address = number
            .checked_sub(first)
            .and_then(|n| u16::try_from(n).ok());
        let outside = || Cause::new(format!("`{text}` is outside this numbering"), "--numbering");
        Ok((address.ok_or_else(outside)?, table))
    }
}

/// An address cell, as the table prints it.
pub(super) struct Address {
    pub first: u32,
    /// The text of `first`.
    pub text: String,
    /// The registers of a cell such as `100-101` or `34+35`.
    pub span: Option<u32>,
    /// The numbers of a cell such as `78,80`, which are not all neighbours. Otherwise empty.
    pub apart: Vec<u32>,
    /// The bits of a cell such as `0x10.b8`.
    pub bits: Option<Bits>,
    /// The cell is like `10.1`, where the 1 may count bits or bytes.
    pub has_bare_bit: bool,
    pub is_hex: bool,
}

impl Address {
    pub fn parse(text: &str, radix: Radix) -> Option<Self> {
        let (texts, is_list, suffix) = pieces(text);
        let numbers: Vec<u32> = texts
            .iter()
            .map(|text| number(text, radix))
            .collect::<Option<_>>()?;
        let is_run = numbers
            .windows(2)
            .all(|pair| pair[0].checked_add(1) == Some(pair[1]));
        // A slash may as well part the addresses of two models.
        let is_apart = is_list
            && !is_run
            && !text.contains('/')
            && numbers.is_sorted_by(|low, high| low < high);
        let span = match numbers[..] {
            [_] => None,
            [first, .., last] if is_run || !is_list => {
                Some(last.checked_sub(first)?.checked_add(1)?)
            }
            _ if is_apart => u32::try_from(numbers.len()).ok(),
            _ => return None,
        };
        let bits = suffix.map(Bits::parse);
        Some(Self {
            first: numbers[0],
            text: texts[0].to_owned(),
            span,
            apart: if is_apart { numbers } else { Vec::new() },
            bits: bits.map_or(Some(None), |bits| bits.map(Some))?,
            has_bare_bit: suffix.is_some_and(|bit| !bit.contains(char::is_alphabetic)),
            is_hex: hex_digits(texts[0]).is_some() || radix == Radix::Hex,
        })
    }
}

/// The numbers of an address cell, whether they are a list rather than the ends of a range, and what
/// follows the point of `0x10.b8`.
fn pieces(text: &str) -> (Vec<&str>, bool, Option<&str>) {
    // Three digits after a point are thousands.
    let is_bit = |bit: &str| bit.starts_with(char::is_alphabetic) || (1..=2).contains(&bit.len());
    let bit = text
        .split_once(['.', ':'])
        .filter(|(register, bit)| is_bit(bit) && !register.ends_with('.') && !bit.starts_with('.'));
    if let Some((register, bit)) = bit {
        return (vec![register.trim()], false, Some(bit));
    }
    let marks = ["...", "..", "…", "~", "～", "-", "–", " to "];
    if let Some((first, last)) = marks.iter().find_map(|mark| text.split_once(mark)) {
        return (vec![first.trim(), last.trim()], false, None);
    }
    let inner = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    let text = inner.unwrap_or(text);
    let is_mark = |c| "+/&".contains(c) || c == ',' && !is_thousands(text);
    // A space before three decimal digits groups them, as in `40 001`. Any other parts two numbers.
    let is_spaced =
        text.split(' ').all(|word| hex_digits(word).is_some())
            || text.split(' ').skip(1).all(|word| {
                word.len() != 3 && !word.starts_with('0') && word.parse::<u32>().is_ok()
            }) && !text.contains(is_mark);
    let pieces = text.split(|c| is_mark(c) || is_spaced && c == ' ');
    (pieces.map(str::trim).collect(), true, None)
}

/// Whether the text is like `40,001`. `100,101` is two addresses.
fn is_thousands(text: &str) -> bool {
    let Some((high, low)) = text.split_once(',').filter(|(_, low)| low.len() == 3) else {
        return false;
    };
    matches!((high.parse::<u16>(), low.parse::<u16>()), (Ok(high @ 1..=999), Ok(low)) if low != high + 1)
}

/// The digits of `0x1A`, `1Ah`, `x1A`, `$1A`, `&H1A` or `16#1A`.
fn hex_digits(text: &str) -> Option<&str> {
    let prefixes = ["0x", "0X", "x", "X", "$", "&H", "&h", "16#"];
    let digits = prefixes.iter().find_map(|prefix| text.strip_prefix(prefix));
    let digits = digits.or_else(|| text.strip_suffix(['h', 'H']))?;
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit())).then_some(digits)
}

fn is_padded(text: &str) -> bool {
    let significant = text.trim_start_matches('0');
    text.starts_with('0') && significant.len() > 1 && text.bytes().all(|b| b.is_ascii_digit())
}

fn is_bare_hex(text: &str) -> bool {
    text.len() <= 4
        && text.bytes().all(|byte| byte.is_ascii_hexdigit())
        && text.contains(char::is_alphabetic)
}

fn number(text: &str, radix: Radix) -> Option<u32> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_hexdigit());
    if let Some(digits) = hex_digits(text) {
        return u32::from_str_radix(digits, 16).ok();
    }
    match radix {
        Radix::Hex => u32::from_str_radix(text, 16)
            .ok()
            .filter(|_| is_digits(text)),
        // A spreadsheet has made `1.00E+02` of the hex address `1E02`.
        Radix::Decimal if text.contains(['e', 'E']) => None,
        Radix::Decimal if is_thousands(text) => text.replace(',', "").parse().ok(),
        Radix::Decimal => cell::integer(text, 0..=u32::MAX).ok(),
    }
}
