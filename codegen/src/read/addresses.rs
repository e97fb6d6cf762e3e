//! A row's addresses: a run from the first one on, or two halves that lie apart, as in `78 80`.

use super::Row;
use super::columns::Column;
use crate::cell::{self, Address, Parsed};
use crate::limits;
use crate::model::{Encoding, Kind, Span, Table};
use crate::report::{Fault, Outcome};

/// The addresses in the cell: one, or one for each register.
pub(super) fn parse(text: &str) -> Parsed<Vec<Address>> {
    // Spaces also group the digits of one address, as in `40 001`.
    let one = cell::address(text);
    if one.is_ok() || !text.contains(' ') {
        return one.map(|address| vec![address]);
    }
    let words = text
        .split(' ')
        .map(|word| word.trim_end_matches([',', ';']));
    let list: Parsed<Vec<Address>> = words.map(cell::address).collect();
    match list {
        Ok(list) if list.iter().all(|address| !address.needs_index) => Ok(list),
        _ => one.map(|address| vec![address]),
    }
}

/// The `width` addresses from `first` on, which that column gives.
pub(super) fn span(
    row: &Row<'_>,
    column: Column,
    table: Table,
    first: u16,
    width: u16,
) -> Outcome<Span> {
    let last = first.checked_add(width - 1).ok_or_else(|| {
        row.error(
            column,
            format!("{width} addresses from {first} on run past 65535"),
            "check the address and the type",
        )
    })?;
    Ok(Span { table, first, last })
}

/// Widens `span`, which starts at the first address, to take in the others. Returns it with its gap.
pub(super) fn with_gap(
    row: &Row<'_>,
    addresses: &[Address],
    encoding: &Encoding,
    span: Span,
) -> Outcome<(Span, u8)> {
    let refuse = |message: String, hint| Err(row.error(Column::Address, message, hint));
    let (name, width) = (&encoding.type_name, span.count());
    let [_, .., last] = addresses else {
        warn_of_grouped_digits(row, width);
        return Ok((span, 0));
    };
    if addresses.len() != width {
        return refuse(
            format!(
                "the cell lists {} addresses, and `{name}` takes {width}",
                addresses.len()
            ),
            "write the first address alone, or one for each register",
        );
    }
    if !addresses.is_sorted_by(|low, high| low.first < high.first) {
        return refuse(
            "the addresses do not ascend".into(),
            "list them from the lowest on; `order` says which is the high word",
        );
    }
    let whole = Span {
        last: last.first,
        ..span
    };
    if whole.count() > usize::from(limits::VALUE_BYTES / 2) {
        return refuse(
            "no request reaches all of these addresses".into(),
            "make each half a row of its own",
        );
    }
    let gap = (whole.count() - width) as u8;
    let is_number = encoding.array.is_none()
        && matches!(
            encoding.kind,
            Kind::Number | Kind::Enum(_) | Kind::Bitfield(_) | Kind::UnixTime
        );
    let expected = whole
        .without_gap(gap)
        .flat_map(|half| half.first..=half.last);
    if gap > 0 && !(is_number && expected.eq(addresses.iter().map(|address| address.first))) {
        return refuse(
            format!("these addresses are not two halves of `{name}`"),
            "only one number can lie apart, and only in two halves: `78 80`, or `10 11 20 21`",
        );
    }
    if gap > 0 {
        row.forbid(&[Column::Via], "a row whose halves lie apart");
    }
    Ok((whole, gap))
}

/// `10 120` has always been address 10120, but for two registers it could be a list.
fn warn_of_grouped_digits(row: &Row<'_>, width: usize) {
    let text = row.text(Column::Address);
    let parts = text
        .split_once(' ')
        .map(|(low, high)| [low, high].map(cell::address));
    if let (2, Some([Ok(low), Ok(high)])) = (width, parts)
        && (1..limits::VALUE_BYTES / 2).contains(&high.first.wrapping_sub(low.first))
    {
        let hint = "write it without the space, or the two halves in hex";
        let fault = Fault::new(format!("`{text}` is read as one address"), hint);
        row.report().warning(row.place(Column::Address), fault);
    }
}
