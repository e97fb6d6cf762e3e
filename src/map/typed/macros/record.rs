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
