use core::{fmt, marker::PhantomData};

use super::block_fields::BlockPlaces;
use crate::{
    map::{Buffer, Device, Is, Place, Reach, Reachable, Reaches, Readable, Selection, Span},
    sealed::Sealed,
};

/// A struct whose fields are registers. The generator implements this, once for each block.
pub trait Record: Sized + 'static {
    /// The device that has it.
    type Device: Device;
    /// The protocols that reach all of its fields.
    type Reach;

    #[doc(hidden)]
    const NAME: &'static str;
    #[doc(hidden)]
    const COUNT: u16;
    /// The addresses of the first record and the stride, if one request reads any record.
    #[doc(hidden)]
    const WHOLE: Option<(Span, u16)>;

    /// An array for the raw forms of all the fields.
    #[doc(hidden)]
    type Raw: Buffer;

    /// Returns the place of each field in the first record.
    #[doc(hidden)]
    fn places<P: Reach>() -> &'static [Place<'static>];

    #[doc(hidden)]
    fn decode(raw: &[u8]) -> Self;
}

/// Registers that are read together, as the struct `T`, in the fewest requests.
///
/// To change some of them, give their own constants to `write_all`: it touches no others.
pub struct Block<T> {
    index: u16,
    record: PhantomData<fn() -> T>,
}

impl<T: Record> Block<T> {
    #[doc(hidden)]
    pub const FIRST: Self = Self::repeat(0);

    pub(super) const fn repeat(index: u16) -> Self {
        Self {
            index,
            record: PhantomData,
        }
    }
}

impl<T> Clone for Block<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Block<T> {}

impl<T: Record> fmt::Debug for Block<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(T::NAME)?;
        if T::COUNT > 1 {
            write!(f, "[{}]", self.index)
        } else {
            Ok(())
        }
    }
}

impl<T> Sealed for Block<T> {}
impl<T: Record<Device: Is<D>>, D> Readable<D> for Block<T> {}
impl<T: Record<Reach: Reaches<P, T>>, P> Reachable<P> for Block<T> {}

impl<T: Record> Selection for Block<T> {
    type Value = T;
    type Places = BlockPlaces<T>;

    #[inline]
    fn places<P: Reach>(self) -> BlockPlaces<T> {
        BlockPlaces::new::<P>(self.index)
    }

    #[inline]
    fn decode(raw: T::Raw) -> T {
        T::decode(raw.as_ref())
    }
}
