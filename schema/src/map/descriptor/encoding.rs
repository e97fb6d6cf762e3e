use super::{Alias, Descriptor, Exponent, FieldCoding, Missing, Scalar};
use crate::value::Decimal;

/// What a value's bytes mean, and which values are allowed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Encoding {
    /// The type as the spec names it: `u16`, `ascii[10]`, `alarm_code`.
    pub type_name: &'static str,
    /// The sort of value.
    pub kind: Kind,
    /// The type of one element: the number itself, or the base of an enum, a bit field or a layout.
    pub scalar: Scalar,
    /// Whether the value is an array of such elements.
    pub is_array: bool,
    /// The greatest size of the raw form, in bytes.
    pub size: u8,
    /// The factor in value = raw x `scale` + `offset`.
    pub scale: Decimal,
    /// The row that gives the scale as a power of ten, in place of `scale`.
    pub exponent: Option<&'static Exponent>,
    /// What is added to the scaled raw number.
    pub offset: Decimal,
    /// The unit's symbol; empty for none.
    pub unit: &'static str,
    /// The least value that may be written.
    pub min: Option<Decimal>,
    /// The greatest value that may be written.
    pub max: Option<Decimal>,
    /// The distance between values that may be written, where it is more than `scale`.
    pub step: Option<Decimal>,
    /// The values that may be written, in words, for error messages.
    pub range: &'static str,
    /// How the device says that it has no value.
    pub missing: Option<Missing>,
    /// Whether the bit is inverted on the wire.
    pub active_low: bool,
    #[doc(hidden)]
    pub __non_exhaustive: (),
}

impl Encoding {
    /// The longest raw form.
    pub const MAX_SIZE: usize = 250;

    #[doc(hidden)]
    pub const EMPTY: Self = Self {
        type_name: "",
        kind: Kind::Number,
        scalar: Scalar::U8,
        is_array: false,
        size: 0,
        scale: Decimal::new(1, 0),
        exponent: None,
        offset: Decimal::new(0, 0),
        unit: "",
        min: None,
        max: None,
        step: None,
        range: "",
        missing: None,
        active_low: false,
        __non_exhaustive: (),
    };

    #[doc(hidden)]
    pub const fn new(type_name: &'static str, kind: Kind, scalar: Scalar, size: u8) -> Self {
        Self {
            type_name,
            kind,
            scalar,
            size,
            ..Self::EMPTY
        }
    }

    /// Whether the raw form can be shorter than `size`.
    #[doc(hidden)]
    pub const fn varies_in_length(&self) -> bool {
        match self.kind {
            Kind::ShortString | Kind::String | Kind::Bytes => true,
            Kind::Struct([.., last]) => last.descriptor.encoding.varies_in_length(),
            _ => false,
        }
    }
}

