//! How a table writes its addresses: their radix, and what it calls the first one.

use super::columns::Columns;
use super::log::{Log, Verdict};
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
}

impl Addressing {
    pub fn of(columns: &Columns<'_>, options: &Options, log: &Log) -> Self {
        let firsts = || columns.all(Role::Address).map(|text| ends(text).0);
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
            has_six_digits: numbers().any(|number| number > 100_000),
        }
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
                    _ if cell::is_hex(text) || self.radix == Radix::Hex => None,
                    0 => Some(Table::Coil),
                    1 => Some(Table::Discrete),
                    3 => Some(Table::Input),
                    4 => Some(Table::Holding),
                    _ => None,
                };
                if table.is_none() {
                    return Err(format!("`{text}` is not a reference like 40001").into());
                }
                (number / block * block + 1, table)
            }
        };
        let address = number
            .checked_sub(first)
            .and_then(|n| u16::try_from(n).ok());
        let outside = || format!("`{text}` is outside this numbering");
        Ok((address.ok_or_else(outside)?, table))
    }
}

pub(super) fn ends(text: &str) -> (&str, Option<&str>) {
    let separators = ["...", "..", "…", "~", "～", "-", "–", " to "];
    match separators.iter().find_map(|mark| text.split_once(mark)) {
        Some((first, last)) => (first.trim(), Some(last.trim())),
        None => (text, None),
    }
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

pub(super) fn number(text: &str, radix: Radix) -> Option<u32> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_hexdigit());
    match radix {
        _ if cell::is_hex(text) => cell::integer(text, 0..=u32::MAX).ok(),
        Radix::Hex => u32::from_str_radix(text, 16)
            .ok()
            .filter(|_| is_digits(text)),
        // A spreadsheet has made `1.00E+02` of the hex address `1E02`.
        Radix::Decimal if text.contains(['e', 'E']) => None,
        Radix::Decimal => cell::integer(text, 0..=u32::MAX).ok(),
    }
}
