//! The operation that reads a register, and writes a changed value back.

use core::{fmt, mem};

use super::{Draft, Error, LocatedError, Operation, Protocol, Read, Requests, Target, Write};
use crate::{
    map::{Device, Modifiable, Reachable, Readable, Refusal, Writable},
    value::ValueError,
};

impl<D: Device> Target<D> {
    /// Reads a register, and writes back what `change` makes of its value. That is how one field of
    /// a bit field is set while all other bits stay.
    ///
    /// These are two requests. If another client, or the device itself, changes the register between
    /// them, that change is lost.
    ///
    /// The register must be readable, and its `retry` must be `yes`: writing back a command word
    /// could repeat a start. A typed constant that is not so does not compile.
    pub fn modify<S, V, F>(self, register: S, change: F) -> Modify<D, S, V, F>
    where
        S: Readable<D> + Modifiable<V, Assignment: Writable<D>>,
        F: FnOnce(S::Value) -> V + Send + Sync,
    {
        let () = S::AT_BUILD_TIME;
        Modify {
            target: self,
            register,
            stage: Stage::Reading(self.read(register), change),
        }
    }
}

/// The operation from [`Target::modify`].
#[must_use = "an operation does nothing until a machine or a bus runs it"]
pub struct Modify<D, S: Modifiable<V>, V, F> {
    target: Target<D>,
    register: S,
    stage: Stage<Read<D, S>, F, Write<D, S::Assignment>>,
}

enum Stage<R, F, W> {
    Reading(R, F),
    Writing(W),
    /// There is nothing to write, because the register does not take the changed value.
    Stopped(Option<ValueError>),
}

impl<D: fmt::Debug, S: Modifiable<V>, V, F> fmt::Debug for Modify<D, S, V, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Modify")
            .field("target", &self.target)
            .finish_non_exhaustive()
    }
}

impl<P, D, S, V, F> Requests<P> for Modify<D, S, V, F>
where
    P: Protocol,
    D: Device,
    S: Modifiable<V> + Reachable<P>,
    F: FnOnce(S::Value) -> V + Send + Sync,
{
    fn encode(&mut self, draft: &mut Draft<'_, P>) -> Result<bool, Refusal> {
        self.register.check_modifiable()?;
        if let Stage::Reading(read, _) = &mut self.stage
            && Requests::<P>::encode(read, draft)?
        {
            return Ok(true);
        }
        self.stage = match mem::replace(&mut self.stage, Stage::Stopped(None)) {
            Stage::Reading(read, change) => {
                match self.register.assign(change(Operation::<P>::finish(read))) {
                    Ok(assignment) => Stage::Writing(Write::new(self.target, assignment)),
                    Err(error) => Stage::Stopped(Some(error)),
                }
            }
            later => later,
        };
        match &mut self.stage {
            Stage::Writing(write) => Requests::<P>::encode(write, draft),
            // `recover` puts the value's own error in the place of this one.
            _ => Err(Refusal::Empty),
        }
    }

    fn decode(&mut self, data: &[u8]) -> Result<(), P::BadData> {
        match &mut self.stage {
            Stage::Reading(read, _) => Requests::<P>::decode(read, data),
            Stage::Writing(write) => Requests::<P>::decode(write, data),
            Stage::Stopped(_) => Ok(()),
        }
    }
}

impl<P, D, S, V, F> Operation<P> for Modify<D, S, V, F>
where
    P: Protocol,
    D: Device,
    S: Modifiable<V, Assignment: Reachable<P>> + Reachable<P>,
    F: FnOnce(S::Value) -> V + Send + Sync,
{
    type Output = ();

    const WILL_WRITE: bool = true;

    fn finish(self) {}

    fn recover<E>(&mut self, error: Error<E>) -> Result<(), Error<E>> {
        match &mut self.stage {
            Stage::Reading(read, _) => Operation::<P>::recover(read, error),
            Stage::Writing(write) => Operation::<P>::recover(write, error),
            Stage::Stopped(invalid) => Err(invalid.map_or(error, Error::Value)),
        }
    }

    fn locate<E>(&mut self, error: Error<E>) -> LocatedError<E> {
        match &mut self.stage {
            Stage::Reading(read, _) => Operation::<P>::locate(read, error),
            Stage::Writing(write) => Operation::<P>::locate(write, error),
            Stage::Stopped(_) => LocatedError::new(error, None),
        }
    }
}
