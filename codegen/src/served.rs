//! Which rows a device's server holds, and what each starts with. A spec that has a row which no
//! server can serve rightly is refused here.

use std::collections::BTreeSet;

use regbus_schema::map::raw::element::Element;
use regbus_schema::map::{Access, Alias, Descriptor, DeviceFacts, Kind};

use crate::report::{Error, Fault};

/// A server finds rows and values by 16-bit numbers.
const MOST: usize = u16::MAX as usize;

/// The widest row of which one bit can stand for another row.
const WIDEST_WORD: u8 = 8;

/// A row that the server's state holds.
pub(crate) struct ServedRow {
    /// The row's index in the device's `registers`.
    pub number: usize,
    /// The raw form that the row starts with, unless the spec gives one or it is all zeros.
    pub start: Option<Vec<u8>>,
}

/// Returns the rows that Modbus reaches, and those that they depend on, in the spec's order.
pub(crate) fn rows(device: &DeviceFacts) -> Result<Vec<ServedRow>, Error> {
    let rows = device.registers;
    let is_reached = |number: &usize| rows[*number].is_on_modbus() && !rows[*number].needs_index;
    let mut unseen = Vec::from_iter((0..rows.len()).filter(is_reached));
    let mut held = BTreeSet::new();
    while let Some(number) = unseen.pop() {
        if held.insert(number) {
            let row = &rows[number];
            unseen.extend(aliases(row).map(Alias::row));
            unseen.extend(row.encoding.exponent.map(|exponent| exponent.row));
        }
    }

    let refuse = |problem: &str, hint: &str| {
        let message = format!("cannot generate the server of `{}`: {problem}", device.name);
        Err(Error::new(Fault::new(message, hint)))
    };
    for row in held.iter().map(|number| &rows[*number]) {
        if let Some((problem, hint)) = obstacle(row, rows) {
            return refuse(&format!("`{}` {problem}", row.name), hint);
        }
    }
    // A command keeps the four bytes of its payload.
    let size = |row: &Descriptor| match row.encoding.kind {
        Kind::Command => 4,
        _ => usize::from(row.encoding.size),
    };
    let sizes =
        (held.iter()).map(|number| size(&rows[*number]) * usize::from(rows[*number].count()));
    if held.is_empty() {
        return refuse(
            "it has no row with a Modbus address",
            "a server speaks only Modbus",
        );
    } else if rows.len() > MOST || sizes.sum::<usize>() > MOST {
        return refuse(
            "it has more than 65,535 rows, or bytes of values",
            "leave out the rows that the device does not serve",
        );
    }
    let served = |number| ServedRow {
        number,
        start: start(&rows[number]),
    };
    Ok(held.into_iter().map(served).collect())
}

/// Returns the aliases of a row and of its fields.
fn aliases(row: &Descriptor) -> impl Iterator<Item = Alias> {
    let fields = match row.encoding.kind {
        Kind::Bitfield(fields) => fields,
        _ => &[],
    };
    (row.alias.into_iter()).chain(fields.iter().filter_map(|field| field.alias))
}

/// Tells what keeps a server from holding the row, and what to do about it.
fn obstacle(row: &Descriptor, rows: &[Descriptor]) -> Option<(&'static str, &'static str)> {
    let registers = row.span.map_or(0, |span| span.count());
    let is_split = row.gap > 0 || row.write_function == Some(6) && registers > 1;
    let is_in_wide_word =
        |alias| matches!(alias, Alias::Bit(word, _) if rows[word].encoding.size > WIDEST_WORD);
    let is_via = matches!(row.alias, Some(Alias::Via(_)));
    Some(if is_split && row.access.is_writable() {
        (
            "is written one register at a time, so a client could read it half updated",
            "give it neighbouring addresses and no `function` 6, make it read-only, or split it into two rows",
        )
    } else if matches!(row.encoding.kind, Kind::Struct(_)) || row.encoding.varies_in_length() {
        (
            "has a type that only CIP can carry, and a served row is `same_as` it",
            "turn that `same_as` round, so that the value lives in the Modbus row",
        )
    } else if is_via && (registers == 0 || row.gap > 0 || is_in_bits(row)) {
        (
            "has a `via`, and is not a run of registers itself",
            "give it neighbouring addresses in the holding or the input table",
        )
    } else if aliases(row).any(is_in_wide_word) {
        (
            "is one bit of a row that has more than 64",
            "take the bit from a row that is one bit field",
        )
    } else {
        return None;
    })
}

fn is_in_bits(row: &Descriptor) -> bool {
    row.span.is_some_and(|span| span.table.holds_bits())
}

/// A measurement that the program has not yet made has no value, if its row can say so.
fn start(row: &Descriptor) -> Option<Vec<u8>> {
    if row.expect.or(row.default_at(0)).is_some() {
        return None;
    }
    let encoding = &row.encoding;
    let mut marker = vec![0; encoding.size.into()];
    let is_unmeasured = row.access == Access::ReadOnly
        && (marker.chunks_mut(encoding.scalar.size()))
            .all(|element| Element::of(encoding).store_marker(element).is_ok());
    let raw = if is_unmeasured {
        marker
    } else {
        row.initial().to_vec()
    };
    raw.iter().any(|byte| *byte != 0).then_some(raw)
}
