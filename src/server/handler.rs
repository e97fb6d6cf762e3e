//! What a program sees of the requests to a device that it plays.

use core::fmt;

use super::{
    Rejection, Servable, Served, State,
    state::{entry, has_alias},
    values::Reader,
};
use crate::{
    map::{
        Checked, Command, Input, Is, Register, Value,
        access::{CanWrite, Rights},
    },
    value::ValueError,
};

/// The behaviour of a device `D`. `()` has none: its registers hold what was last written.
///
/// It is called only for requests that the spec allows, and each call holds up the reply.
pub trait Handler<D: Servable> {
    /// Is called before a read is answered from the state, and can bring the state up to date.
    ///
    /// # Errors
    ///
    /// The client gets the exception in place of the values.
    fn read(&mut self, read: &mut Read<'_, D>) -> Result<(), Rejection> {
        let _ = read;
        Ok(())
    }

    /// Is called once for each write or command, with all of its values.
    ///
    /// # Errors
    ///
    /// The client gets the exception, and the state stays as it was. So look for a reason to refuse
    /// before you act on any value.
    fn write(&mut self, write: &mut Write<'_, D>) -> Result<(), Rejection> {
        let _ = write;
        Ok(())
    }
}

impl<D: Servable> Handler<D> for () {}

/// A read that is about to be answered.
pub struct Read<'a, D: Servable> {
    pub(super) state: &'a mut State<D>,
    pub(super) marks: &'a D::Marks,
}

impl<D: Servable> Read<'_, D> {
    /// Whether the reply will show any of that register, at its own address or through an alias.
    #[inline(always)]
    pub fn covers<R: Served<Device: Is<D>>>(&self, register: Register<R>) -> bool {
        if !has_alias::<D, R>() {
            return entry::<D, R>(register.index()).is_marked::<D>(self.marks);
        }
        let mut homes = Reader::<D>::new(&self.state.bytes);
        homes.with_raw(entry::<D, R>(register.index()), |_| {});
        let mut pairs = homes.marks.as_ref().iter().zip(self.marks.as_ref());
        pairs.any(|(home, read)| home & read != 0)
    }

    /// Sets the register to what `value` gives, if the read [covers](Self::covers) it.
    ///
    /// # Errors
    ///
    /// As for [`State::set`]. With `?`, the client gets exception 4 in place of a wrong value.
    #[inline(always)]
    pub fn answer<R: Served<Device: Is<D>>, V: Input<<R::Value as Value>::Written>>(
        &mut self,
        register: Register<R>,
        value: impl FnOnce() -> V,
    ) -> Result<(), ValueError> {
        let () = Checked::<R, V>::AT_BUILD_TIME;
        match self.covers(register) {
            true => self.state.set(register, value()),
            false => Ok(()),
        }
    }

    /// Returns the state from which the read is answered.
    pub const fn state(&self) -> &State<D> {
        self.state
    }

    /// Returns that state, to change it.
    pub const fn state_mut(&mut self) -> &mut State<D> {
        self.state
    }
}

/// A write or a command that has passed the spec's checks of access, range and step, and has not
/// yet taken effect.
pub struct Write<'a, D: Servable> {
    pub(super) before: &'a State<D>,
    pub(super) state: &'a mut State<D>,
    pub(super) marks: &'a D::Marks,
}

impl<D: Servable> Write<'_, D> {
    /// Returns the new value of a register, if the request writes it.
    ///
    /// A write to an alias is also one to the register behind it. A write to that register counts
    /// for the alias if it changes what the alias shows.
    #[inline(always)]
    pub fn value<R>(&self, register: Register<R>) -> Option<R::Value>
    where
        R: Served<Device: Is<D>, Access: Rights<Allowed: CanWrite<R>>>,
    {
        let index = register.index();
        let has_changed = || {
            let raw = |state: &State<D>| state.raw::<R>(index);
            raw(self.before).as_ref() != raw(self.state).as_ref()
        };
        let is_written = entry::<D, R>(index).is_marked::<D>(self.marks);
        match is_written || has_alias::<D, R>() && has_changed() {
            true => Some(self.state.get(register)),
            false => None,
        }
    }

    /// Whether the request gives that command.
    #[inline(always)]
    pub fn executes<R: Served<Device: Is<D>>>(&self, command: Command<R>) -> bool {
        entry::<D, R>(command.index()).is_marked::<D>(self.marks)
    }

    /// Returns the state as it is before the request.
    pub const fn before(&self) -> &State<D> {
        self.before
    }

    /// Returns the state as it will be if the request is accepted.
    pub const fn state(&self) -> &State<D> {
        self.state
    }

    /// Returns that state, for changes that take effect with the request, or not at all.
    pub const fn state_mut(&mut self) -> &mut State<D> {
        self.state
    }
}

impl<D: Servable> fmt::Debug for Read<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Read").finish_non_exhaustive()
    }
}

impl<D: Servable> fmt::Debug for Write<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Write").finish_non_exhaustive()
    }
}
