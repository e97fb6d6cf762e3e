//! Cells that say where a value is: addresses, CIP paths and bit positions.

use super::number::hex_digits;
use super::{Parsed, ends, integer, word};
use crate::model::{CipPath, Table};
use crate::report::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Address {
    pub first: u16,
    /// Written `0x05??`.
    pub needs_index: bool,
}

pub(crate) fn address(text: &str) -> Parsed<Address> {
    if let Some(high) = text.strip_suffix("??") {
        let high = hex_digits(high).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        let fault = || {
            Fault::new(
                format!("`{text}` is not an address"),
                "write the high byte in hex, like `0x05??`",
            )
        };
        return Ok(Address {
            first: u16::from(high.ok_or_else(fault)?) << 8,
            needs_index: true,
        });
    }
    Ok(Address {
        first: wire_address(text)?,
        needs_index: false,
    })
}

fn wire_address(text: &str) -> Parsed<u16> {
    let significant = text.trim_start_matches('0');
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        if significant.len() > 1 && significant.len() < text.len() {
            let message = format!("`{text}` is ambiguous: manuals pad hex addresses with zeros");
            return Err(Fault::new(
                message,
                format!("write `0x{text}` or `{significant}`"),
            ));
        }
        if text.parse::<u16>().is_err() {
            let hint = "write the address as it is sent: register 400001 is holding address 0";
            return Err(Fault::new(format!("address {text} is past 65535"), hint));
        }
    }
    integer(text, 0..=u16::MAX)
}

/// `discrete:0x0040`.
pub(crate) fn bits_at(text: &str) -> Parsed<(Table, u16)> {
    match text
        .split_once(':')
        .map(|(name, first)| (word(name.trim()), first))
    {
        Some((Ok(table @ (Table::Coil | Table::Discrete)), first)) => {
            Ok((table, wire_address(first.trim())?))
        }
        _ => Err(Fault::new(
            format!("`{text}` is not a place for bits"),
            "write `discrete:0x0040` or `coil:0x0040`",
        )),
    }
}

pub(crate) fn cip_path(text: &str) -> Parsed<CipPath> {
    let hint = "write `class:instance:attribute` in hex, like `72:01:0A`";
    let [class, instance, attribute] =
        hex_parts(text).ok_or_else(|| Fault::new(format!("`{text}` is not a CIP path"), hint))?;
    Ok(CipPath {
        class,
        instance,
        attribute,
    })
}

/// What each repeat adds to the instance and to the attribute.
pub(crate) fn cip_step(text: &str) -> Parsed<[u16; 2]> {
    let hint = "write `instance:attribute` in hex, like `0:1`";
    hex_parts(text).ok_or_else(|| Fault::new(format!("`{text}` is not a CIP step"), hint))
}

fn hex_parts<const N: usize>(text: &str) -> Option<[u16; N]> {
    let parts = text
        .split(':')
        .map(str::trim)
        .map(|part| u16::from_str_radix(hex_digits(part).unwrap_or(part), 16).ok());
    parts.collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// The lowest bit and the width of `3` or `8-15`.
pub(crate) fn bit_range(text: &str) -> Parsed<(u8, u8)> {
    let (from, to) = ends(text);
    match (integer(from, 0..=63_u8), integer(to, 0..=63_u8)) {
        (Ok(from), Ok(to)) => Ok((from.min(to), from.abs_diff(to) + 1)),
        _ => Err(Fault::new(
            format!("`{text}` is not a bit or a range of bits"),
            "write `3` or `8-15`; if a spreadsheet makes a date of that, write `8..15`",
        )),
    }
}
