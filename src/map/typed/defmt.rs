//! `defmt` for generated types.

#![allow(missing_docs)]

use defmt::{Format, Formatter, write};

use crate::map::{AnyValue, Field, Fields, Variant};

/// Implements `Format` for a generated type, with the body given.
#[doc(hidden)]
#[macro_export]
macro_rules! __defmt {
    ($name:ident, |$value:ident, $f:ident| $body:expr) => {
        #[allow(deprecated)]
        impl $crate::__private::defmt::Format for $name {
            #[inline]
            fn format(&self, $f: $crate::__private::defmt::Formatter<'_>) {
                let $value = self;
                $body
            }
        }
    };
}

pub fn log_enum(variants: &'static [Variant], code: i64, f: Formatter<'_>) {
    AnyValue::of_enum(variants, code).format(f);
}

pub fn log_bitfield(fields: &'static [Field], bits: u64, f: Formatter<'_>) {
    Fields::of_bits(fields, bits).format(f);
}

pub fn log_field(name: &str, value: &impl Format, f: Formatter<'_>) {
    write!(f, " {=str}: {},", name, value);
}

pub fn log_text(text: &str, f: Formatter<'_>) {
    write!(f, "{=str}", text);
}
