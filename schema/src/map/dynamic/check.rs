//! Whether a raw form is one that may be written.

use crate::{
    map::{
        Encoding, Kind, LayoutKind, Member, Scalar,
        number::{Grid, Interval},
        raw::{
            element::Element,
            extent::Extent,
            layout::{Layout, Packed},
            text::{TextFormat, WideText},
            unix_time::UnixTime,
        },
    },
    value::{DateTime, TimeOfDay, ValueError, Version},
};

impl Encoding {
    /// Whether a value of this type can be these bytes, going by their length alone.
    #[doc(hidden)]
    pub fn fits(&self, raw: &[u8]) -> bool {
        Extent::of(self).fits(self.size, raw)
    }

    /// Whether that raw form is a value that may be written.
    pub fn check(&self, raw: &[u8]) -> Result<(), ValueError> {
        if !self.fits(raw) || raw.len() > self.size.into() {
            return Err(ValueError::Syntax {
                expected: "a value of the register's size",
            });
        }
        match self.kind {
            Kind::Number | Kind::Enum(_) | Kind::Bitfield(_) => raw
                .chunks(self.scalar.size())
                .try_for_each(|element| self.check_element(element)),
            Kind::Layout(LayoutKind::DateTime, _) => self.check_layout::<DateTime>(raw),
            Kind::Layout(LayoutKind::Time, _) => self.check_layout::<TimeOfDay>(raw),
            Kind::Layout(LayoutKind::Version, _) => self.check_layout::<Version>(raw),
            Kind::UnixTime => {
                let format = UnixTime::of(self);
                format.store(format.load(raw), &mut []).map(drop)
            }
            Kind::WideAscii => {
                let text = WideText::load(raw).ok_or(ValueError::NotAscii)?;
                (text.bytes()).try_for_each(|byte| WideText::store(&[byte], 1, &mut []).map(drop))
            }
            Kind::Ascii | Kind::ShortString | Kind::String => {
                let format = TextFormat::of(self);
                format.store(format.load(raw), &mut []).map(drop)
            }
            Kind::Struct(members) => members.iter().try_for_each(|Member { byte, descriptor }| {
                let rest = raw.get(usize::from(*byte)..).unwrap_or_default();
                descriptor
                    .encoding
                    .check(rest.get(..descriptor.encoding.size.into()).unwrap_or(rest))
            }),
            Kind::Layout(LayoutKind::Ipv4, _) | Kind::Bytes | Kind::Command => Ok(()),
        }
    }

    fn check_layout<V: Packed>(&self, raw: &[u8]) -> Result<(), ValueError> {
        let layout = Layout::of(self);
        layout.store(layout.load::<V>(raw), &mut [])?;
        let valid = layout.load_valid::<V>(raw).map(drop);
        valid.ok_or(ValueError::OutOfRange { range: self.range })
    }

    fn check_element(&self, raw: &[u8]) -> Result<(), ValueError> {
        let element = Element::of(self);
        let (bits, integer) = (element.bits(raw), element.number(raw));
        if self.missing.is_some_and(|missing| missing.lists(bits)) {
            return Err(ValueError::MissingMarker);
        }
        if self.scalar.decode(bits).is_none() {
            return Err(ValueError::OutOfRange { range: self.range });
        }
        if let Kind::Enum(variants) = self.kind
            && !variants
                .iter()
                .any(|variant| i128::from(variant.code) == integer)
        {
            return Err(ValueError::Unlisted);
        }
        match self.scalar.primitive() {
            // The limits are amounts, and the raw form alone tells none.
            _ if self.exponent.is_some() => Ok(()),
            Scalar::F32 => Interval::of(self)
                .raw(self.float::<f32>(integer as u64))
                .map(drop),
            Scalar::F64 => Interval::of(self)
                .raw(self.float::<f64>(integer as u64))
                .map(drop),
            Scalar::Bool if bits > 1 => Err(ValueError::OutOfRange { range: self.range }),
            _ => {
                let grid = Grid::of(self);
                grid.raw_of_count(grid.count(integer)).map(drop)
            }
        }
    }
}
