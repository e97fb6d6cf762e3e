//! Reads and writes by descriptor.

use super::{AnyValue, Entry};
use crate::{
    map::{
        Assignments, Confidence, Device, Encoding, Kind, Pending, Place, Places, Powers, Reach,
        Reachable, Readable, Refusal, Selection, Visitor, Writable, raw::element::Element,
    },
    sealed::Sealed,
    value::{Bytes, Decimal, ValueError},
};

type Raw = Bytes<{ Encoding::MAX_SIZE }>;

/// An [`Entry`] and the value that was read from it.
///
/// Reading an `Entry` gives one. To read a list of them in the fewest requests, make an empty
/// `Reading` for each and read the `&mut` slice. If that read fails, some may be newer than others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    entry: Entry,
    raw: Option<Raw>,
    powers: Powers,
}

impl Reading {
    /// Returns a reading that has no value yet.
    pub const fn new(entry: Entry) -> Self {
        Self {
            entry,
            raw: None,
            powers: Powers::UNREAD,
        }
    }

    pub(crate) fn of(entry: Entry, raw: &[u8]) -> Self {
        let raw = Some(Raw::truncated(raw));
        Self {
            raw,
            ..Self::new(entry)
        }
    }

    /// Returns the same reading, of a row whose exponent has that power.
    #[cfg(feature = "std")]
    pub(crate) fn with_power(self, power: Option<i8>) -> Self {
        Self {
            powers: Powers::steady(power),
            ..self
        }
    }

    /// Decodes the reading as a value of the row `R`, which must be its own.
    #[cfg(feature = "std")]
    pub(crate) fn typed<R: crate::map::Row>(&self) -> R::Value {
        let mut stored = self.raw().unwrap_or_default().to_vec();
        stored.extend(
            R::DESCRIPTOR
                .encoding
                .exponent
                .iter()
                .flat_map(|_| self.powers.0),
        );
        <R::Value as crate::map::Value>::decode::<R>(&stored)
    }

    /// The entry that was read.
    pub const fn entry(&self) -> Entry {
        self.entry
    }

    /// The value; [`AnyValue::Missing`] until it has been read.
    pub fn value(&self) -> AnyValue<'_> {
        let encoding = &self.entry.descriptor.encoding;
        match (self.raw(), encoding.exponent) {
            (None, _) => AnyValue::Missing,
            (Some(raw), None) => encoding.decode(raw),
            (Some(raw), Some(exponent)) => amount(self.powers.amount(exponent, raw), encoding),
        }
    }

    /// Whether the value is missing because its exponent changed while it was read. The next read
    /// will most likely have it.
    pub fn has_unsteady_exponent(&self) -> bool {
        self.powers.have_changed()
    }

    /// The value's raw form, once it has been read.
    pub fn raw(&self) -> Option<&[u8]> {
        self.raw.as_deref()
    }

    fn visit(&mut self, visitor: &mut impl Visitor) {
        let mapping = self.entry.mapping();
        let mut buffer = [0; Encoding::MAX_SIZE];
        let raw = buffer.get_mut(..mapping.size.into()).unwrap_or_default();
        let place = self.entry.place(&mapping);
        let len = match mapping.exponent {
            Some(_) => self.powers.visit(place, raw, visitor),
            None => visitor.value(place, raw),
        };
        if let Some(len) = len {
            self.raw = Some(Raw::truncated(raw.get(..len).unwrap_or(raw)));
        }
    }
}

fn amount(number: Option<Decimal>, encoding: &Encoding) -> AnyValue<'static> {
    number.map_or(AnyValue::Missing, |number| {
        AnyValue::Number(number, encoding.unit)
    })
}

impl Sealed for Entry {}
impl<D> Readable<D> for Entry {}
impl<P> Reachable<P> for Entry {}

impl Selection for Entry {
    type Value = Reading;
    type Places = Self;

    fn places<P: Reach>(self) -> Self {
        self
    }

    fn decode(reading: Reading) -> Reading {
        reading
    }
}

impl Places for Entry {
    type Raw = Reading;

    fn blank(&self) -> Reading {
        Reading::new(*self)
    }

    fn visit(&mut self, reading: &mut Reading, visitor: &mut impl Visitor) {
        reading.visit(visitor);
    }

    fn check(&self, device: impl Device) -> Result<(), Refusal> {
        self.check_device(device)?;
        if self.descriptor.access.is_readable() {
            Ok(())
        } else {
            Err(Refusal::NotReadable)
        }
    }
}

impl Sealed for &mut [Reading] {}
impl<D> Readable<D> for &mut [Reading] {}
impl<P> Reachable<P> for &mut [Reading] {}

