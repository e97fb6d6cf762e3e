//! Units of measure, as types.
//!
//! In [`quantity!`](crate::quantity) a unit is written as its symbol, or where Rust cannot spell
//! that, as `degC`, `degF`, `ohm` or `Mbps`. A spec can use any other unit: the generator makes a
//! type for it in the device's own `units` module.

use core::hash::Hash;

/// A unit of measure.
pub trait Unit: Copy + Default + Ord + Hash + 'static {
    /// As printed after a number. Empty for [`Unitless`].
    const SYMBOL: &'static str;
}

/// Gives a unit the functions that make amounts of it.
#[doc(hidden)]
#[macro_export]
macro_rules! __unit_methods {
    ($name:ident) => {
        impl $name {
            $crate::__unit_methods!(@count whole 0 "That many of this unit.");
            $crate::__unit_methods!(@count tenths 1 "That many tenths of this unit.");
            $crate::__unit_methods!(@count hundredths 2 "That many hundredths of this unit.");
            $crate::__unit_methods!(@count thousandths 3 "That many thousandths of this unit.");

            /// That amount, for a register that holds a floating-point number, or for the `nearest`
            /// of one that does not.
            pub const fn float<F: $crate::value::Real>(amount: F) -> $crate::Float<Self, F> {
                $crate::Float::new(amount)
            }
        }
    };
    (@count $method:ident $decimals:literal $doc:literal) => {
        #[doc = $doc]
        #[inline]
        pub const fn $method<I: $crate::value::Integer>(count: I) -> $crate::Quantity<Self, I, $decimals> {
            $crate::Quantity::from_scaled(count)
        }
    };
}

/// Defines a unit. Generated code that users have committed calls this too.
#[doc(hidden)]
#[macro_export]
macro_rules! __unit {
    ($(#[$doc:meta])* $name:ident = $symbol:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name;

        impl $crate::units::Unit for $name {
            const SYMBOL: &'static str = $symbol;
        }

        $crate::__unit_methods!($name);
    };
}

macro_rules! units {
    ($($name:ident $symbol:literal $token:ident,)*) => {
        $(__unit! {
            #[doc = concat!("`", $symbol, "`, written `quantity!(1 ", stringify!($token), ")`.")]
            $name = $symbol
        })*

        #[doc(hidden)]
        #[allow(non_camel_case_types)]
        pub mod symbols {
            $(pub type $token = super::$name;)*
        }
    };
}

__unit! {
    /// A plain number that has decimals, such as a power factor.
    Unitless = ""
}

regbus_schema::with_units!(units);
