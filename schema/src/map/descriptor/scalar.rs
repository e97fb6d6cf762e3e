//! The number codings: how the bits of an element or a field stand for a number.
//!
//! A coding is one line of the table below. If its bits follow a new rule, it also needs a [`Form`]
//! and that form's arms, which the compiler asks for. Every other part of regbus takes what it needs
//! from the methods here.

macro_rules! scalars {
    ($($(#[$doc:meta])* $variant:ident: $size:literal, $form:expr, $primitive:ident, $name:literal $($other:literal)*;)*) => {
        /// The type of one element on the wire.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Scalar {
            $(#[doc = concat!("The type `", $name, "`.")] $(#[$doc])* $variant,)*
        }

        impl Scalar {
            /// The element's size in the raw form, in bytes.
            #[inline(always)]
            pub const fn size(self) -> usize {
                match self { $(Self::$variant => $size,)* }
            }

            /// The Rust type that holds every number of this coding.
            #[doc(hidden)]
            #[inline]
            pub const fn primitive(self) -> Self {
                match self { $(Self::$variant => Self::$primitive,)* }
            }

            #[inline(always)]
            const fn form(self) -> Form {
                match self { $(Self::$variant => $form,)* }
            }
        }

        super::words::words!(Scalar: $($variant $name $($other)*,)*);
    };
}

// Each coding's bytes, form, Rust type, name, and other spellings that a spec may use.
scalars! {
    Bool: 1, Form::Bit, Bool, "bool" "boolean" "bit";
    U8: 1, Form::Unsigned, U8, "u8" "uint8" "uint8t" "unsigned8" "byte" "usint";
    I8: 1, Form::Signed, I8, "i8" "int8" "int8t" "s8" "sint8" "signed8";
    U16: 2, Form::Unsigned, U16, "u16" "uint16" "uint16t" "unsigned16" "word" "ushort";
    I16: 2, Form::Signed, I16, "i16" "int16" "int16t" "s16" "sint16" "signed16" "short";
    U32: 4, Form::Unsigned, U32, "u32" "uint32" "uint32t" "unsigned32" "dword" "udint";
    I32: 4, Form::Signed, I32, "i32" "int32" "int32t" "s32" "sint32" "signed32" "dint";
    U64: 8, Form::Unsigned, U64, "u64" "uint64" "uint64t" "unsigned64" "lword" "ulint";
    I64: 8, Form::Signed, I64, "i64" "int64" "int64t" "s64" "sint64" "signed64" "lint";
    F32: 4, Form::Float, F32, "f32" "float" "float32" "real" "single";
    F64: 8, Form::Float, F64, "f64" "double" "float64" "lreal";
    /// It is an IEEE 754 half float, which reads as an `f32`.
    F16: 2, Form::Half, F32, "f16" "float16";
    U48: 6, Form::Unsigned, U64, "u48" "uint48" "unsigned48";
    I48: 6, Form::Signed, I64, "i48" "int48" "s48" "sint48" "signed48";
    /// It has four decimal digits of four bits each.
    Bcd16: 2, Form::BCD, U16, "bcd16";
    /// It has eight decimal digits of four bits each.
    Bcd32: 4, Form::BCD, U32, "bcd32";
    /// It has sixteen decimal digits of four bits each.
    Bcd64: 8, Form::BCD, U64, "bcd64";
    /// Its highest bit is the sign, and the others are the magnitude.
    Sm16: 2, Form::SignMagnitude, I16, "sm16";
    /// Its highest bit is the sign, and the others are the magnitude.
    Sm32: 4, Form::SignMagnitude, I32, "sm32";
    /// It has two registers, each a digit in base 1,000.
    Mod1000: 4, Form::words(1_000), U32, "mod1000";
    /// It has two registers, each a digit in base 10,000.
    Mod10000: 4, Form::words(10_000), U32, "mod10000";
    /// It has three registers, each a digit in base 10,000.
    Mod10000x3: 6, Form::words(10_000), U64, "mod10000x3";
    /// It has four registers, each a digit in base 10,000.
    Mod10000x4: 8, Form::words(10_000), U64, "mod10000x4";
}

/// How the bits of a field stand for a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldCoding {
    /// The field is a plain binary number, a flag or an enum's code.
    Unsigned,
    /// The field is in two's complement.
    Signed,
    /// The field's highest bit is the sign, and the others are the magnitude.
    SignMagnitude,
    /// Each four bits, from the lowest on, are a decimal digit.
    Bcd,
}

super::words::words! { FieldCoding:
    Unsigned "unsigned", Signed "signed", SignMagnitude "sign_magnitude", Bcd "bcd",
}

/// These are [`Scalar`]'s methods, for a field of `width` bits.
#[doc(hidden)]
impl FieldCoding {
    #[inline(always)]
    const fn form(self) -> Form {
        match self {
            Self::Unsigned => Form::Unsigned,
            Self::Signed => Form::Signed,
            Self::SignMagnitude => Form::SignMagnitude,
            Self::Bcd => Form::BCD,
        }
    }

    #[inline]
    pub const fn bounds(self, width: u8) -> (i128, i128) {
        match self.form().bounds(width as u32) {
            Some(bounds) => bounds,
            None => (0, 0),
        }
    }

    #[inline]
    pub const fn decode(self, bits: u64, width: u8) -> Option<i128> {
        self.form().decode(bits, width as u32)
    }

    /// The bits for a number, or `None` if it is out of bounds.
    #[inline]
    pub const fn encode(self, number: i128, width: u8) -> Option<u64> {
        let (least, greatest) = self.bounds(width);
        if number < least || number > greatest {
            return None;
        }
        self.form().encode(number as u64, width as u32)
    }

    pub const fn has_invalid_bits(self) -> bool {
        matches!(self.form(), Form::Digits { .. })
    }
}

/// The rule by which bits stand for a number, whatever their count.
#[derive(Clone, Copy)]
enum Form {
    /// Any bits but 0 mean 1.
    Bit,
    Unsigned,
    /// Two's complement.
    Signed,
    /// A negative zero reads as zero.
    SignMagnitude,
    /// Each `step` bits are a digit in that base.
    Digits {
        step: u32,
        base: u64,
    },
    /// IEEE 754, in the width of a Rust type.
    Float,
    /// IEEE 754 binary16.
    Half,
}

impl Form {
    const BCD: Self = Self::Digits { step: 4, base: 10 };

    const fn words(base: u64) -> Self {
        Self::Digits { step: 16, base }
    }

    #[inline(always)]
    const fn bounds(self, width: u32) -> Option<(i128, i128)> {
        let all = ones(width) as i128;
        match self {
            Self::Bit => Some((0, 1)),
            Self::Unsigned => Some((0, all)),
            Self::Signed => Some((-(all / 2) - 1, all / 2)),
            Self::SignMagnitude => Some((-(all / 2), all / 2)),
            Self::Digits { step, base } => {
                // A field's highest digit can have fewer bits than the others.
                let highest = ones(width % step) as i128;
                let count = (base as i128).saturating_pow(width / step);
                Some((0, count.saturating_mul(highest + 1) - 1))
            }
            Self::Float | Self::Half => None,
        }
    }

    #[inline(always)]
    const fn decode(self, bits: u64, width: u32) -> Option<i128> {
        let (spare, magnitude) = (64_u32.saturating_sub(width), ones(width) >> 1);
        match self {
            Self::Bit => Some((bits != 0) as i128),
            Self::Unsigned | Self::Float => Some(bits as i128),
            Self::Signed => Some((bits.wrapping_shl(spare) as i64).wrapping_shr(spare) as i128),
            Self::SignMagnitude if bits > magnitude => Some(-((bits & magnitude) as i128)),
            Self::SignMagnitude => Some(bits as i128),
            Self::Digits { step, base } => from_digits(bits, step, base),
            Self::Half => Some(from_half(bits as u16).to_bits() as i128),
        }
    }

    #[inline(always)]
    const fn encode(self, number: u64, width: u32) -> Option<u64> {
        match self {
            Self::SignMagnitude if (number as i64) < 0 => {
                Some(number.wrapping_neg() | ones(width) ^ ones(width) >> 1)
            }
            Self::Bit | Self::Unsigned | Self::Signed | Self::SignMagnitude | Self::Float => {
                Some(number & ones(width))
            }
            Self::Digits { step, base } => Some(to_digits(number, step, base)),
            Self::Half => to_half(f32::from_bits(number as u32)),
        }
    }
}

#[inline(always)]
const fn ones(width: u32) -> u64 {
    !u64::MAX.unbounded_shl(width)
}

#[inline]
const fn from_digits(mut bits: u64, step: u32, base: u64) -> Option<i128> {
    let (mut number, mut weight) = (0_u64, 1_u64);
    while bits != 0 {
        let digit = bits & ones(step);
        if digit >= base {
            return None;
        }
        (number, weight, bits) = (number + digit * weight, weight * base, bits >> step);
    }
    Some(number as i128)
}

#[inline]
const fn to_digits(mut number: u64, step: u32, base: u64) -> u64 {
    let (mut bits, mut shift) = (0, 0);
    while number != 0 {
        bits |= (number % base).unbounded_shl(shift);
        (number, shift) = (number / base, shift + step);
    }
    bits
}

/// An `f32` has 13 more bits of fraction than a half float.
const EXTRA_BITS: u32 = 13;
/// The factor between a half float and the `f32` with the same exponent field: 2^(127 - 15).
const REBIAS: f32 = (1_u128 << 112) as f32;
/// The exponent field of infinity and NaN.
const HALF_INFINITY: u32 = 0x7C00;

const fn from_half(bits: u16) -> f32 {
    let (sign, rest) = (bits as u32 & 0x8000, bits as u32 & 0x7FFF);
    let magnitude = match rest {
        // A processor may flush an `f32` of this exponent field to zero.
        ..0x400 => rest as f32 / (1 << 24) as f32,
        0x400..HALF_INFINITY => f32::from_bits(rest << EXTRA_BITS) * REBIAS,
        _ => f32::from_bits(f32::INFINITY.to_bits() | rest << EXTRA_BITS),
    };
    f32::from_bits(sign << 16 | magnitude.to_bits())
}

/// The bits of the nearest half float, or `None` if that is not finite. A tie goes to the even one.
const fn to_half(value: f32) -> Option<u64> {
    let (sign, magnitude) = (value.to_bits() >> 16 & 0x8000, value.abs());
    let rest = if magnitude < from_half(0x400) {
        // Next to 0.5, an `f32` has the step of the least half floats, so the sum rounds to it.
        (magnitude + 0.5).to_bits() - 0.5_f32.to_bits()
    } else {
        let bits = (magnitude / REBIAS).to_bits() & i32::MAX as u32;
        (bits + (1 << (EXTRA_BITS - 1)) - 1 + (bits >> EXTRA_BITS & 1)) >> EXTRA_BITS
    };
    if rest < HALF_INFINITY {
        Some((sign | rest) as u64)
    } else {
        None
    }
}

/// A *number* here is an integer, or for a float the bits of its [`primitive`](Self::primitive).
#[doc(hidden)]
impl Scalar {
    #[inline(always)]
    const fn width(self) -> u32 {
        8 * self.size() as u32
    }

    /// The least and the greatest integer, or `None` for a float.
    pub const fn bounds(self) -> Option<(i128, i128)> {
        self.form().bounds(self.width())
    }

    /// The number that those bits stand for, or `None` if they are no valid value.
    #[inline(always)]
    pub const fn decode(self, bits: u64) -> Option<i128> {
        self.form().decode(bits, self.width())
    }

    /// The bits for a number within [`bounds`](Self::bounds), given in two's complement. `None` if
    /// the coding cannot hold it.
    #[inline(always)]
    pub const fn encode(self, number: u64) -> Option<u64> {
        self.form().encode(number, self.width())
    }

    /// Whether [`decode`](Self::decode) can give `None`, which makes a typed value an `Option`.
    pub const fn has_invalid_bits(self) -> bool {
        matches!(self.form(), Form::Digits { .. })
    }

    /// Whether the bits are the number in binary, so that a pattern can be written in decimal.
    pub const fn is_binary(self) -> bool {
        matches!(self.form(), Form::Bit | Form::Unsigned | Form::Signed)
    }

    /// Whether the coding exists only in registers of two bytes.
    pub const fn needs_16_bit_registers(self) -> bool {
        self.size() == 6 || matches!(self.form(), Form::Digits { step: 16, .. })
    }

    /// Whether a register that is wider than the element repeats its sign bit.
    #[inline]
    pub const fn is_signed_integer(self) -> bool {
        matches!(self.form(), Form::Signed)
    }

    /// Whether the numbers are floating-point ones.
    pub const fn is_float(self) -> bool {
        self.bounds().is_none()
    }

    /// All of the element's bits, set.
    #[inline(always)]
    pub const fn mask(self) -> u64 {
        ones(self.width())
    }
}
