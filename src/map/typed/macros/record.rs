/// Implements the traits that a block's struct and a CIP struct share, from each field's row.
#[doc(hidden)]
#[macro_export]
macro_rules! __record_traits {
    ($name:ident, $($field:ident: $row:ty,)*) => {
        #[allow(deprecated)]
        impl $name {
            #[inline]
            fn __blank() -> Self {
                Self { $($field: <$row as $crate::__private::Source>::blank(),)* }
            }
        }

        $crate::__serde!(struct $name = Self::__blank(); $($field)*);
        $crate::__defmt!($name, |value, f| {
            $crate::__private::log_text(::core::concat!(::core::stringify!($name), " {"), f);
            $($crate::__private::log_field(::core::stringify!($field), &value.$field, f);)*
            $crate::__private::log_text(" }", f)
        });
    };
}

/// Implements the traits of a CIP struct, from each field's row and its offset.
#[doc(hidden)]
#[macro_export]
macro_rules! __struct_traits {
    ($name:ident, $($field:ident: $row:ty = $byte:literal,)*) => {
        $crate::__record_traits! { $name, $($field: $row,)* }

        impl $name {
            #[doc(hidden)]
            pub const __MEMBERS: &'static [$crate::map::Member] =
                &[$($crate::map::Member::new($byte, <$row as $crate::map::Row>::DESCRIPTOR)),*];
        }

        /// Every byte zero.
        impl ::core::default::Default for $name {
            #[inline]
            fn default() -> Self {
                Self::__blank()
            }
        }

        impl $crate::map::Value for $name {
            type Written = Self;

            fn decode<__R: $crate::map::Row>(raw: &[u8]) -> Self {
                Self { $($field: $crate::__private::decode_member::<$row>($byte, raw),)* }
            }

            fn encode<__R: $crate::map::Row>(&self, raw: &mut [u8]) -> $crate::__private::Encoded {
                let [.., end] = [$($crate::__private::encode_member::<$row>(&self.$field, $byte, raw)?),*];
                ::core::result::Result::Ok($crate::__private::struct_len::<__R>(end))
            }
        }

        $crate::__input!(for $name);
    };
}
