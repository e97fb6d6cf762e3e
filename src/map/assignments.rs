//! What a write sends.

use super::{Device, Place, Reach, Reachable, Refusal, selection::for_tuples};
use crate::{sealed::Sealed, value::ValueError};

/// Values for registers, in the order in which they are sent: an
/// [`Assignment`](super::Assignment), a [`Command`](super::Command), a
/// [`Setting`](super::Setting), or a tuple, array, slice or `Option` of any of these.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not something that can be written",
    note = "pair each register with its value: `(FIRST.set(a), SECOND.set(b))`"
)]
pub trait Assignments: Sealed + Send + Sync {
    /// Whether this can be more than one value.
    #[doc(hidden)]
    const MANY: bool = true;

    /// Shows `each` the place and raw form of every value that is valid.
    #[doc(hidden)]
    fn visit<P: Reach>(&self, each: &mut impl FnMut(Place<'_>, &[u8]));

    /// Reports the first value that its register does not take.
    #[doc(hidden)]
    #[inline(always)]
    fn check_values(&self) -> Result<(), ValueError> {
        Ok(())
    }

    /// Makes the checks of access that the compiler could not make.
    #[doc(hidden)]
    #[inline(always)]
    fn check_access(&self, _device: impl Device) -> Result<(), Refusal> {
        Ok(())
    }
}

/// [`Assignments`] to registers that the device `D` has and lets one write.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not something that can be written",
    note = "pair each register with its value: `(FIRST.set(a), SECOND.set(b))`"
)]
pub trait Writable<D>: Assignments {}

macro_rules! collection {
    ([$($generics:tt)*] $collection:ty) => {
        impl<D, T: Writable<D>, $($generics)*> Writable<D> for $collection {}

        impl<T: Assignments, $($generics)*> Assignments for $collection {
            fn visit<P: Reach>(&self, each: &mut impl FnMut(Place<'_>, &[u8])) {
                self.iter().for_each(|item| item.visit::<P>(each));
            }

            fn check_values(&self) -> Result<(), ValueError> {
                self.iter().try_for_each(T::check_values)
            }

            fn check_access(&self, device: impl Device) -> Result<(), Refusal> {
                self.iter().try_for_each(|item| item.check_access(device))
            }
        }
    };
}

collection!([const N: usize] [T; N]);
collection!([] & [T]);
collection!([] Option<T>);

impl<T: Sealed> Sealed for &[T] {}
impl<T: Sealed> Sealed for Option<T> {}
impl<P, T: Reachable<P>> Reachable<P> for &[T] {}
impl<P, T: Reachable<P>> Reachable<P> for Option<T> {}

macro_rules! tuple {
    ($($item:ident $index:tt)*) => {
        impl<D, $($item: Writable<D>),*> Writable<D> for ($($item,)*) {}

        impl<$($item: Assignments),*> Assignments for ($($item,)*) {
            fn visit<P: Reach>(&self, each: &mut impl FnMut(Place<'_>, &[u8])) {
                $(self.$index.visit::<P>(each);)*
            }

            fn check_values(&self) -> Result<(), ValueError> {
                $(self.$index.check_values()?;)*
                Ok(())
            }

            fn check_access(&self, device: impl Device) -> Result<(), Refusal> {
                $(self.$index.check_access(device)?;)*
                Ok(())
            }
        }
    };
}

for_tuples!(tuple);
