//! Reads and writes by descriptor.

use super::{AnyValue, Entry};
use crate::{
    map::{
        Assignments, Confidence, Device, Encoding, Kind, Place, Places, Reach, Reachable, Readable,
        Refusal, Selection, Visitor, Writable, raw::element::Element,
    },
    sealed::Sealed,
    value::{Bytes, ValueError},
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
}

impl Reading {
    /// One that has no value yet.
    pub const fn new(entry: Entry) -> Self {
        Self { entry, raw: None }
    }

    pub(crate) fn of(entry: Entry, raw: &[u8]) -> Self {
        let raw = Some(Raw::truncated(raw));
        Self { entry, raw }
    }

    /// What was read.
    pub const fn entry(&self) -> Entry {
        self.entry
    }

    /// The value; [`AnyValue::Missing`] until it has been read.
    pub fn value(&self) -> AnyValue<'_> {
        self.raw().map_or(AnyValue::Missing, |raw| {
            self.entry.descriptor.encoding.decode(raw)
        })
    }

    /// The value's raw form, once it has been read.
    pub fn raw(&self) -> Option<&[u8]> {
        self.raw.as_deref()
    }

    fn visit(&mut self, visitor: &mut impl Visitor) {
        let mapping = self.entry.mapping();
        let mut buffer = [0; Encoding::MAX_SIZE];
        let raw = buffer.get_mut(..mapping.size.into()).unwrap_or_default();
        if let Some(len) = visitor.value(self.entry.place(&mapping), raw) {
            self.raw = Some(Raw::truncated(raw.get(..len).unwrap_or(raw)));
        }
    }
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
    /// From text, in the forms that [`Encoding::parse`] lists.
    pub fn parse(entry: Entry, text: &str) -> Result<Self, ValueError> {
        Ok(Self {
            entry,
            raw: entry.descriptor.encoding.parse(text)?,
            allows_unsure: false,
            has_unsure_field: false,
        })
    }

    /// From the raw form, such as that of a [`Reading`].
    pub fn from_raw(entry: Entry, raw: &[u8]) -> Result<Self, ValueError> {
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

    /// Accepts that doubt, so that it can be written.
    pub const fn allow_unsure(mut self) -> Self {
        self.allows_unsure = true;
        self
    }

    /// What will be written to.
    pub const fn entry(&self) -> Entry {
        self.entry
    }

    /// Returns the raw form of what will be written.
    pub(crate) fn raw(&self) -> &[u8] {
        &self.raw
    }

    /// What will be written.
    pub fn value(&self) -> AnyValue<'_> {
        self.entry.descriptor.encoding.decode(&self.raw)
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
