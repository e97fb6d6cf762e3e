//! The number codings: how one element's bits stand for a number.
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
}

/// The rule by which bits stand for a number, whatever their count.
#[derive(Clone, Copy)]
enum Form {
    /// Any bits but 0 mean 1.
    Bit,
    Unsigned,
    /// Two's complement.
    Signed,
    /// IEEE 754.
    Float,
}

/// A *number* here is an integer, or for a float the bits of its [`primitive`](Self::primitive).
#[doc(hidden)]
impl Scalar {
    /// The least and the greatest integer, or `None` for a float.
    pub const fn bounds(self) -> Option<(i128, i128)> {
        let ones = self.mask() as i128;
        match self.form() {
            Form::Bit => Some((0, 1)),
            Form::Unsigned => Some((0, ones)),
            Form::Signed => Some((-(ones / 2) - 1, ones / 2)),
            Form::Float => None,
        }
    }

    /// The number that those bits stand for, or `None` if they are no valid value.
    #[inline(always)]
    pub const fn decode(self, bits: u64) -> Option<i128> {
        let spare = 64 - 8 * self.size();
        match self.form() {
            Form::Bit => Some((bits != 0) as i128),
            Form::Unsigned | Form::Float => Some(bits as i128),
            Form::Signed => Some(((bits << spare) as i64 >> spare) as i128),
        }
    }

    /// The bits for a number within [`bounds`](Self::bounds), given in two's complement. `None` if
    /// the coding cannot hold it.
    #[inline(always)]
    pub const fn encode(self, number: u64) -> Option<u64> {
        match self.form() {
            Form::Bit | Form::Unsigned | Form::Signed | Form::Float => Some(number & self.mask()),
        }
    }

    /// Whether [`decode`](Self::decode) can give `None`, which makes a typed value an `Option`.
    pub const fn has_invalid_bits(self) -> bool {
        match self.form() {
            Form::Bit | Form::Unsigned | Form::Signed | Form::Float => false,
        }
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
        u64::MAX >> (64 - 8 * self.size())
    }
}
