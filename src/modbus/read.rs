//! Read requests, and the values in their replies.

use super::{
    envelope::{Envelope, Expected, bad_reply, put},
    function,
    words::Words,
};
use crate::{
    exchange::{Error, Station, Symptom},
    map::{Fetch, Place, Refusal, Selection, Span, Visitor},
};

#[inline(always)]
pub(super) fn encode(station: Station, fetch: Fetch, pdu: &mut [u8]) -> Result<Envelope, Refusal> {
    let Fetch { vendor, span } = fetch;
    let len = match vendor {
        None => encode_standard(station, span, pdu)?,
        Some((function, payload)) => encode_vendor(station, function, span, payload, pdu)?,
    };
    Ok(Envelope::new(station, len, expected(station, span)?, true))
}

#[inline(always)]
fn encode_standard(station: Station, span: Span, pdu: &mut [u8]) -> Result<usize, Refusal> {
    let function = station.require(function::to_read(span.table))?;
    let [a, b, c, d] = address_and_quantity(station, span)?;
    put(pdu, [function, a, b, c, d]).map(|_| 5)
}

/// The function, the address, and the payload in one register's width.
pub(super) fn encode_vendor(
    station: Station,
    function: u8,
    span: Span,
    payload: u32,
    pdu: &mut [u8],
) -> Result<usize, Refusal> {
    let [high, low] = station.address(span)?;
    let rest = put(pdu, [function, high, low])?;
    if station.dialect.register_bytes == 4 {
        put(rest, payload.to_be_bytes()).map(|_| 7)
    } else {
        put(rest, (payload as u16).to_be_bytes()).map(|_| 5)
    }
}

#[inline(always)]
pub(super) fn address_and_quantity(station: Station, span: Span) -> Result<[u8; 4], Refusal> {
    let ([a, b], [c, d]) = (station.address(span)?, (span.count() as u16).to_be_bytes());
    Ok([a, b, c, d])
}

#[inline(always)]
pub(super) fn expected(station: Station, span: Span) -> Result<Expected, Refusal> {
    Expected::counted(data_len(station, span))
}

#[inline(always)]
fn data_len(station: Station, span: Span) -> usize {
    if span.table.holds_bits() {
        span.count().div_ceil(8)
    } else {
        span.count() * usize::from(station.dialect.register_bytes)
    }
}

/// Fills in the values that the reply to `fetch` has brought.
#[inline(always)]
pub(super) fn decode<S: Selection, E>(
    station: Station,
    state: &mut S::State,
    fetch: Option<Fetch>,
    data: &[u8],
) -> Result<(), Error<E>> {
    if let Some(span) = S::whole(state) {
        S::visit(
            state,
            &mut Known(Window::new(station, Fetch::standard(span), data)?),
        );
    } else if let Some(fetch) = fetch {
        S::visit(state, &mut Window::new(station, fetch, data)?);
    }
    Ok(())
}

#[inline(never)]
pub(super) fn decode_apart<S: Selection, E>(
    station: Station,
    state: &mut S::State,
    fetch: Option<Fetch>,
    data: &[u8],
) -> Result<(), Error<E>> {
    decode::<S, E>(station, state, fetch, data)
}

/// The data of one reply. It fills in the values that lie within it.
pub(super) struct Window<'a> {
    station: Station,
    fetch: Fetch,
    data: &'a [u8],
}

impl<'a> Window<'a> {
    #[inline(always)]
    pub(super) fn new<E>(station: Station, fetch: Fetch, data: &'a [u8]) -> Result<Self, Error<E>> {
        match data.get(..data_len(station, fetch.span)) {
            Some(data) => Ok(Self {
                station,
                fetch,
                data,
            }),
            None => Err(bad_reply(Symptom::WrongShape)),
        }
    }

    #[inline(always)]
    fn fill(&self, place: Place, raw: &mut [u8]) -> Option<usize> {
        let value = Fetch::of(place).filter(|value| self.fetch.brings(*value))?;
        let offset = usize::from(value.span.first.wrapping_sub(self.fetch.span.first));
        if value.span.table.holds_bits() {
            *raw.first_mut()? = self.data.get(offset / 8)? >> (offset % 8) & 1;
        } else {
            let Station { dialect, order, .. } = self.station;
            let wire = self
                .data
                .get(offset * usize::from(dialect.register_bytes)..)?;
            Words::new(place, dialect.register_bytes, order).unpack(wire, raw);
        }
        Some(raw.len())
    }
}

/// One function serves all the values, wherever the planner has put them.
impl Visitor for Window<'_> {
    fn value(&mut self, place: Place, raw: &mut [u8]) -> Option<usize> {
        self.fill(place, raw)
    }
}

/// A window whose addresses the compiler knows. Inlined, each value is one load at a fixed offset.
struct Known<'a>(Window<'a>);

impl Visitor for Known<'_> {
    #[inline(always)]
    fn value(&mut self, place: Place, raw: &mut [u8]) -> Option<usize> {
        self.0.fill(place, raw)
    }
}
