use core::{fmt::Debug, hash::Hash};

use crate::sealed::Sealed;

/// A primitive integer that can hold a [`Quantity`](super::Quantity).
pub trait Integer: Sealed + Copy + Debug + Default + Ord + Hash + 'static {
    #[doc(hidden)]
    const LOWEST: i128;
    #[doc(hidden)]
    const HIGHEST: i128;

    #[doc(hidden)]
    fn widen(self) -> i128;

    #[doc(hidden)]
    fn truncate(wide: i128) -> Self;

    #[doc(hidden)]
    fn narrow(wide: i128) -> Option<Self> {
        (Self::LOWEST..=Self::HIGHEST)
            .contains(&wide)
            .then(|| Self::truncate(wide))
    }
}

macro_rules! integers {
    ($($int:ty)*) => {$(
        impl Sealed for $int {}

        impl Integer for $int {
            const LOWEST: i128 = <$int>::MIN as i128;
            const HIGHEST: i128 = <$int>::MAX as i128;

            #[inline]
            fn widen(self) -> i128 {
                self as i128
            }

            #[inline]
            fn truncate(wide: i128) -> Self {
                wide as Self
            }
        }
    )*};
}

integers!(u8 i8 u16 i16 u32 i32 u64 i64 i128);
