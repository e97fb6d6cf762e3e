/// Implements the traits of a generated bit field, which has `bits`, `new`, `from_bits` and `__FIELDS`.
#[doc(hidden)]
#[macro_export]
macro_rules! __bitfield_traits {
    (name: $name:ident, bits: $bits:ty,) => {
        impl ::core::default::Default for $name {
            #[inline]
            fn default() -> Self {
                Self::new()
            }
        }

        impl $crate::map::Value for $name {
            type Written = Self;

            #[inline(always)]
            fn decode<__R: $crate::map::Row>(raw: &[u8]) -> Self {
                Self { bits: $crate::__private::decode_integer::<__R, $bits>(raw) }
            }

            #[inline(always)]
            fn encode<__R: $crate::map::Row>(&self, raw: &mut [u8]) -> $crate::__private::Encoded {
                $crate::__private::encode_integer::<__R>(self.bits, raw)
            }
        }

        $crate::__input!(for $name);
        $crate::__serde!(bitfield $name);
        $crate::__defmt!($name, |value, f| {
            $crate::__private::log_bitfield(Self::__FIELDS, value.bits.into(), f)
        });

        /// The active flags and the other fields: `{ready, code: 3}`.
        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::fmt_bitfield(Self::__FIELDS, self.bits.into(), f)
            }
        }

        impl ::core::fmt::Debug for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::write!(f, "{}({:#X}) {self}", ::core::stringify!($name), self.bits)
            }
        }
    };
}
