//! Dates, times, versions and IP addresses that are packed into a run of integers.

use core::net::Ipv4Addr;

use crate::{
    map::{Encoding, FieldCoding, Kind, Part, Scalar},
    value::{DateTime, Decimal, TimeOfDay, ValueError, Version},
};

/// A value that a layout packs, part by part.
pub trait Packed: Copy {
    /// The value before any part is set.
    const BLANK: Self;

    /// The number in that part, or `None` if the value has none that the part can hold.
    fn get(&self, part: Part) -> Option<u16>;
    /// Sets that part, if the value has it.
    fn set(&mut self, part: Part, number: u16);

    /// Whether there is such a value. There is no 30 February.
    fn exists(&self) -> bool {
        true
    }

    /// Refuses a value that may not be written in that layout.
    fn check(&self, _layout: Layout) -> Result<(), ValueError> {
        Ok(())
    }
}

/// The part of an [`Encoding`] that says where each part of a value is stored.
#[derive(Clone, Copy)]
pub struct Layout {
    parts: &'static [(Part, u8)],
    element_size: usize,
    is_bcd: bool,
    years: (i128, i128),
    range: &'static str,
}

impl Layout {
    /// The layout of that encoding.
    pub const fn of(encoding: &Encoding) -> Self {
        const fn whole(number: Option<Decimal>, otherwise: i128) -> i128 {
            if let Some(number) = number {
                number.mantissa()
            } else {
                otherwise
            }
        }

        Self {
            parts: if let Kind::Layout(_, parts) = encoding.kind {
                parts
            } else {
                &[]
            },
            element_size: encoding.scalar.size(),
            is_bcd: matches!(encoding.scalar, Scalar::Bcd16),
            years: (
                whole(encoding.min, 0),
                whole(encoding.max, u16::MAX as i128),
            ),
            range: encoding.range,
        }
    }

    /// The value in that raw form, valid or not. A BCD part that is no number reads as 0.
    pub fn load<V: Packed>(self, raw: &[u8]) -> V {
        let mut value = V::BLANK;
        for (part, bits) in self.numbers(raw) {
            value.set(
                part,
                self.coding().decode(bits.into(), 16).unwrap_or(0) as u16,
            );
        }
        value
    }

    /// The value in that raw form, unless a BCD digit is none or there is no such value.
    pub fn load_valid<V: Packed>(self, raw: &[u8]) -> Option<V> {
        let mut value = V::BLANK;
        for (part, bits) in self.numbers(raw) {
            match self.coding().decode(bits.into(), 16) {
                Some(number) => value.set(part, number as u16),
                None if matches!(part, Part::Fixed(_)) => {}
                None => return None,
            }
        }
        value.exists().then_some(value)
    }

    /// Each part with its bits.
    fn numbers(self, raw: &[u8]) -> impl Iterator<Item = (Part, u16)> {
        let mut positions = self.positions();
        self.parts.iter().map(move |&(part, bits)| {
            let bytes = positions.by_ref().take((bits / 8).into());
            let bytes = bytes.map(|position| raw.get(position).copied().unwrap_or(0));
            (
                part,
                bytes.fold(0, |number, byte| number << 8 | u16::from(byte)),
            )
        })
    }

    #[inline(always)]
    fn coding(self) -> FieldCoding {
        if self.is_bcd {
            FieldCoding::Bcd
        } else {
            FieldCoding::Unsigned
        }
    }

    fn has(self, wanted: Part) -> bool {
        self.parts.iter().any(|(part, _)| *part == wanted)
    }

    /// Stores a value that may be written, and returns its size.
    pub fn store<V: Packed>(self, value: V, raw: &mut [u8]) -> Result<usize, ValueError> {
        value.check(self)?;
        let mut positions = self.positions();
        let mut size = 0;
        for &(part, bits) in self.parts {
            let number = if let Part::Fixed(number) = part {
                Some(number)
            } else {
                value.get(part)
            };
            let number = number
                .and_then(|number| self.coding().encode(number.into(), bits))
                .ok_or(ValueError::OutOfRange { range: self.range })?;
            let bytes = (number as u16)
                .to_be_bytes()
                .into_iter()
                .skip(usize::from(bits == 8));
            for (byte, position) in bytes.zip(&mut positions) {
                raw.get_mut(position)
                    .into_iter()
                    .for_each(|slot| *slot = byte);
                size += 1;
            }
        }
        Ok(size)
    }

