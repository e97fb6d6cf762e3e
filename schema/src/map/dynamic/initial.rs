//! What a register holds before anything is written.

use core::fmt::{self, Write};

use crate::{
    map::{Descriptor, Encoding, Kind, LayoutKind, Part},
    value::{Bytes, DateTime, Decimal},
};

type Raw = Bytes<{ Encoding::MAX_SIZE }>;

/// The year of a date whose row has neither a minimum nor an epoch.
const SOME_YEAR: u16 = 2000;

impl Descriptor {
    /// The raw form of the row's default, or else of the valid value nearest zero.
    #[doc(hidden)]
    pub fn initial(&self) -> Raw {
        let valid = (self.default.map(Raw::truncated)).or_else(|| nearest_zero(&self.encoding));
        valid.unwrap_or_else(|| cut(&[0; Encoding::MAX_SIZE], self.encoding.size.into()))
    }
}

fn cut(bytes: &[u8], len: usize) -> Raw {
    Raw::truncated(bytes.get(..len).unwrap_or(bytes))
}

fn nearest_zero(encoding: &Encoding) -> Option<Raw> {
    let parse = |value: &dyn fmt::Display| {
        let mut text = Line([0; 64], 0);
        write!(text, "{value}").ok()?;
        encoding
            .parse(str::from_utf8(text.0.get(..text.1)?).ok()?)
            .ok()
    };
    let mut raw = [0; Encoding::MAX_SIZE];
    match encoding.kind {
        _ if encoding.is_array => {
            let mut element = *encoding;
            (element.is_array, element.size) = (false, encoding.scalar.size() as u8);
            let element = nearest_zero(&element)?;
            (raw.iter_mut().zip(element.iter().cycle())).for_each(|(slot, byte)| *slot = *byte);
            Some(cut(&raw, encoding.size.into()))
        }
        Kind::Number => candidates(encoding, |number| parse(&number)),
        Kind::Enum(variants) => {
            let valid = variants.iter().filter_map(|variant| {
                let raw = encoding.parse(variant.name).ok()?;
                Some((variant.code.unsigned_abs(), raw))
            });
            valid.min_by_key(|(size, _)| *size).map(|(_, raw)| raw)
        }
        Kind::Bitfield(fields) => {
            let inverted = fields.iter().filter(|field| field.active_low);
            parse(&inverted.fold(0, |bits, field| bits | field.mask()))
        }
        Kind::Layout(LayoutKind::DateTime, parts) => {
            let epochs = parts.iter().filter_map(|(part, _)| match part {
                Part::Year(epoch @ 1..) => Some(*epoch),
                _ => None,
            });
            let min = encoding.min.and_then(|min| min.mantissa().try_into().ok());
            let year = epochs.chain(min).max().unwrap_or(SOME_YEAR);
            parse(&DateTime::new(year, 1, 1))
        }
        Kind::UnixTime => {
            let min = encoding.min.and_then(|min| min.mantissa().try_into().ok());
            let start = DateTime::new(min.unwrap_or(1970), 1, 1);
            // The first second stands in for a 0 that means "no value".
            parse(&start).or_else(|| parse(&start.with_time(0, 0, 1)))
        }
        Kind::Struct(members) => {
            let mut end = 0;
            for member in members {
                let (start, part) = (usize::from(member.byte), member.descriptor.initial());
                end = start + part.len();
                raw.get_mut(start..end)?.copy_from_slice(&part);
            }
            let varies = encoding.varies_in_length();
            Some(cut(&raw, if varies { end } else { encoding.size.into() }))
        }
        Kind::Ascii | Kind::ShortString | Kind::String => encoding.parse("").ok(),
        _ => None,
    }
}

/// Tries zero, the steps around it and the ends of the range, nearest zero first. The neighbours
/// stand in for a value that is the "no value" marker.
fn candidates(encoding: &Encoding, encode: impl Fn(Decimal) -> Option<Raw>) -> Option<Raw> {
    let origin = encoding.min.unwrap_or(encoding.offset);
    let step = encoding.step.unwrap_or(encoding.scale);
    let marks = [Some(origin), Some(step), encoding.max];
    let decimals = marks.iter().flatten().map(|mark| mark.decimals()).max()?;
    let [origin, step, max] = marks.map(|mark| mark?.scaled(decimals).ok());
    let (origin, step) = (origin?, step?);

    let around = |centre: Option<i128>| {
        [0, step, step.saturating_neg()].map(|by| centre.map_or(0, |at| at.saturating_add(by)))
    };
    let mut counts = [origin.checked_rem(step), Some(origin), max, None].map(around);
    let counts = counts.as_flattened_mut();
    counts.sort_unstable_by_key(|count| (count.unsigned_abs(), *count < 0));
    (counts.iter()).find_map(|count| encode(Decimal::new(*count, decimals)))
}

/// Room for a number or a date as text, and how much of it is used.
struct Line([u8; 64], usize);

impl Write for Line {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = self.0.get_mut(self.1..self.1 + text.len());
        room.ok_or(fmt::Error)?.copy_from_slice(text.as_bytes());
        self.1 += text.len();
        Ok(())
    }
}
