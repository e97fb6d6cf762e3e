//! Finds the rows at the addresses of an exchange, and gives them their values.

use super::scope::Spec;
use crate::{
    exchange::RawRead,
    map::{Descriptor, DeviceDescriptor, Entry, Fetch, Reading, Span},
    modbus::{MAX_PDU, raw::RawValues, read},
};

/// One value in an exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "there is no allocator for a box")]
pub enum Item {
    /// A value that the spec names. A command has an empty raw form.
    Named(Reading),
    /// An address that the spec does not name, or that holds only a part of a value.
    Unnamed {
        /// The address on the wire.
        address: u16,
        /// What [`RawValues::get`] gives for it.
        raw: u32,
    },
}

/// A device can have one row for reading an address, and another for writing it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Read,
    Written,
}

pub(super) fn items(
    spec: Option<Spec>,
    values: Option<RawValues>,
    direction: Direction,
) -> impl Iterator<Item = Item> {
    values.into_iter().flat_map(move |values| {
        let span = values.span();
        (span.first..=span.last).filter_map(move |address| {
            match spec.and_then(|spec| reading_at(spec, &values, address, direction)) {
                Some((reading, is_first)) => is_first.then_some(Item::Named(reading)),
                None => (values.get(address)).map(|raw| Item::Unnamed { address, raw }),
            }
        })
    })
}

/// The value that a vendor's function has read.
pub(super) fn of_vendor(spec: Spec, entry: Entry, data: &[u8]) -> Option<Item> {
    let fetch = Fetch::of::<&DeviceDescriptor>(entry.place(&entry.mapping()))?;
    decode(spec, entry, fetch, data).map(Item::Named)
}

pub(super) fn of_command(entry: Entry) -> Item {
    Item::Named(Reading::of(entry, &[]))
}

/// Returns the whole value that `address` belongs to, and whether it starts there.
fn reading_at(
    spec: Spec,
    values: &RawValues,
    address: u16,
    direction: Direction,
) -> Option<(Reading, bool)> {
    let unmoved = |address: u16| address.checked_sub_signed(spec.address_offset);
    let (sent, address) = (values.span(), unmoved(address)?);
    let span = Span::new(sent.table, unmoved(sent.first)?, unmoved(sent.last)?);
    let rows = spec.device.registers.iter().enumerate();
    let mut rows = rows.filter(|(_, row)| {
        let is_allowed = match direction {
            Direction::Read => row.access.is_readable(),
            Direction::Written => row.access.is_writable(),
        };
        // The manual does not say which of its group's addresses a `??` row has.
        is_allowed && row.function.is_none() && !row.needs_index
    });
    rows.find_map(|(number, row)| {
        let entry = (spec.device).entry(number, repeat_at(row, span, address)?)?;
        let own = entry.span().filter(|own| span.contains(*own))?;
        let reading = if entry.mapping().is_command() {
            Reading::of(entry, &[])
        } else {
            decode(spec, entry, Fetch::standard(span), values.bytes())?
        };
        let start = usize::from(own.first - span.first);
        let is_exact =
            direction == Direction::Read || is_written_as(spec, &reading, values, start)?;
        is_exact.then_some((reading, own.first == address))
    })
}

/// Returns which repeat of the row lies at that address of the span's table, if it repeats so far.
fn repeat_at(row: &Descriptor, span: Span, address: u16) -> Option<u16> {
    let own = row.span.filter(|own| own.table == span.table)?;
    let stride = row.repeat.map_or(0, |repeat| repeat.stride);
    own.without_gap(row.gap).find_map(|part| {
        let offset = address.checked_sub(part.first)?;
        let index = offset.checked_div(stride).unwrap_or(0);
        (usize::from(offset - index * stride) < part.count() && index < row.count())
            .then_some(index)
    })
}

/// Decodes the value as a client does. One whose exponent is not in the same data has no meaning.
fn decode(spec: Spec, entry: Entry, fetch: Fetch, data: &[u8]) -> Option<Reading> {
    let index = entry.index().unwrap_or(0);
    let exponent = entry.descriptor().encoding.exponent;
    if exponent.is_some_and(|it| !(it.joined.0..it.joined.1).contains(&index)) {
        return None;
    }
    let mut read = RawRead::new(spec, entry);
    read.progress.fetch = Some(fetch);
    read::decode(&mut read, data);
    Some(read.raw).filter(|reading| reading.raw().is_some())
}

/// Whether a client writes that value or command just as `values` have it, `start` addresses in.
/// It does not if the data is another command's, or has more bits than the row's type.
fn is_written_as(spec: Spec, reading: &Reading, values: &RawValues, start: usize) -> Option<bool> {
    let (mapping, span) = (reading.entry().mapping(), values.span());
    if span.table.holds_bits() {
        let bit = values.get(span.first + start as u16)?;
        return Some(!mapping.is_command() || (bit == 1) == (mapping.payload != 0));
    }
    let payload = mapping.payload.to_le_bytes();
    let raw = if mapping.is_command() {
        &payload
    } else {
        reading.raw()?
    };
    let (width, mut buffer) = (usize::from(spec.register_bytes()), [0; MAX_PDU]);
    let packed = buffer.get_mut(..usize::from(mapping.registers()) * width)?;
    spec.words(&mapping).pack(raw, packed);
    let mut registers = (0..mapping.registers()).zip(packed.chunks(width));
    Some(registers.all(|(index, register)| {
        let at = (start + usize::from(mapping.offset_of(index))) * width;
        values.bytes().get(at..at + width) == Some(register)
    }))
}
