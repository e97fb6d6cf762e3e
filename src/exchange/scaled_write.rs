//! The reads of exponents that a write needs.
//!
//! First the exponent of every scaled value in the list is read, so that nothing is written unless all
//! of them fit. Then each such value starts a request, which only unscaled values can join. Its
//! exponent is read again if anything has been written since, for that may have changed it.

use super::{Draft, Protocol, RawRead, Target, WriteProgress};
use crate::{
    map::{
        AnyProtocol, Assignments, Device, ExponentPlace, Fetch, Mapping, NUMBER_SIZE, Pending,
        Place, Places, Reach, Refusal, Turn, Visitor,
    },
    sealed::Sealed,
    value::{Decimal, ValueError},
};

/// How far a write has come with its exponents.
#[derive(Debug)]
pub(super) struct Scaling {
    /// The index in the list of the value whose exponent was asked for last.
    index: usize,
    stage: Stage,
    /// Whether every scaled value has been found to fit.
    is_rehearsed: bool,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    /// No exponent is known, or a write may have changed it.
    Unknown,
    Asked,
    /// The exponent has this power, or no valid one.
    Known(Option<i8>),
}

/// A scaled value of the list.
struct Scaled {
    index: usize,
    place: ExponentPlace,
    amount: Decimal,
}

impl Scaled {
    /// Returns the first scaled value from that index on.
    fn from(start: usize, assignments: &impl Assignments) -> Option<Self> {
        let (mut index, mut found) = (0, None);
        assignments.visit::<AnyProtocol>(&mut |place, raw| {
            if index >= start && found.is_none() {
                let both = ExponentPlace::of(place).zip(Pending::unpack(raw));
                found = both.map(|(place, amount)| Self {
                    index,
                    place,
                    amount,
                });
            }
            index += 1;
        });
        found
    }

    fn shares_exponent(&self, other: &Self) -> bool {
        let key = |place: &ExponentPlace| (place.exponent.row, place.index);
        key(&self.place) == key(&other.place)
    }

    fn misfit(&self, power: Option<i8>) -> Option<ValueError> {
        self.place.exponent.store(self.amount, power, &mut []).err()
    }
}

impl Scaling {
    pub(super) const NEW: Self = Self {
        index: 0,
        stage: Stage::Unknown,
        is_rehearsed: false,
    };

    /// Drafts the write's next request, which may be the read of an exponent.
    pub(super) fn encode<P: Protocol>(
        &mut self,
        progress: &mut WriteProgress<impl Device>,
        assignments: &impl Assignments,
        draft: &mut Draft<'_, P>,
    ) -> Result<bool, Refusal> {
        if let Some(value) = self.next_to_read(progress.written, assignments)? {
            if progress.target.unit.is_none() {
                return Err(Refusal::NeedsExponent);
            }
            (self.index, self.stage) = (value.index, Stage::Asked);
            return P::encode_read(&mut RawRead::new(progress.target, value.place), draft);
        }
        let power = match self.stage {
            Stage::Known(power) => power,
            Stage::Unknown | Stage::Asked => None,
        };
        P::encode_write(progress, &Resolved { assignments, power }, draft)
    }

    /// Returns the value whose exponent must be read before the next write, if there is one.
    fn next_to_read(
        &mut self,
        written: usize,
        assignments: &impl Assignments,
    ) -> Result<Option<Scaled>, Refusal> {
        let mut start = self.index;
        loop {
            let wanted = match self.is_rehearsed {
                true => Scaled::from(written, assignments).filter(|value| value.index == written),
                false => Scaled::from(start, assignments),
            };
            if let Some(value) = wanted {
                let known = Scaled::from(self.index, assignments);
                let is_shared = known.is_some_and(|known| known.shares_exponent(&value));
                let (Stage::Known(power), true) = (self.stage, is_shared) else {
                    return Ok(Some(value));
                };
                (self.index, start) = (value.index, value.index + 1);
                if value.misfit(power).is_some() {
                    // The write puts the value's own error in the place of this one.
                    return Err(Refusal::NeedsExponent);
                }
                if !self.is_rehearsed {
                    continue;
                }
            }
            if core::mem::replace(&mut self.is_rehearsed, true) {
                return Ok(None);
            }
        }
    }

    /// Returns the place of the exponent whose read awaits its reply, if any does.
    pub(super) fn asked(&self, assignments: &impl Assignments) -> Option<ExponentPlace> {
        let Stage::Asked = self.stage else {
            return None;
        };
        Some(Scaled::from(self.index, assignments)?.place)
    }

    /// Takes the reply to the read of the exponent at `place`.
    pub(super) fn decode<P: Protocol, D: Device>(
        &mut self,
        target: Target<D>,
        place: ExponentPlace,
        data: &[u8],
    ) -> Result<(), P::BadData> {
        let mut read = RawRead::new(target, place);
        read.progress.fetch = place.only_fetch::<D>();
        P::decode_read(&mut read, data)?;
        self.stage = Stage::Known(read.raw);
        Ok(())
    }

    /// Notes that a write has been confirmed.
    pub(super) const fn forget(&mut self) {
        self.stage = Stage::Unknown;
    }

    /// Returns why the value whose exponent was read last cannot be written, if it cannot.
    pub(super) fn misfit(&self, assignments: &impl Assignments) -> Option<ValueError> {
        let Stage::Known(power) = self.stage else {
            return None;
        };
        Scaled::from(self.index, assignments)?.misfit(power)
    }
}

impl Places for ExponentPlace {
    type Raw = Option<i8>;

    const IS_ONE_FETCH: bool = true;

    fn blank(&self) -> Option<i8> {
        None
    }

    fn visit(&mut self, power: &mut Option<i8>, visitor: &mut impl Visitor) {
        *power = self.visit_in(Turn::Any, visitor).unwrap_or(*power);
    }

    fn only_fetch<D: Device>(&self) -> Option<Fetch> {
        Fetch::of::<D>(self.place())
    }
}

/// The list with a raw form for each scaled value. That is right only for the value whose turn it is,
/// which is why no request has a scaled value but as its first.
struct Resolved<'a, A> {
    assignments: &'a A,
    power: Option<i8>,
}

impl<A> Sealed for Resolved<'_, A> {}

impl<A: Assignments> Assignments for Resolved<'_, A> {
    const MANY: bool = A::MANY;

    fn visit<P: Reach>(&self, each: &mut impl FnMut(Place<'_>, &[u8])) {
        let mut last_exponent = None;
        self.assignments.visit::<P>(&mut |place, raw| {
            let Some((exponent, amount)) = place.mapping.exponent.zip(Pending::unpack(raw)) else {
                // A device could scale by either power, if a value and its exponent came together.
                let is_exponent = last_exponent.is_some() && place.span() == last_exponent;
                let mapping = Mapping {
                    alone: place.mapping.alone || is_exponent,
                    ..*place.mapping
                };
                return each(place.with(&mapping), raw);
            };
            last_exponent = ExponentPlace::of(place).and_then(|own| own.place().span());
            let mut buffer = [0; NUMBER_SIZE];
            let raw = buffer
                .get_mut(..place.mapping.size.into())
                .unwrap_or_default();
            _ = exponent.store(amount, self.power, raw);
            each(place, raw);
        });
    }
}
