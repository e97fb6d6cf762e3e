use core::{fmt, marker::PhantomData};

use super::{
    Allowed, Checked, Input, Row, Value,
    access::{CanRead, CanWrite},
    numbers::grid,
    row::{decode, filled},
    row_place::{first_place, place_for_write},
};
use crate::{
    map::{
        Assignments, Buffer, Descriptor, Is, Pending, Place, RawValue, Reach, Reachable, Reaches,
        Readable, Selection, SinglePlace, SingleValue, Writable,
    },
    sealed::Sealed,
    units::Unit,
    value::{Float, Integer, Quantity, Real, ValueError},
};

/// One value in a device: a register, a run of them, a coil or a CIP attribute.
///
/// Its [`Row`] holds the address, the type, the rights and the range, all at compile time.
pub struct Register<R> {
    index: u16,
    row: PhantomData<fn() -> R>,
}

impl<R: Row> Register<R> {
    #[doc(hidden)]
    pub const FIRST: Self = Self::repeat(0);

    #[inline(always)]
    pub(super) const fn repeat(index: u16) -> Self {
        Self {
            index,
            row: PhantomData,
        }
    }

    pub(crate) const fn index(self) -> u16 {
        self.index
    }

    /// The register's row as data.
    pub const fn descriptor(self) -> &'static Descriptor {
        const { &R::DESCRIPTOR }
    }

    /// The factory's value, if the manual gives one.
    pub fn default_value(self) -> Option<R::Value> {
        // Not `default_at`, which would link the whole descriptor.
        let own = const { R::DESCRIPTOR.repeat_defaults }.get(usize::from(self.index));
        let raw = own.copied().or(const { R::DESCRIPTOR.default });
        raw.map(R::Value::decode::<R>)
    }

    /// Accepts the doubt about an `unsure` row or an `unsure` code of its enum, so that it can be
    /// written.
    ///
    /// Every register has this, so code keeps compiling when a doubt is settled.
    pub const fn allow_unsure(self) -> Register<Allowed<R>> {
        Register::repeat(self.index)
    }

    /// Pairs the register with a value, for `write_all`. The write reports a value that is not valid.
    #[inline(always)]
    pub fn set<V: Input<<R::Value as Value>::Written>>(self, value: V) -> Assignment<R> {
        let () = Checked::<R, V>::AT_BUILD_TIME;
        let mut raw = R::Raw::ZEROED;
        let len = value.encode_for::<R>(raw.as_mut()).map(|len| len as u8);
        Assignment {
            index: self.index,
            raw,
            len,
        }
    }

    /// Rounds a computed amount to this register's nearest step. It does not clamp: a step outside
    /// the range is an error.
    ///
    /// ```
    /// use regbus::{devices::n700::FREQUENCY_COMMAND, quantity, units::Hertz};
    ///
    /// assert_eq!(FREQUENCY_COMMAND.nearest(Hertz::float(100.0 / 3.0))?, quantity!(33.33 Hz));
    /// assert!(FREQUENCY_COMMAND.nearest(Hertz::float(-1.0)).is_err());
    /// # Ok::<(), regbus::value::ValueError>(())
    /// ```
    pub fn nearest<U: Unit, I: Integer, const DECIMALS: u8>(
        self,
        amount: Float<U, impl Real>,
    ) -> Result<Quantity<U, I, DECIMALS>, ValueError>
    where
        R::Value: Value<Written = Quantity<U, I, DECIMALS>>,
    {
        Quantity::from_decimal(grid::<R>().nearest(amount.get().into())?)
    }
}

impl<R> Clone for Register<R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for Register<R> {}

impl<R: Row> fmt::Debug for Register<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(const { R::DESCRIPTOR.name })?;
        if const { R::DESCRIPTOR.repeat.is_some() } {
            write!(f, "[{}]", self.index)
        } else {
            Ok(())
        }
    }
}

impl<R> Sealed for Register<R> {}
impl<R: Row<Device: Is<D>, Access: CanRead<R>>, D> Readable<D> for Register<R> {}
impl<R: Row<Reach: Reaches<P, R>>, P> Reachable<P> for Register<R> {}

impl<R: Row> Selection for Register<R> {
    type Value = R::Value;
    type Places = SinglePlace<R::Raw>;

    #[inline(always)]
    fn places<P: Reach>(self) -> Self::Places {
        SinglePlace(first_place::<R, P>().after(self.index), PhantomData)
    }

    #[inline(always)]
    fn decode(raw: RawValue<R::Raw>) -> R::Value {
        decode::<R>(raw.buffer.as_ref(), raw.len)
    }
}

/// A register and a value for it, from [`Register::set`].
#[must_use = "nothing is written until this goes to `write_all`"]
pub struct Assignment<R: Row> {
    index: u16,
    raw: R::Raw,
    len: Result<u8, ValueError>,
}

impl<R: Row> Assignment<R> {
    /// Whether the register takes the value, without a device.
    #[inline(always)]
    pub fn check(&self) -> Result<(), ValueError> {
        self.len.map(drop)
    }

    /// Returns the raw form of a valid value, or its [`Pending`] amount if the row has an exponent.
    #[inline(always)]
    pub(crate) fn raw(&self) -> Result<&[u8], ValueError> {
        Ok(filled::<R>(self.raw.as_ref(), self.len?))
    }

    /// Returns a valid value and its place, without their type.
    #[inline(always)]
    pub(crate) fn untyped<P: Reach>(self) -> Result<SingleValue<R::Raw>, ValueError> {
        let raw = self.raw()?;
        Ok(SingleValue {
            place: place_for_write::<R, P>(self.index, raw),
            raw: RawValue {
                buffer: self.raw,
                len: raw.len() as u8,
            },
        })
    }
}

impl<R: Row> Clone for Assignment<R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R: Row> Copy for Assignment<R> {}

impl<R: Row> fmt::Debug for Assignment<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tuple = f.debug_tuple("Assignment");
        tuple.field(&Register::<R>::repeat(self.index));
        if R::Raw::HAS_EXPONENT {
            tuple.field(&self.raw().map(Pending::unpack));
        } else {
            tuple.field(&self.raw().map(|_| R::Value::decode::<R>(self.raw.as_ref())));
        }
        tuple.finish()
    }
}

impl<R: Row> Sealed for Assignment<R> {}
impl<R: Row<Device: Is<D>, Access: CanWrite<R>>, D> Writable<D> for Assignment<R> {}
impl<R: Row<Reach: Reaches<P, R>>, P> Reachable<P> for Assignment<R> {}

impl<R: Row> Assignments for Assignment<R> {
    const MANY: bool = false;

    #[inline]
    fn visit<P: Reach>(&self, each: &mut impl FnMut(Place<'_>, &[u8])) {
        if let Ok(raw) = self.raw() {
            each(place_for_write::<R, P>(self.index, raw), raw);
        }
    }

    #[inline(always)]
    fn check_values(&self) -> Result<(), ValueError> {
        self.check()
    }
}
