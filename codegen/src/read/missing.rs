//! The `missing` column: how a device says that a row has no value.

use super::Row;
use super::columns::Column;
use crate::cell::{self, Parsed};
use crate::model::{Device, Encoding, Kind, LayoutKind, Missing, Scalar};
use crate::report::Fault;

pub(super) fn read(
    device: &Device,
    row: &Row<'_>,
    encoding: &Encoding,
    what: &str,
) -> Option<Missing> {
    match encoding.kind {
        Kind::Number | Kind::Enum(_) | Kind::Bitfield(_) | Kind::UnixTime => {}
        Kind::Layout(index) if device.layouts[index].kind == LayoutKind::DateTime => {
            return row.value(Column::Missing, |text| {
                cell::choice(text, "marker of a date", &[("invalid", Missing::Invalid)])
            });
        }
        _ => {
            row.forbid(&[Column::Missing], what);
            return None;
        }
    }
    let missing = row.value(Column::Missing, |text| parse(text, encoding.scalar))?;
    let text = row.text(Column::Missing);
    if is_one_number(text) && text.contains(' ') {
        let hint = "write it without spaces, or a list in hex, like `0x01 0xFF`";
        let fault = Fault::new(format!("`{text}` is read as one number"), hint);
        row.report().warning(row.place(Column::Missing), fault);
    }
    Some(missing)
}

/// Spaces also group the digits of one number, as in `65 535`.
fn is_one_number(text: &str) -> bool {
    cell::integer(text, i128::from(i64::MIN)..=u64::MAX.into()).is_ok()
}

fn parse(text: &str, scalar: Scalar) -> Parsed<Missing> {
    if text.eq_ignore_ascii_case("always") {
        return Ok(Missing::Always);
    }
    if scalar == Scalar::Bool {
        return Err(Fault::new(
            "a `bool` has no pattern to spare",
            "leave the cell empty, or write `always`",
        ));
    }
    let joined = text.replace(" ..", "..").replace(".. ", "..");
    let items = match is_one_number(text) {
        true => vec![text],
        false => Vec::from_iter(
            joined
                .split(' ')
                .map(|item| item.trim_end_matches([',', ';'])),
        ),
    };
    let is_hex = |item: &str| cell::is_hex(cell::ends(item).0);
    let is_padded = |item: &str| {
        item.len() > 1 && item.starts_with('0') && item.bytes().all(|byte| byte.is_ascii_digit())
    };
    let may_be_one = match items[..] {
        [only] => only.contains(' ') && pattern(only, scalar).is_err(),
        _ => items
            .iter()
            .any(|item| is_padded(item) || is_hex(item) != is_hex(items[0])),
    };
    if may_be_one {
        return Err(Fault::new(
            format!("`{text}` could be a list, or one number with grouped digits"),
            "write one number without spaces, or each of a list in hex, like `0x01 0xFF`",
        ));
    }
    let mut ranges = Vec::new();
    for item in items {
        let (first, last) = match item.split_once("..") {
            Some(ends) => ends,
            None if item.starts_with('-') || is_one_number(item) => (item, item),
            None => cell::ends(item),
        };
        let (first, last) = (pattern(first, scalar)?, pattern(last, scalar)?);
        if first > last {
            return Err(Fault::new(
                format!("the range `{item}` runs backwards"),
                "swap its ends",
            ));
        }
        // In two's complement the negative numbers come after the others.
        let bits = |number: i128| number as u64 & scalar.mask();
        if first < 0 && last >= 0 {
            ranges.extend([(bits(first), scalar.mask()), (0, bits(last))]);
        } else {
            ranges.push((bits(first), bits(last)));
        }
    }
    Ok(match merged(ranges) {
        ranges
            if let [(first, last)] = ranges[..]
                && first == last =>
        {
            Missing::Pattern(first)
        }
        ranges => Missing::Ranges(ranges.leak()),
    })
}

fn pattern(text: &str, scalar: Scalar) -> Parsed<i128> {
    let least = match scalar.bounds() {
        Some((least, _)) if scalar.is_binary() => least,
        _ if cell::is_hex(text) => 0,
        Some(_) => {
            return Err(Fault::new(
                format!("`{text}` could be the number or its raw pattern"),
                "write its bits in hex, like `0x9999`",
            ));
        }
        None => {
            return Err(Fault::new(
                format!("`{text}` is not a float's raw pattern"),
                "write its bits in hex, like `0x7FC00000`",
            ));
        }
    };
    cell::integer(text, least..=scalar.mask().into())
}

/// Gives one form to all spellings of a set, so that `diff` sees no change between them.
fn merged(mut ranges: Vec<(u64, u64)>) -> Vec<(u64, u64)> {
    ranges.sort_unstable();
    ranges.dedup_by(|next, kept| {
        let touches = next.0 <= kept.1.saturating_add(1);
        if touches {
            kept.1 = kept.1.max(next.1);
        }
        touches
    });
    ranges
}
