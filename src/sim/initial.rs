//! What a register holds before anything is written.

use std::{string::ToString, vec, vec::Vec};

use crate::{
    map::{Descriptor, Encoding, Kind, LayoutKind, Part},
    value::{DateTime, Decimal},
};

/// The year of a date whose row has neither a minimum nor an epoch.
const SOME_YEAR: u16 = 2000;

/// The raw form of the row's default, or else of the valid value nearest zero.
pub(super) fn initial(row: &Descriptor) -> Vec<u8> {
    let encoding = &row.encoding;
    let valid = row.default.map(<[u8]>::to_vec);
    valid
        .or_else(|| nearest_zero(encoding))
        .unwrap_or_else(|| vec![0; encoding.size.into()])
}

fn nearest_zero(encoding: &Encoding) -> Option<Vec<u8>> {
    let parse = |text: &str| Some(encoding.parse(text).ok()?.to_vec());
    match encoding.kind {
        _ if encoding.is_array => {
            let size = encoding.scalar.size();
            let mut element = *encoding;
            (element.is_array, element.size) = (false, size as u8);
            let element = nearest_zero(&element)?;
            Some(element.repeat(usize::from(encoding.size) / size))
        }
        Kind::Number => candidates(encoding)?.find_map(|number| parse(&number.to_string())),
        Kind::Enum(variants) => {
            let mut variants = variants.to_vec();
            variants.sort_by_key(|variant| variant.code.unsigned_abs());
            variants.iter().find_map(|variant| parse(variant.name))
        }
        Kind::Bitfield(fields) => {
            let inverted = fields.iter().filter(|field| field.active_low);
            let inactive = inverted.fold(0, |bits, field| bits | field.mask());
            parse(&inactive.to_string())
        }
        Kind::Layout(LayoutKind::DateTime, parts) => {
            let epochs = parts.iter().filter_map(|(part, _)| match part {
                Part::Year(epoch @ 1..) => Some(*epoch),
                _ => None,
            });
            let min = encoding.min.and_then(|min| min.mantissa().try_into().ok());
            let year = epochs.chain(min).max().unwrap_or(SOME_YEAR);
            parse(&DateTime::new(year, 1, 1).to_string())
        }
        Kind::UnixTime => {
            let min = encoding.min.and_then(|min| min.mantissa().try_into().ok());
            let start = DateTime::new(min.unwrap_or(1970), 1, 1);
            // The first second stands in for a 0 that means "no value".
            parse(&start.to_string()).or_else(|| parse(&start.with_time(0, 0, 1).to_string()))
        }
        Kind::Struct(members) => {
            let mut raw = Vec::new();
            for member in members {
                raw.resize(member.byte.into(), 0);
                raw.extend(initial(&member.descriptor));
            }
            if !encoding.varies_in_length() {
                raw.resize(encoding.size.into(), 0);
            }
            Some(raw)
        }
        Kind::Ascii | Kind::ShortString | Kind::String => parse(""),
        _ => None,
    }
}

/// Zero, the steps around it and the ends of the range, nearest zero first. The neighbours stand in
/// for a value that is the "no value" marker.
fn candidates(encoding: &Encoding) -> Option<impl Iterator<Item = Decimal>> {
    let origin = encoding.min.unwrap_or(encoding.offset);
    let step = encoding.step.unwrap_or(encoding.scale);
    let marks = [Some(origin), Some(step), encoding.max];
    let decimals = marks.iter().flatten().map(|mark| mark.decimals()).max()?;
    let [origin, step, max] = marks.map(|mark| mark?.scaled(decimals).ok());
    let (origin, step) = (origin?, step?);

    let centres = [origin.checked_rem(step), Some(origin), max];
    let mut counts: Vec<i128> = (centres.into_iter().flatten())
        .flat_map(|count| {
            [
                count,
                count.saturating_add(step),
                count.saturating_sub(step),
            ]
        })
        .chain([0])
        .collect();
    counts.sort_by_key(|count| (count.unsigned_abs(), *count < 0));
    Some((counts.into_iter()).map(move |count| Decimal::new(count, decimals)))
}
