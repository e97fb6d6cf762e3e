use core::{fmt, str::FromStr};

pub trait Sealed {}

/// A floating-point type: `f32` or `f64`.
pub trait Real:
    Sealed + Copy + Default + PartialOrd + fmt::Debug + fmt::Display + FromStr + Into<f64> + 'static
{
    #[doc(hidden)]
    fn nearest(value: f64) -> Self;
    #[doc(hidden)]
    fn from_pattern(bits: u64) -> Self;
    #[doc(hidden)]
    fn pattern(self) -> u64;
    #[doc(hidden)]
    fn finite(self) -> bool;
}

macro_rules! reals {
    ($($float:ty: $bits:ty),*) => {$(
        impl Sealed for $float {}

        impl Real for $float {
            #[inline]
            fn nearest(value: f64) -> Self {
                value as Self
            }

            #[inline]
            fn from_pattern(bits: u64) -> Self {
                Self::from_bits(bits as $bits)
            }

            #[inline]
            fn pattern(self) -> u64 {
                self.to_bits().into()
            }

            #[inline]
            fn finite(self) -> bool {
                self.is_finite()
            }
        }
    )*};
}

reals!(f32: u32, f64: u64);
