//! What a read asks for.
//!
//! A typed [`Selection`] hands the request engine its [`Places`], which have no value types. The
//! engine fills in their raw forms, and the selection decodes those when the last reply is in.

use super::{Device, Fetch, Place, Reach, Reachable, Refusal};
use crate::sealed::Sealed;

/// Something to read: a register, a block, an [`Entry`](super::Entry), a `&mut` slice of
/// [`Reading`](super::Reading)s, or a tuple or array of any of these.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not something that can be read",
    note = "read a register, a block, or a tuple or array of them",
    note = "a repeated record needs `.at::<INDEX>()`, and a register of unknown address `.at_index(n)`"
)]
pub trait Selection: Sealed {
    /// The type that the read gives.
    type Value;

    #[doc(hidden)]
    type Places: Places;

    /// Returns where the selected values lie, as far as the protocols `P` need to know.
    #[doc(hidden)]
    fn places<P: Reach>(self) -> Self::Places;

    #[doc(hidden)]
    fn decode(raw: <Self::Places as Places>::Raw) -> Self::Value;
}

/// A [`Selection`] of registers that the device `D` has and lets one read.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not something that can be read",
    note = "read a register, a block, or a tuple or array of them",
    note = "a repeated record needs `.at::<INDEX>()`, and a register of unknown address `.at_index(n)`"
)]
pub trait Readable<D>: Selection {}

/// The values of a [`Selection`], without their types.
pub trait Places: Send + Sync {
    /// Room for the raw forms of all the values.
    type Raw: Send + Sync;

    /// Whether one Modbus read that is known without planning brings all the values. A firmware
    /// whose reads are all of this kind does not link the planner.
    const IS_ONE_FETCH: bool = false;

    fn blank(&self) -> Self::Raw;

    /// Shows the visitor each value, always in the same order.
    fn visit(&mut self, raw: &mut Self::Raw, visitor: &mut impl Visitor);

    /// Returns that one read, or `None` if Modbus cannot reach the values.
    #[inline(always)]
    fn only_fetch<D: Device>(&self) -> Option<Fetch> {
        None
    }

    /// Makes the checks that the compiler could not make.
    #[inline(always)]
    fn check(&self, _device: impl Device) -> Result<(), Refusal> {
        Ok(())
    }
}

/// A pass over [`Places`]: to plan a request, or to store a reply.
pub trait Visitor {
    /// Returns how much of `raw` the visitor filled, if it has the value at `place`.
    fn value(&mut self, place: Place<'_>, raw: &mut [u8]) -> Option<usize>;

    /// Fills `raw` with the 16-bit numbers from `first` on, if the visitor has them all. Otherwise it
    /// is shown each of them as a value.
    fn run_of_words(&mut self, _first: Place<'_>, _raw: &mut [u8]) -> Option<()> {
        None
    }

    /// Whether a value and its exponent are asked for in one request, where the spec allows that.
    fn joins_exponents(&self) -> bool {
        true
    }
}

/// A closure is a pass that only looks.
impl<F: FnMut(Place<'_>)> Visitor for F {
    fn value(&mut self, place: Place<'_>, _: &mut [u8]) -> Option<usize> {
        self(place);
        None
    }
}

impl<T: Sealed, const N: usize> Sealed for [T; N] {}
impl<T: Readable<D>, D, const N: usize> Readable<D> for [T; N] {}
impl<T: Reachable<P>, P, const N: usize> Reachable<P> for [T; N] {}

impl<T: Selection, const N: usize> Selection for [T; N] {
    type Value = [T::Value; N];
    type Places = [T::Places; N];

    fn places<P: Reach>(self) -> Self::Places {
        self.map(T::places::<P>)
    }

    fn decode(raw: <Self::Places as Places>::Raw) -> Self::Value {
        raw.map(T::decode)
    }
}

impl<T: Places, const N: usize> Places for [T; N] {
    type Raw = [T::Raw; N];

    fn blank(&self) -> Self::Raw {
        self.each_ref().map(T::blank)
    }

    fn visit(&mut self, raw: &mut Self::Raw, visitor: &mut impl Visitor) {
        for (item, raw) in self.iter_mut().zip(raw) {
            item.visit(raw, visitor);
        }
    }

    fn check(&self, device: impl Device) -> Result<(), Refusal> {
        self.iter().try_for_each(|item| item.check(device))
    }
}

/// Calls `$each!` with the type names and indices of every tuple of 1 to 12 items.
macro_rules! for_tuples {
    ($each:ident) => {
        for_tuples!($each [] T0 0 T1 1 T2 2 T3 3 T4 4 T5 5 T6 6 T7 7 T8 8 T9 9 T10 10 T11 11);
    };
    ($each:ident [$($done:tt)*]) => {};
    ($each:ident [$($done:tt)*] $item:ident $index:tt $($rest:tt)*) => {
        $each!($($done)* $item $index);
        for_tuples!($each [$($done)* $item $index] $($rest)*);
    };
}
pub(crate) use for_tuples;

macro_rules! tuple {
    ($($item:ident $index:tt)*) => {
        impl<$($item: Sealed),*> Sealed for ($($item,)*) {}
        impl<D, $($item: Readable<D>),*> Readable<D> for ($($item,)*) {}
        impl<P, $($item: Reachable<P>),*> Reachable<P> for ($($item,)*) {}

        impl<$($item: Selection),*> Selection for ($($item,)*) {
            type Value = ($($item::Value,)*);
            type Places = ($($item::Places,)*);

            #[inline]
            fn places<P: Reach>(self) -> Self::Places {
                ($(self.$index.places::<P>(),)*)
            }

            #[inline]
            fn decode(raw: <Self::Places as Places>::Raw) -> Self::Value {
                ($($item::decode(raw.$index),)*)
            }
        }

        impl<$($item: Places),*> Places for ($($item,)*) {
            type Raw = ($($item::Raw,)*);

            fn blank(&self) -> Self::Raw {
                ($(self.$index.blank(),)*)
            }

            fn visit(&mut self, raw: &mut Self::Raw, visitor: &mut impl Visitor) {
                $(self.$index.visit(&mut raw.$index, visitor);)*
            }

            fn check(&self, device: impl Device) -> Result<(), Refusal> {
                $(self.$index.check(device)?;)*
                Ok(())
            }
        }
    };
}

for_tuples!(tuple);
