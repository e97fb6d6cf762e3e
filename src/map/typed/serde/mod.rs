//! `serde` for generated types, through a few generic functions. Deriving it for each type would
//! double a large device's build time.

#![allow(missing_docs)]

mod coded;
mod record;

pub use coded::{deserialize_bitfield, deserialize_enum, serialize_bitfield, serialize_enum};
pub use record::{Keyed, Portable, Ported, deserialize_record};

/// Implements `Serialize` and `Deserialize` for a generated type.
#[doc(hidden)]
#[macro_export]
macro_rules! __serde {
    (enum $name:ident) => {
        $crate::__serde!(@impl $name,
            |value, to| $crate::__private::serialize_enum(Self::__VARIANTS, value.code(), to),
            |from| $crate::__private::deserialize_enum(Self::__VARIANTS, from).map(Self::from_code));
    };
    (bitfield $name:ident) => {
        $crate::__serde!(@impl $name,
            |value, to| $crate::__private::serialize_bitfield(Self::__FIELDS, value.bits, to),
            |from| $crate::__private::deserialize_bitfield(Self::__FIELDS, from).map(Self::from_bits));
    };
    (struct $name:ident = $blank:expr; $($field:ident)*) => {
        $crate::__serde!(@impl $name,
            |value, to| {
                use $crate::__private::serde::ser::SerializeStruct as _;
                let len = <Self as $crate::__private::Keyed>::KEYS.len();
                let mut fields = to.serialize_struct(::core::stringify!($name), len)?;
                $(fields.serialize_field(::core::stringify!($field), &$crate::__private::Ported(value.$field))?;)*
                fields.end()
            },
            |from| {
                let mut seen = [false; <$name as $crate::__private::Keyed>::KEYS.len()];
                $crate::__private::deserialize_record(::core::stringify!($name), $blank, &mut seen, from)
            });

        #[allow(deprecated)]
        impl $crate::__private::Keyed for $name {
            const KEYS: &'static [&'static str] = &[$(::core::stringify!($field)),*];

            fn import_field<'de, __D: $crate::__private::serde::Deserializer<'de>>(
                &mut self,
                key: &str,
                from: __D,
            ) -> ::core::result::Result<(), __D::Error> {
                match key {
                    $(::core::stringify!($field) => self.$field = $crate::__private::Portable::import(from)?,)*
                    _ => {}
                }
                ::core::result::Result::Ok(())
            }
        }
    };
    (@impl $name:ident, |$value:ident, $to:ident| $serialize:expr, |$from:ident| $deserialize:expr) => {
        #[allow(deprecated)]
        impl $crate::__private::serde::Serialize for $name {
            fn serialize<__S: $crate::__private::serde::Serializer>(
                &self,
                $to: __S,
            ) -> ::core::result::Result<__S::Ok, __S::Error> {
                let $value = self;
                $serialize
            }
        }

        impl<'de> $crate::__private::serde::Deserialize<'de> for $name {
            fn deserialize<__D: $crate::__private::serde::Deserializer<'de>>(
                $from: __D,
            ) -> ::core::result::Result<Self, __D::Error> {
                $deserialize
            }
        }

        $crate::__serde!(@portable [] $name);
    };
    (@portable [$($generics:tt)*] $value:ty) => {
        impl<$($generics)*> $crate::__private::Portable for $value {
            fn export<__S: $crate::__private::serde::Serializer>(
                &self,
                to: __S,
            ) -> ::core::result::Result<__S::Ok, __S::Error> {
                $crate::__private::serde::Serialize::serialize(self, to)
            }

            fn import<'de, __D: $crate::__private::serde::Deserializer<'de>>(
                from: __D,
            ) -> ::core::result::Result<Self, __D::Error> {
                $crate::__private::serde::Deserialize::deserialize(from)
            }
        }
    };
}
