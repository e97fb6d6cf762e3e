//! How far a read or a write has come: the state that a protocol works on.

use super::{Location, Target};
use crate::map::{Fetch, Place, Places, Reach};

/// A read of the places `L`, which gives their raw forms.
pub struct RawRead<D, L: Places> {
    pub(crate) progress: ReadProgress<D>,
    pub(crate) places: L,
    pub(crate) raw: L::Raw,
}

/// The part of a read that is the same whatever is read.
pub(crate) struct ReadProgress<D> {
    pub(crate) target: Target<D>,
    /// How many requests have been answered.
    pub(crate) answered: usize,
    /// The last Modbus request.
    pub(crate) fetch: Option<Fetch>,
}

impl<D> ReadProgress<D> {
    #[inline(always)]
    pub(crate) const fn new(target: Target<D>) -> Self {
        Self {
            target,
            answered: 0,
            fetch: None,
        }
    }
}

impl<D, L: Places> RawRead<D, L> {
    #[inline(always)]
    pub(crate) fn new(target: Target<D>, places: L) -> Self {
        Self {
            progress: ReadProgress::new(target),
            raw: places.blank(),
            places,
        }
    }

    /// Returns the location of the last request over the protocol `P`.
    pub(crate) fn last_request<P: Reach>(&mut self) -> Option<Location> {
        if !P::HAS_CIP {
            return self.progress.fetch.map(Location::Modbus);
        }
        // CIP reads one value with each request.
        let (mut index, mut location) = (0, None);
        self.places.visit(&mut self.raw, &mut |place: Place<'_>| {
            if index == self.progress.answered {
                location = Location::of::<P>(place);
            }
            index += 1;
        });
        location
    }
}

/// The part of a write that is the same whatever is written.
#[derive(Debug)]
pub struct WriteProgress<D> {
    pub(crate) target: Target<D>,
    /// How many values the device has confirmed.
    pub(crate) written: usize,
    /// How many values the request carries that awaits its reply.
    pub(crate) in_flight: usize,
    /// The state of the next value, while it is written one register at a time.
    pub(crate) split: Option<SplitWrite>,
}

/// A value of several registers, each of which takes a request of its own.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SplitWrite {
    pub(crate) registers: u8,
    /// How many of the registers the device has confirmed.
    pub(crate) confirmed: u8,
}