/// The sort of a value.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// A `bool`, an integer or a float.
    Number,
    /// A code with a name.
    Enum(&'static [Variant]),
    /// Named runs of bits.
    Bitfield(&'static [Field]),
    /// Parts, with their widths in bits, packed from the first element's highest bit on.
    Layout(LayoutKind, &'static [(Part, u8)]),
    /// A packed CIP structure.
    Struct(&'static [Member]),
    /// Text, padded with NUL.
    Ascii,
    /// CIP text, after a length of one byte.
    ShortString,
    /// CIP text, after a length of two bytes.
    String,
    /// Bytes of unknown layout.
    Bytes,
    /// No value: a fixed request.
    Command,
    /// Text with one character in each 16-bit element, padded with NUL.
    WideAscii,
    /// A [`DateTime`](crate::value::DateTime), as the seconds since 1970 in a `u32`.
    UnixTime,
}

/// One code of an enum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variant {
    /// The name, in snake_case.
    pub name: &'static str,
    /// The code, as on the wire.
    pub code: i64,
    /// Whether the manual leaves the code's meaning in doubt, so writing it takes an opt-in.
    pub is_unsure: bool,
    #[doc(hidden)]
    pub __non_exhaustive: (),
}

impl Variant {
    #[doc(hidden)]
    pub const EMPTY: Self = Self {
        name: "",
        code: 0,
        is_unsure: false,
        __non_exhaustive: (),
    };

    #[doc(hidden)]
    pub const fn new(name: &'static str, code: i64) -> Self {
        Self {
            name,
            code,
            ..Self::EMPTY
        }
    }
}

/// One field of a bit field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    /// The name, in snake_case.
    pub name: &'static str,
    /// The field's lowest bit.
    pub shift: u8,
    /// How many bits the field has.
    pub width: u8,
    /// Whether the field is active when its bit is 0.
    pub active_low: bool,
    /// The field's codes, if it is an enum.
    pub variants: &'static [Variant],
    /// How the bits stand for a number.
    pub coding: FieldCoding,
    /// The decimals of a number.
    pub decimals: u8,
    /// The unit of a number; empty for none.
    pub unit: &'static str,
    /// Another place where the device keeps the same bit.
    pub alias: Option<Alias>,
    #[doc(hidden)]
    pub __non_exhaustive: (),
}

impl Field {
    #[doc(hidden)]
    pub const EMPTY: Self = Self {
        name: "",
        shift: 0,
        width: 1,
        active_low: false,
        variants: &[],
        coding: FieldCoding::Unsigned,
        decimals: 0,
        unit: "",
        alias: None,
        __non_exhaustive: (),
    };

    #[doc(hidden)]
    pub const fn new(name: &'static str, shift: u8, width: u8) -> Self {
        Self {
            name,
            shift,
            width,
            ..Self::EMPTY
        }
    }

    /// The field's bits within its word.
    pub const fn mask(&self) -> u64 {
        (!u64::MAX.unbounded_shl(self.width as u32)).unbounded_shl(self.shift as u32)
    }

    /// The field's number in that word, or `None` if its bits are no valid value.
    #[doc(hidden)]
    #[inline]
    pub const fn get(&self, word: u64) -> Option<i128> {
        let bits = (word & self.mask()).unbounded_shr(self.shift as u32);
        self.coding
            .decode(bits ^ self.active_low as u64, self.width)
    }

    /// That word with `number` in the field, or `None` if it does not fit.
    #[doc(hidden)]
    #[inline]
    pub const fn set(&self, word: u64, number: i128) -> Option<u64> {
        let Some(bits) = self.coding.encode(number, self.width) else {
            return None;
        };
        Some(word & !self.mask() | (bits ^ self.active_low as u64).unbounded_shl(self.shift as u32))
    }
}

/// One field of a CIP structure.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Member {
    /// The member's offset in the structure.
    pub byte: u8,
    /// The member's name, encoding, default and alias. It has no address of its own.
    pub descriptor: Descriptor,
}

impl Member {
    /// The member at that offset.
    #[doc(hidden)]
    pub const fn new(byte: u8, descriptor: Descriptor) -> Self {
        Self { byte, descriptor }
    }
}

/// What the parts of a layout add up to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LayoutKind {
    /// A [`DateTime`](crate::value::DateTime).
    DateTime,
    /// A [`Version`](crate::value::Version).
    Version,
    /// An [`Ipv4Addr`](core::net::Ipv4Addr).
    Ipv4,
    /// A [`TimeOfDay`](crate::value::TimeOfDay).
    Time,
}

/// One part of a layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The year, counted from this one.
    Year(u16),
    /// The month, from 1.
    Month,
    /// The day of the month, from 1.
    Day,
    /// The hour.
    Hour,
    /// The minute.
    Minute,
    /// The second.
    Second,
    /// The millisecond.
    Millisecond,
    /// A version's first number.
    Major,
    /// A version's second number.
    Minor,
    /// A version's third number.
    Patch,
    /// That octet of an IP address, from 0.
    Octet(u8),
    /// A part that is written as this number, and ignored in a read.
    Fixed(u16),
}
