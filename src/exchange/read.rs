//! The read operation.

use core::fmt;

use super::{
    Draft, Error, LocatedError, Operation, Protocol, RawRead, RequestRows, Requests, Target,
};
use crate::map::{AnyProtocol, Device, Places, Reachable, Readable, Refusal, Selection};

impl<D: Device> Target<D> {
    /// Reads a register, a block, or a tuple or array of them, in the fewest requests.
    #[inline(always)]
    pub fn read<S: Readable<D>>(self, selection: S) -> Read<D, S> {
        Read(RawRead::new(self, selection.places::<AnyProtocol>()))
    }
}

impl<D: Device, L: Places> RawRead<D, L> {
    pub(super) fn locate<P: Protocol, E>(&mut self, error: Error<E>) -> LocatedError<E> {
        let location = self.last_request::<P>();
        let rows = location.map(|location| RequestRows::read(&self.progress.target, location));
        LocatedError::new(error, rows)
    }
}

impl<P: Protocol, D: Device, L: Places> Requests<P> for RawRead<D, L> {
    #[inline]
    fn encode(&mut self, draft: &mut Draft<'_, P>) -> Result<bool, Refusal> {
        if self.progress.answered == 0 {
            self.places.check(self.progress.target.device)?;
        }
        P::encode_read(self, draft)
    }

    #[inline]
    fn decode(&mut self, data: &[u8]) -> Result<(), P::BadData> {
        P::decode_read(self, data)?;
        self.progress.answered += 1;
        Ok(())
    }
}

/// A read of the [`Selection`] `S`, from [`Target::read`].
#[must_use = "an operation does nothing until a machine or a bus runs it"]
pub struct Read<D, S: Selection>(RawRead<D, S::Places>);

impl<D: fmt::Debug, S: Selection> fmt::Debug for Read<D, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Read")
            .field("target", &self.0.progress.target)
            .finish_non_exhaustive()
    }
}

impl<P: Protocol, D: Device, S: Selection> Requests<P> for Read<D, S> {
    #[inline]
    fn encode(&mut self, draft: &mut Draft<'_, P>) -> Result<bool, Refusal> {
        Requests::<P>::encode(&mut self.0, draft)
    }

    #[inline]
    fn decode(&mut self, data: &[u8]) -> Result<(), P::BadData> {
        Requests::<P>::decode(&mut self.0, data)
    }
}

impl<P: Protocol, D: Device, S: Selection + Reachable<P>> Operation<P> for Read<D, S> {
    type Output = S::Value;

    #[inline]
    fn finish(self) -> S::Value {
        S::decode(self.0.raw)
    }

    fn locate<E>(&mut self, error: Error<E>) -> LocatedError<E> {
        self.0.locate::<P, E>(error)
    }
}
