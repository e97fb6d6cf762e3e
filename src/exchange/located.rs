//! Errors that name the rows and addresses of the request that failed.
//!
//! An [`Error`] cannot hold these: it would grow for every firmware, and names link a whole spec.

use core::{convert::Infallible, fmt};

use super::{Error, Target};
use crate::map::{CipPath, Device, DeviceDescriptor, Entry, Fetch, Place, Reach, Span};

/// A message lists this many rows of a request, and counts the rest.
const MOST_ROWS_LISTED: usize = 10;

/// An [`Error`], and the request that it is about.
///
/// A bus's `run_located` and [`Machine::locate`](super::Machine::locate) give one. Both link the
/// device's whole descriptor into the program.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct LocatedError<E = Infallible> {
    /// What went wrong.
    pub error: Error<E>,
    /// What the failed request was for. It is `None` if no request could be made, and for
    /// operations other than reads, writes and `modify`.
    pub rows: Option<RequestRows>,
    /// How many values of a write, from the first on, the device had confirmed.
    pub written: usize,
    /// How many of the next values the failed request carried.
    pub in_request: usize,
}

impl<E> LocatedError<E> {
    /// `rows` are those of the operation's last request, which a refusal may not be about.
    pub(crate) fn new(error: Error<E>, rows: Option<RequestRows>) -> Self {
        let is_about_request = !matches!(error, Error::Value(_) | Error::Refused(_));
        Self {
            error,
            rows: rows.filter(|_| is_about_request),
            written: 0,
            in_request: 0,
        }
    }
}

impl<E> From<LocatedError<E>> for Error<E> {
    fn from(located: LocatedError<E>) -> Self {
        located.error
    }
}

impl<E: fmt::Display> fmt::Display for LocatedError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)?;
        let Some(rows) = &self.rows else {
            return Ok(());
        };
        let kind = if rows.is_write { "write" } else { "read" };
        write!(f, "; in the {kind} of {rows}")
    }
}

impl<E: fmt::Debug + fmt::Display> core::error::Error for LocatedError<E> {}

/// The rows and addresses that one request covers.
///
/// It prints as `flow, back (holding 0x000A to 0x000B)`.
#[derive(Clone, Copy)]
pub struct RequestRows {
    device: &'static DeviceDescriptor,
    location: Location,
    address_offset: i16,
    is_write: bool,
}

/// Where a request is directed, in either protocol.
#[derive(Clone, Copy)]
pub(crate) enum Location {
    Modbus(Fetch),
    Cip(CipPath),
}

impl Location {
    /// Returns the location of a request for that value alone, over the protocol `P`.
    pub(crate) fn of<P: Reach>(place: Place<'_>) -> Option<Self> {
        if P::HAS_CIP {
            place.cip().map(Self::Cip)
        } else {
            Fetch::of::<&DeviceDescriptor>(place).map(Self::Modbus)
        }
    }

    /// Returns the location of a request that goes on to the end of `next`.
    pub(crate) const fn through(mut self, next: Self) -> Self {
        if let (Self::Modbus(fetch), Self::Modbus(next)) = (&mut self, next) {
            fetch.span.last = next.span.last;
        }
        self
    }

    /// Returns the location of a request for only the register at that offset.
    pub(crate) const fn register(mut self, offset: u8) -> Self {
        if let Self::Modbus(Fetch { span, .. }) = &mut self {
            span.first = span.first.wrapping_add(offset as u16);
            span.last = span.first;
        }
        self
    }

    /// Whether the request covers any part of the value at `place`.
    pub(crate) fn touches(self, place: Place<'_>) -> bool {
        type Any = &'static DeviceDescriptor;
        match self {
            Self::Cip(path) => place.cip() == Some(path),
            Self::Modbus(request) => Fetch::of::<Any>(place).is_some_and(|value| {
                let ours = request.span;
                let overlaps = |its: Span| {
                    ours.table == its.table && ours.first <= its.last && its.first <= ours.last
                };
                let mut parts = place
                    .span()
                    .into_iter()
                    .flat_map(|span| span.without_gap(place.mapping.gap));
                request.vendor::<Any>() == value.vendor::<Any>() && parts.any(overlaps)
            }),
        }
    }
}

impl RequestRows {
    pub(crate) fn read(target: &Target<impl Device>, location: Location) -> Self {
        Self {
            device: target.device.descriptor(),
            location,
            address_offset: target.address_offset,
            is_write: false,
        }
    }

    pub(crate) fn written(target: &Target<impl Device>, location: Location) -> Self {
        Self {
            is_write: true,
            ..Self::read(target, location)
        }
    }

    /// Whether the request is a write or a command.
    pub const fn is_write(&self) -> bool {
        self.is_write
    }

    /// Returns the values that the request covers, in the spec's order.
    ///
    /// Those that a read only bridges are among them, since a device may refuse it for their sake.
    /// Those with a `??` address are not.
    pub fn entries(&self) -> impl Iterator<Item = Entry> + Clone + use<> {
        let rows = *self;
        self.device.entries().filter(move |entry| {
            let access = entry.descriptor().access;
            let is_in_map = match rows.is_write {
                true => access.is_writable(),
                false => access.is_readable(),
            };
            is_in_map && rows.location.touches(entry.place(&entry.mapping()))
        })
    }

    /// Returns the request's Modbus addresses as the spec has them, before any address offset.
    pub fn span(&self) -> Option<Span> {
        let is_bare_command = || self.entries().any(|entry| entry.span().is_none());
        match self.location {
            Location::Modbus(fetch) if !is_bare_command() => Some(fetch.span),
            _ => None,
        }
    }

    /// Returns the request's CIP path.
    pub const fn cip(&self) -> Option<CipPath> {
        match self.location {
            Location::Cip(path) => Some(path),
            Location::Modbus(_) => None,
        }
    }

    fn fmt_location(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fetch = match self.location {
            Location::Cip(path) => return write!(f, "CIP {path}"),
            Location::Modbus(fetch) => fetch,
        };
        let Span { table, first, last } = fetch.span;
        match fetch.vendor::<&DeviceDescriptor>() {
            Some((code, _)) if self.span().is_none() => return write!(f, "function {code:#04X}"),
            Some((code, _)) => write!(f, "function {code:#04X} at {first:#06X}")?,
            None if first == last => write!(f, "{table} {first:#06X}")?,
            None => write!(f, "{table} {first:#06X} to {last:#06X}")?,
        }
        match self.address_offset {
            0 => Ok(()),
            offset => write!(f, ", sent with offset {offset}"),
        }
    }
}

impl fmt::Display for RequestRows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut entries = self.entries();
        let Some(first) = entries.next() else {
            return self.fmt_location(f);
        };
        write!(f, "{first}")?;
        for entry in entries.by_ref().take(MOST_ROWS_LISTED - 1) {
            write!(f, ", {entry}")?;
        }
        match entries.count() {
            0 => f.write_str(" (")?,
            more => write!(f, " and {more} more (")?,
        }
        self.fmt_location(f)?;
        f.write_str(")")
    }
}

impl fmt::Debug for RequestRows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
