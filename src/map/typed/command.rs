use core::fmt;

use super::{Allowed, Register, Row, access::CanWrite, row_place::first_place};
use crate::{
    map::{
        Assignments, Buffer, Descriptor, Is, Place, RawValue, Reach, Reachable, Reaches,
        SingleValue, Writable,
    },
    sealed::Sealed,
};

/// A request that carries no value of the caller's: jog, clear an alarm, store the settings.
pub struct Command<R>(Register<R>);

impl<R: Row> Command<R> {
    #[doc(hidden)]
    pub const FIRST: Self = Self::repeat(0);

    pub(super) const fn repeat(index: u16) -> Self {
        Self(Register::repeat(index))
    }

    pub(crate) const fn index(self) -> u16 {
        self.0.index()
    }

    /// Returns the command's row as data.
    pub const fn descriptor(self) -> &'static Descriptor {
        self.0.descriptor()
    }

    /// Accepts the doubt about an `unsure` row, so that the command can be sent.
    pub const fn allow_unsure(self) -> Command<Allowed<R>> {
        Command(self.0.allow_unsure())
    }

    /// Returns the command without its type. Its payload is in its place, so it has no raw form.
    #[inline(always)]
    pub(crate) fn untyped<P: Reach>(self) -> SingleValue<[u8; 2]> {
        SingleValue {
            place: first_place::<R, P>().after(self.index()),
            // The size is that of most registers, so that commands share their code.
            raw: RawValue {
                buffer: Buffer::ZEROED,
                len: 2,
            },
        }
    }
}

impl<R> Clone for Command<R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Command<R> {}

impl<R: Row> fmt::Debug for Command<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<R> Sealed for Command<R> {}
impl<R: Row<Device: Is<D>, Access: CanWrite<R>>, D> Writable<D> for Command<R> {}
impl<R: Row<Reach: Reaches<P, R>>, P> Reachable<P> for Command<R> {}

impl<R: Row> Assignments for Command<R> {
    const MANY: bool = false;

    #[inline]
    fn visit<P: Reach>(&self, each: &mut impl FnMut(Place<'_>, &[u8])) {
        each(self.untyped::<P>().place, &[]);
    }
}