    /// Where the bytes are in the raw form, each element's most significant first.
    fn positions(self) -> impl Iterator<Item = usize> {
        (0..Encoding::MAX_SIZE).map(move |index| index ^ (self.element_size - 1))
    }
}

impl Packed for DateTime {
    const BLANK: Self = Self::new(0, 0, 0);

    fn get(&self, part: Part) -> Option<u16> {
        match part {
            Part::Year(epoch) => self.year.checked_sub(epoch),
            Part::Month => Some(self.month),
            Part::Day => Some(self.day),
            Part::Hour => Some(self.hour),
            Part::Minute => Some(self.minute),
            Part::Second => Some(self.second),
            Part::Millisecond => Some(self.millisecond),
            _ => None,
        }
    }

    fn set(&mut self, part: Part, number: u16) {
        match part {
            Part::Year(epoch) => self.year = number.saturating_add(epoch),
            Part::Month => self.month = number,
            Part::Day => self.day = number,
            Part::Hour => self.hour = number,
            Part::Minute => self.minute = number,
            Part::Second => self.second = number,
            Part::Millisecond => self.millisecond = number,
            _ => {}
        }
    }

    fn exists(&self) -> bool {
        self.is_valid()
    }

    fn check(&self, layout: Layout) -> Result<(), ValueError> {
        if !self.is_valid() {
            return Err(ValueError::InvalidDate);
        }
        if !(layout.years.0..=layout.years.1).contains(&self.year.into()) {
            return Err(ValueError::OutOfRange {
                range: layout.range,
            });
        }
        Ok(())
    }
}

impl Packed for TimeOfDay {
    const BLANK: Self = Self::new(0, 0, 0);

    fn get(&self, part: Part) -> Option<u16> {
        match part {
            Part::Hour => Some(self.hour),
            Part::Minute => Some(self.minute),
            Part::Second => Some(self.second),
            _ => None,
        }
    }

    fn set(&mut self, part: Part, number: u16) {
        match part {
            Part::Hour => self.hour = number,
            Part::Minute => self.minute = number,
            Part::Second => self.second = number,
            _ => {}
        }
    }

    fn exists(&self) -> bool {
        self.is_valid()
    }

    fn check(&self, layout: Layout) -> Result<(), ValueError> {
        if !self.is_valid() {
            Err(ValueError::InvalidDate)
        } else if self.second != 0 && !layout.has(Part::Second) {
            Err(ValueError::TooPrecise)
        } else {
            Ok(())
        }
    }
}

impl Packed for Version {
    const BLANK: Self = Self::new(0, 0, 0);

    fn get(&self, part: Part) -> Option<u16> {
        match part {
            Part::Major => Some(self.major),
            Part::Minor => Some(self.minor),
            Part::Patch => Some(self.patch),
            _ => None,
        }
    }

    fn set(&mut self, part: Part, number: u16) {
        match part {
            Part::Major => self.major = number,
            Part::Minor => self.minor = number,
            Part::Patch => self.patch = number,
            _ => {}
        }
    }

    fn check(&self, layout: Layout) -> Result<(), ValueError> {
        if layout.has(Part::Patch) || self.patch == 0 {
            Ok(())
        } else {
            Err(ValueError::TooPrecise)
        }
    }
}

impl Packed for Ipv4Addr {
    const BLANK: Self = Self::UNSPECIFIED;

    fn get(&self, part: Part) -> Option<u16> {
        let Part::Octet(index) = part else {
            return None;
        };
        self.octets()
            .get(usize::from(index))
            .map(|octet| (*octet).into())
    }

    fn set(&mut self, part: Part, number: u16) {
        let mut octets = self.octets();
        if let Part::Octet(index) = part
            && let Some(octet) = octets.get_mut(usize::from(index))
        {
            *octet = number as u8;
        }
        *self = octets.into();
    }
}
