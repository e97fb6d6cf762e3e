//! The operation, which runs an ordinary read for each group of items.

use core::fmt;

use super::{
    items::{Items, PartialSelection},
    search::{Search, Status},
};
use crate::{
    exchange::{
        Draft, Error, LocatedError, Operation, Protocol, RawRead, ReadProgress, Requests, Target,
    },
    map::{AnyProtocol, Device, Place, Places, Reachable, Readable, Refusal, Turn, Visitor},
};

impl<D: Device> Target<D> {
    /// Reads what the device has of a selection, and gives its refusal for each other item.
    ///
    /// Only a refusal that will be the same next time counts: a Modbus exception for the function,
    /// the address or the quantity, or a CIP status for the path. Any other error, such as a timeout,
    /// a busy device or a gateway's exception, fails the read and marks nothing as absent.
    pub fn read_partial<S>(self, selection: S) -> PartialRead<D, S>
    where
        S: PartialSelection<Whole: Readable<D>>,
    {
        PartialRead {
            read: RawRead::new(self, Group(selection.items::<AnyProtocol>())),
            stage: Stage::New,
        }
    }
}

/// A read of the [`PartialSelection`] `S`, from [`Target::read_partial`].
#[must_use = "an operation does nothing until a machine or a bus runs it"]
pub struct PartialRead<D, S: PartialSelection> {
    read: RawRead<D, Group<S::Items>>,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    New,
    BetweenGroups,
    InGroup,
}

impl<D: fmt::Debug, S: PartialSelection> fmt::Debug for PartialRead<D, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PartialRead")
            .field("target", &self.read.progress.target)
            .finish_non_exhaustive()
    }
}

impl<P: Protocol, D: Device, S: PartialSelection> Requests<P> for PartialRead<D, S> {
    fn encode(&mut self, draft: &mut Draft<'_, P>) -> Result<bool, Refusal> {
        loop {
            match self.stage {
                Stage::New => self.read.places.begin::<P>(),
                Stage::InGroup if Requests::<P>::encode(&mut self.read, draft)? => return Ok(true),
                Stage::InGroup => self.read.places.0.finish_group(),
                Stage::BetweenGroups => {}
            }
            self.stage = Stage::BetweenGroups;
            if !self.read.places.0.start_group() {
                return Ok(false);
            }
            self.read.progress = ReadProgress::new(self.read.progress.target);
            self.stage = Stage::InGroup;
        }
    }

    fn decode(&mut self, data: &[u8]) -> Result<(), P::BadData> {
        Requests::<P>::decode(&mut self.read, data)
    }
}

impl<P, D, S> Operation<P> for PartialRead<D, S>
where
    P: Protocol,
    D: Device,
    S: PartialSelection<Whole: Reachable<P>>,
{
    type Output = S::Value;

    fn finish(self) -> S::Value {
        S::decode(self.read.places.0)
    }

    fn recover<E>(&mut self, error: Error<E>) -> Result<(), Error<E>> {
        let refusal = match error {
            Error::Exception(exception) if exception.rules_out_read() => {
                Error::Exception(exception)
            }
            Error::Status(status) if status.rules_out_read() => Error::Status(status),
            _ => return Err(error),
        };
        let (Stage::InGroup, Some(request)) = (self.stage, self.read.last_request::<P>()) else {
            return Err(error);
        };
        let is_joined = self.read.places.suspect(|place| request.touches(place));
        self.read.places.0.narrow(refusal, is_joined && !P::HAS_CIP);
        self.stage = Stage::BetweenGroups;
        Ok(())
    }

    fn locate<E>(&mut self, error: Error<E>) -> LocatedError<E> {
        self.read.locate::<P, E>(error)
    }
}

/// All the items. As places, it shows only those of the group that is being read.
struct Group<I>(I);

impl<I: Items> Group<I> {
    /// Orders the items by address. CIP reads each with a request of its own, so there each is a group.
    fn begin<P: Protocol>(&mut self) {
        for index in 0..self.0.notes().count() {
            let mut position = u32::MAX;
            self.0.visit_item(index, &mut |place: Place<'_>| {
                let own = place
                    .span()
                    .map_or(0, |span| (span.table as u32) << 16 | u32::from(span.first));
                position = position.min(own);
            });
            if let Some(note) = self.0.note(index) {
                note.begin(position, P::HAS_CIP);
            }
        }
    }

    /// Marks each item of the group that has a value in the refused request. Returns whether the
    /// request joined any of those values to its exponent.
    fn suspect(&mut self, is_in_request: impl Fn(Place<'_>) -> bool) -> bool {
        let mut is_joined = false;
        for index in 0..self.0.notes().count() {
            let mut is_suspect = false;
            self.visit_if_in_group(index, &mut |place: Place<'_>| {
                if is_in_request(place) {
                    is_suspect = true;
                    is_joined |= matches!(place.mapping.turn, Turn::Joined { .. });
                }
            });
            if let Some(note) = self.0.note(index).filter(|_| is_suspect) {
                note.status = Status::Suspect;
            }
        }
        is_joined
    }

    fn visit_if_in_group(&mut self, index: usize, visitor: &mut impl Visitor) {
        if let Some(&mut note) = self.0.note(index)
            && note.status == Status::InGroup
        {
            let joins_exponents = note.joins_exponents;
            self.0.visit_item(
                index,
                &mut ItemVisitor {
                    visitor,
                    joins_exponents,
                },
            );
        }
    }
}

/// A visitor of one item, which knows whether the device lets that item be read with its exponents.
struct ItemVisitor<'a, V> {
    visitor: &'a mut V,
    joins_exponents: bool,
}

impl<V: Visitor> Visitor for ItemVisitor<'_, V> {
    fn value(&mut self, place: Place<'_>, raw: &mut [u8]) -> Option<usize> {
        self.visitor.value(place, raw)
    }

    fn joins_exponents(&self) -> bool {
        self.joins_exponents
    }
}

impl<I: Items> Places for Group<I> {
    type Raw = ();

    fn blank(&self) {}

    fn visit(&mut self, (): &mut (), visitor: &mut impl Visitor) {
        for index in 0..self.0.notes().count() {
            self.visit_if_in_group(index, visitor);
        }
    }

    fn check(&self, device: impl Device) -> Result<(), Refusal> {
        self.0.check(device)
    }
}
