use core::fmt;

use super::{
    Servable, Served,
    slot::Slot,
    values::{Entry, Reader, Writer},
};
use crate::{
    map::{Allowed, Buffer, Checked, Input, Is, NUMBER_SIZE, Pending, Register, Value},
    value::ValueError,
};

/// The values of a device `D` that this program plays, in one array of bytes.
///
/// A register starts with its `expect` or its `default`. One that has neither starts with no value,
/// if it is read-only and has a `missing` marker, and otherwise with the valid value nearest zero.
#[derive(Clone)]
pub struct State<D: Servable> {
    pub(super) bytes: D::Bytes,
}

impl<D: Servable> State<D> {
    /// Room for a copy of a state.
    pub(super) const ZEROED: Self = Self {
        bytes: D::Bytes::ZEROED,
    };

    /// The state of the device as it leaves the factory.
    pub const fn new() -> Self {
        Self { bytes: D::INITIAL }
    }

    /// Returns what a register holds, even a write-only one.
    #[inline(always)]
    pub fn get<R: Served<Device: Is<D>>>(&self, register: Register<R>) -> R::Value {
        R::Value::decode::<R>(self.raw::<R>(register.index()).as_ref())
    }

    /// Puts a value into a register, even a read-only one. As with a client's write, a constant is
    /// checked when the program is built.
    ///
    /// # Errors
    ///
    /// A value that the register cannot hold changes nothing. One that has an exponent must fit the
    /// exponent that the state holds, so set that first.
    #[inline(always)]
    pub fn set<R: Served<Device: Is<D>>, V: Input<<R::Value as Value>::Written>>(
        &mut self,
        register: Register<R>,
        value: V,
    ) -> Result<(), ValueError> {
        let () = Checked::<R, V>::AT_BUILD_TIME;
        self.store::<R>(register.index(), register.allow_unsure().set(value).raw()?)
    }

    /// As [`set`](Self::set), for exactly the type that [`get`](Self::get) and a client's read give.
    /// So `None` stores the register's "no value" marker.
    #[inline(always)]
    pub fn put<R: Served<Device: Is<D>>>(
        &mut self,
        register: Register<R>,
        value: R::Value,
    ) -> Result<(), ValueError> {
        let mut raw = R::Raw::ZEROED;
        let encoded = value.encode::<Allowed<R>>(raw.as_mut())?;
        // The length tells an amount from the marker, and any other row has a fixed one.
        let len = if R::Raw::HAS_EXPONENT {
            encoded
        } else {
            raw.as_ref().len()
        };
        self.store::<R>(
            register.index(),
            raw.as_ref().get(..len).unwrap_or_default(),
        )
    }

    /// Returns the buffer from which typed code decodes a value.
    #[inline(always)]
    pub(super) fn raw<R: Served>(&self, index: u16) -> R::Raw {
        let (entry, mut raw) = (entry::<D, R>(index), R::Raw::ZEROED);
        let reader = || Reader::<D>::new(&self.bytes);
        if has_alias::<D, R>() {
            reader().load(entry, raw.as_mut());
        } else {
            copy_fixed(entry.own::<D>(&self.bytes), raw.as_mut());
        }
        if R::Raw::HAS_EXPONENT {
            reader().append_powers(entry, raw.as_mut());
        }
        raw
    }

    /// Stores an encoded value. That of a row with an exponent is still an amount, unless it is the
    /// marker.
    #[inline(always)]
    fn store<R: Served>(&mut self, index: u16, encoded: &[u8]) -> Result<(), ValueError> {
        let (entry, mut number) = (entry::<D, R>(index), [0; NUMBER_SIZE]);

        let mut raw = encoded;
        if let Some(exponent) = const { R::DESCRIPTOR.encoding.exponent }
            && let Some(amount) = Pending::unpack(encoded)
        {
            exponent.store(
                amount,
                Reader::<D>::new(&self.bytes).power(entry),
                &mut number,
            )?;
            raw = &number;
        }
        if !has_alias::<D, R>() {
            copy_fixed(raw, entry.own_mut::<D>(&mut self.bytes));
            return Ok(());
        }
        // A `via` can fail at its second register, when it has changed the first.
        let mut changed = self.bytes;
        Writer::<D>::new(&mut changed)
            .save(entry, raw)
            .map_err(|_| ValueError::BadVia)?;
        self.bytes = changed;
        Ok(())
    }
}

impl<D: Servable> Default for State<D> {
    fn default() -> Self {
        Self::new()
    }
}

impl<D: Servable> fmt::Debug for State<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("State").field(&self.bytes.as_ref()).finish()
    }
}

#[inline(always)]
pub(super) const fn entry<D: Servable, R: Served>(index: u16) -> Entry {
    let is_repeated = const { R::DESCRIPTOR.repeat.is_some() };
    Entry {
        slot: const { slot::<D, R>() },
        index: if is_repeated { index } else { 0 },
    }
}

/// Whether some of the row's value lives in another row.
#[inline(always)]
pub(super) const fn has_alias<D: Servable, R: Served>() -> bool {
    const { slot::<D, R>().rules().has_alias() }
}

#[expect(
    clippy::expect_used,
    reason = "this runs only while a program is built"
)]
const fn slot<D: Servable, R: Served>() -> &'static Slot {
    Slot::find(D::SLOTS, R::NUMBER).expect("a device holds each of its served rows")
}

/// Copies as many bytes as both have. Their lengths are constants, so this is a load and a store.
#[inline(always)]
fn copy_fixed(from: &[u8], to: &mut [u8]) {
    let len = from.len().min(to.len());
    if let (Some(from), Some(to)) = (from.get(..len), to.get_mut(..len)) {
        to.copy_from_slice(from);
    }
}
