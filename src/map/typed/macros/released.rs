//! What only the code of the first release's generator calls.
//!
//! That generator printed calls to these macros instead of items, and users have committed its
//! output. So what they accept is kept for good, and `tests/compat/committed.rs` holds them to it.
//! They define the items that today's generator writes out, and share its macros for the rest.

#![allow(missing_docs)]

use crate::map::{Access, CipPath, Descriptor, Encoding, Kind, Scalar, Span, Variant};

#[doc(hidden)]
#[macro_export]
macro_rules! __device {
    (
        $(#[$doc:meta])*
        $name:ident in $reach:ident, longest_pdu: $pdu:literal,
        descriptor: $descriptor:path, dialect: $dialect:path, readable: $readable:path
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub struct $name;

        impl $name {
            /// The whole spec as data, for the simulator and for access by name.
            pub const DESCRIPTOR: &'static $crate::map::DeviceDescriptor = &$descriptor;

            /// The smallest buffer with which an RTU client can make any request of this device.
            pub const LONGEST_RTU_FRAME: usize = $pdu + 3;

            /// The smallest buffer with which a Modbus TCP client can make any request of this device.
            pub const LONGEST_TCP_FRAME: usize = $pdu + 7;
        }

        impl $crate::map::Device for $name {
            type Reach = $crate::map::$reach;

            $crate::__device_methods! { descriptor: $descriptor, dialect: $dialect, readable: $readable, }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __row {
    (
        $(#[$doc:meta])*
        $name:ident $label:literal of $device:ty: $value:ty,
        $description:literal, source: $source:literal,
        $access:ty, $reach:ident, span: $span:expr, cip: $cip:expr,
        $type_name:literal $kind:expr, $scalar:ident, $size:literal bytes,
        unit: $unit:literal, range: $range:literal,
        { $($encoding_field:ident: $encoding_value:expr),* }
        { $($field:ident: $field_value:expr),* }
    ) => {
        $(#[$doc])*
        pub enum $name {}

        impl $crate::map::Row for $name {
            type Device = $device;
            type Value = $value;
            type Access = $access;
            type Reach = $crate::map::$reach;
            type Raw = [u8; $size];

            const DESCRIPTOR: $crate::map::Descriptor = {
                let mut _row = $crate::__private::row(
                    $label,
                    $description,
                    $source,
                    <$access as $crate::map::access::Rights>::ACCESS,
                    $span,
                    $cip,
                    $type_name,
                    $kind,
                    $crate::map::Scalar::$scalar,
                    $size,
                    $unit,
                    $range,
                );
                $(_row.encoding.$encoding_field = $encoding_value;)*
                $(_row.$field = $field_value;)*
                _row
            };
        }
    };
}

/// Struct update syntax, which `#[non_exhaustive]` rules out.
#[doc(hidden)]
#[macro_export]
macro_rules! __with {
    ($base:expr, {}) => {
        $base
    };
    ($base:expr, { $($field:ident: $value:expr),+ $(,)? }) => {{
        let mut item = $base;
        $(item.$field = $value;)+
        item
    }};
}

#[doc(hidden)]
#[macro_export]
macro_rules! __enum {
    (
        $(#[$doc:meta])*
        $name:ident: $code:ty {
            $($(#[$variant_doc:meta])* $variant:ident = $value:literal $label:literal $(unsure: $unsure:literal)?,)*
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
            /// A code that the spec does not list. A read passes it on; a write refuses it.
            Unlisted($code),
        }

        impl $name {
            #[doc(hidden)]
            pub const __VARIANTS: &'static [$crate::map::Variant] =
                &[$($crate::__private::variant($label, $value, false $(|| $unsure)?)),*];

            /// The variant with that code on the wire.
            #[inline]
            pub const fn from_code(code: $code) -> Self {
                #[allow(unreachable_patterns)]
                match code {
                    $($value => Self::$variant,)*
                    _ => Self::Unlisted(code),
                }
            }

            /// Its code on the wire.
            #[inline]
            pub const fn code(self) -> $code {
                match self {
                    $(Self::$variant => $value,)*
                    Self::Unlisted(code) => code,
                }
            }
        }

        $crate::__enum_traits! { name: $name, code: $code, $($(unsure: $variant if $unsure,)?)* }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __bitfield {
    ($(#[$doc:meta])* $name:ident: $bits:ty, inactive: $inactive:literal, fields: $fields:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub struct $name {
            bits: $bits,
        }

        impl $name {
            #[doc(hidden)]
            pub const __FIELDS: &'static [$crate::map::Field] = $fields;

            /// With every flag inactive, and all other bits 0.
            #[inline]
            pub const fn new() -> Self {
                Self { bits: $inactive }
            }

            /// From the bits on the wire. Those without a name are kept.
            #[inline]
            pub const fn from_bits(bits: $bits) -> Self {
                Self { bits }
            }

            /// The bits on the wire.
            #[inline]
            pub const fn bits(self) -> $bits {
                self.bits
            }
        }

        $crate::__bitfield_traits! { name: $name, bits: $bits, }
    };
}

/// The getter and the builder of a one-bit field, inside a bit field's `impl`.
#[doc(hidden)]
#[macro_export]
macro_rules! __flag {
    ($(#[$doc:meta])* $getter:ident $builder:ident: bit $bit:literal is $active:literal) => {
        $(#[$doc])*
        #[inline]
        pub const fn $getter(self) -> bool {
            $crate::__private::flag(self.bits as u64, $bit, $active)
        }

        $(#[$doc])*
        #[inline]
        #[must_use]
        pub const fn $builder(self, active: bool) -> Self {
            Self { bits: $crate::__private::with_flag(self.bits as u64, $bit, $active, active) as _ }
        }
    };
}

/// The getter and the builder of any other field.
#[doc(hidden)]
#[macro_export]
macro_rules! __field {
    (
        $(#[$doc:meta])*
        $getter:ident $builder:ident: $kind:tt $value:ty, $integer:ident in $bits:ident,
        bits $position:tt xor $flip:literal, $range:literal
    ) => {
        $(#[$doc])*
        #[inline]
        pub const fn $getter(self) -> $value {
            let number = $crate::__private::field(self.bits as u64, $position, $flip) as $integer;
            $crate::__field!(@from $kind $value, number)
        }

        $(#[$doc])*
        #[inline]
        pub fn $builder(self, value: $value) -> ::core::result::Result<Self, $crate::value::ValueError> {
            let number = $crate::__field!(@into $kind $value, value) as u64;
            let bits = $crate::__private::with_field(self.bits as u64, $position, $flip, number, $range)?;
            ::core::result::Result::Ok(Self { bits: bits as $bits })
        }
    };
    (@from integer $value:ty, $number:ident) => { $number };
    (@from quantity $value:ty, $number:ident) => { <$value>::from_scaled($number) };
    (@from enum $value:ty, $number:ident) => { <$value>::from_code($number) };
    (@into integer $value:ty, $given:ident) => { $given };
    (@into quantity $value:ty, $given:ident) => { $given.scaled() };
    (@into enum $value:ty, $given:ident) => { $given.__listed_code()? };
}

/// What a block's struct and a CIP struct have in common.
#[doc(hidden)]
#[macro_export]
macro_rules! __record {
    (
        $(#[$doc:meta])*
        $name:ident { $($(#[$field_doc:meta])* $field:ident: $value:ty = $row:ty,)* }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $value,)*
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __block {
    (
        $(#[$doc:meta])*
        $name:ident $label:literal of $device:ty,
        reach: $reach:ty, count: $count:literal, whole: $whole:expr,
        { $($(#[$field_doc:meta])* $field:ident: $value:ty = $row:ty,)* }
    ) => {
        $crate::__record! {
            $(#[$doc])*
            $name { $($(#[$field_doc])* $field: $value = $row,)* }
        }

        #[allow(deprecated)]
        impl $crate::map::Record for $name {
            type Device = $device;
            type Reach = $reach;

            const NAME: &'static str = $label;
            const COUNT: u16 = $count;
            const WHOLE: ::core::option::Option<($crate::map::Span, u16)> = $whole;

            $crate::__block_fields! { $($field: $row,)* }
        }

        $crate::__record_traits! { $name, $($field: $row,)* }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __struct {
    (
        $(#[$doc:meta])*
        $name:ident {
            $($(#[$field_doc:meta])* $byte:literal $field:ident: $value:ty = $row:ty,)*
        }
    ) => {
        $crate::__record! {
            $(#[$doc])*
            $name { $($(#[$field_doc])* $field: $value = $row,)* }
        }

        $crate::__struct_traits! { $name, $($field: $row = $byte,)* }
    };
}

/// What nearly every row has. One flat call compiles much faster than a statement for each.
#[allow(clippy::too_many_arguments)]
pub const fn row(
    name: &'static str,
    description: &'static str,
    source: &'static str,
    access: Access,
    span: Option<Span>,
    cip: Option<CipPath>,
    type_name: &'static str,
    kind: Kind,
    scalar: Scalar,
    size: u8,
    unit: &'static str,
    range: &'static str,
) -> Descriptor {
    let mut row = Descriptor::new(name, access, Encoding::new(type_name, kind, scalar, size));
    row.omits_bits_at = true;
    row.description = description;
    row.source = source;
    row.span = span;
    row.cip = cip;
    row.encoding.unit = unit;
    row.encoding.range = range;
    row
}

pub const fn variant(name: &'static str, code: i64, is_unsure: bool) -> Variant {
    let mut variant = Variant::new(name, code);
    variant.is_unsure = is_unsure;
    variant
}

/// Whether that bit is at its active `level`, 0 or 1.
#[inline]
pub const fn flag(bits: u64, bit: u32, level: u64) -> bool {
    bits.unbounded_shr(bit) & 1 == level
}

/// `bits` with that bit at its active `level`, or at the other.
#[inline]
pub const fn with_flag(bits: u64, bit: u32, level: u64, is_active: bool) -> u64 {
    let mask = 1_u64.unbounded_shl(bit);
    if is_active == (level == 1) {
        bits | mask
    } else {
        bits & !mask
    }
}