impl Selection for &mut [Reading] {
    type Value = ();
    type Places = Self;

    fn places<P: Reach>(self) -> Self {
        self
    }

    fn decode((): ()) {}
}

impl Places for &mut [Reading] {
    type Raw = ();

    fn blank(&self) {}

    fn visit(&mut self, (): &mut (), visitor: &mut impl Visitor) {
        self.iter_mut().for_each(|reading| reading.visit(visitor));
    }

    fn check(&self, device: impl Device) -> Result<(), Refusal> {
        self.iter()
            .try_for_each(|reading| reading.entry.check(device))
    }
}

/// An [`Entry`] and a valid value for it, to give to `write_all`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "nothing is written until this goes to `write_all`"]
pub struct Setting {
    entry: Entry,
    raw: Raw,
    pub(super) allows_unsure: bool,
    /// Whether a field was set to a code that the manual leaves in doubt.
    pub(super) has_unsure_field: bool,
}

impl Setting {
    /// Makes a setting from text, in the forms that [`Encoding::parse`] lists.
    ///
    /// Whether a row with an exponent holds the number exactly shows only in the write.
    pub fn parse(entry: Entry, text: &str) -> Result<Self, ValueError> {
        let encoding = &entry.descriptor.encoding;
        let raw = match encoding.exponent {
            Some(_) => Raw::new(&Pending::pack(encoding.parse_amount(text)?))?,
            None => encoding.parse(text)?,
        };
        Ok(Self {
            entry,
            raw,
            allows_unsure: false,
            has_unsure_field: false,
        })
    }

    /// Makes a setting from the raw form, such as that of a [`Reading`].
    ///
    /// A row with an exponent is refused, since its raw form may mean another amount by now.
    pub fn from_raw(entry: Entry, raw: &[u8]) -> Result<Self, ValueError> {
        if entry.descriptor.encoding.exponent.is_some() {
            return Err(ValueError::NoExponent);
        }
        entry.descriptor.encoding.check(raw)?;
        Ok(Self {
            entry,
            raw: Raw::new(raw)?,
            allows_unsure: false,
            has_unsure_field: false,
        })
    }

    /// Whether the manual leaves the row in doubt, or the code that is to be written to it.
    pub fn is_unsure(&self) -> bool {
        let row = self.entry.descriptor;
        let variants = if let Kind::Enum(variants) = row.encoding.kind {
            variants
        } else {
            &[]
        };
        let is_unsure_code = |raw| {
            let code = Element::of(&row.encoding).number(raw);
            variants
                .iter()
                .any(|variant| variant.is_unsure && i128::from(variant.code) == code)
        };
        row.confidence == Confidence::Unsure
            || self.has_unsure_field
            || self
                .raw
                .chunks(row.encoding.scalar.size())
                .any(is_unsure_code)
    }

    /// Whether writing it twice does no more than writing it once. A stop is so, and a start is not.
    pub fn is_repeatable(&self) -> bool {
        self.entry.descriptor.may_retry(&self.raw)
    }

    /// Accepts the manual's doubt about the row or the code, so that the setting can be written.
    pub const fn allow_unsure(mut self) -> Self {
        self.allows_unsure = true;
        self
    }

    /// The entry that will be written.
    pub const fn entry(&self) -> Entry {
        self.entry
    }

    /// Returns the raw form of what will be written, or its [`Pending`] amount.
    pub(crate) fn raw(&self) -> &[u8] {
        &self.raw
    }

    /// The value that will be written.
    pub fn value(&self) -> AnyValue<'_> {
        let encoding = &self.entry.descriptor.encoding;
        match encoding.exponent {
            Some(_) => amount(Pending::unpack(&self.raw), encoding),
            None => encoding.decode(&self.raw),
        }
    }
}

impl Sealed for Setting {}
impl<D> Writable<D> for Setting {}
impl<P> Reachable<P> for Setting {}

impl Assignments for Setting {
    const MANY: bool = false;

    fn visit<P: Reach>(&self, each: &mut impl FnMut(Place<'_>, &[u8])) {
        let (row, mut mapping) = (self.entry.descriptor, self.entry.mapping());
        if !row.retry && row.may_retry(&self.raw) {
            mapping = mapping.for_listed_value();
        }
        each(self.entry.place(&mapping), &self.raw);
    }

    fn check_access(&self, device: impl Device) -> Result<(), Refusal> {
        self.entry.check_device(device)?;
        let row = self.entry.descriptor;
        if !row.access.is_writable() {
            Err(Refusal::NotWritable)
        } else if self.is_unsure() && !self.allows_unsure {
            Err(Refusal::Unsure)
        } else {
            Ok(())
        }
    }
}
