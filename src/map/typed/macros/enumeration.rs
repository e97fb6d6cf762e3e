/// Implements the traits of a generated enum, which has `from_code`, `code` and `__VARIANTS`.
#[doc(hidden)]
#[macro_export]
macro_rules! __enum_traits {
    (name: $name:ident, code: $code:ty, $(unsure: $unsure:ident $(if $is_unsure:literal)?,)*) => {
        impl $name {
            #[doc(hidden)]
            #[inline]
            pub const fn __listed_code(self) -> ::core::result::Result<$code, $crate::value::ValueError> {
                match self {
                    Self::Unlisted(_) => ::core::result::Result::Err($crate::value::ValueError::Unlisted),
                    _ => ::core::result::Result::Ok(self.code()),
                }
            }
        }

        impl $crate::map::Value for $name {
            type Written = Self;

            #[inline(always)]
            fn decode<__R: $crate::map::Row>(raw: &[u8]) -> Self {
                Self::from_code($crate::__private::decode_integer::<__R, $code>(raw))
            }

            #[inline(always)]
            fn encode<__R: $crate::map::Row>(&self, raw: &mut [u8]) -> $crate::__private::Encoded {
                $(if $($is_unsure &&)? !__R::ALLOWS_UNSURE && *self == Self::$unsure {
                    return ::core::result::Result::Err($crate::value::ValueError::Unsure);
                })*
                $crate::__private::encode_integer::<__R>(self.__listed_code()?, raw)
            }
        }

        $crate::__input!(for $name);
        $crate::__serde!(enum $name);
        $crate::__defmt!($name, |value, f| {
            $crate::__private::log_enum(Self::__VARIANTS, value.code().into(), f)
        });

        /// The name in the spec, or the number of an unlisted code.
        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::fmt_enum(Self::__VARIANTS, self.code().into(), f)
            }
        }

        /// Takes the name in the spec, in any letter case.
        impl ::core::str::FromStr for $name {
            type Err = $crate::value::ValueError;

            #[inline]
            fn from_str(name: &str) -> ::core::result::Result<Self, $crate::value::ValueError> {
                let code = $crate::__private::variant_code(Self::__VARIANTS, name)?;
                ::core::result::Result::Ok(Self::from_code(code as $code))
            }
        }
    };
}
