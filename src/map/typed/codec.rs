//! Between Rust values and the raw form, for everything but numbers.

use core::net::Ipv4Addr;

use super::row::{Row, Value, element};
use crate::{
    map::{
        Kind,
        raw::{
            layout::Layout,
            text::{TextFormat, WideText, store_bytes},
            unix_time::UnixTime,
        },
    },
    value::{Bytes, DateTime, Decimal, Text, TimeOfDay, ValueError, Version},
};

/// What can be written to a register that holds a `V`: a `V`, any [`Quantity`](crate::Quantity) or
/// [`quantity!`](crate::quantity) in its unit, or a `&str` for text. Only this crate and generated
/// code implement it.
#[diagnostic::on_unimplemented(
    message = "this register holds `{V}`, and cannot take `{Self}`",
    label = "wrong type or unit",
    note = "an amount carries its unit: `quantity!(60 Hz)`, or at run time `Hertz::hundredths(n)` or `Rpm::float(x)`",
    note = "for a register that holds a `Quantity`, round a float with `REGISTER.nearest(Hertz::float(x))?`",
    note = "an enum or a bit field must be the one that the register's documentation names"
)]
pub trait Input<V> {
    /// The amount, if it is known at compile time.
    #[doc(hidden)]
    const CONSTANT: Option<Decimal> = None;

    #[doc(hidden)]
    fn encode_for<R: Row>(self, raw: &mut [u8]) -> Result<usize, ValueError>;
}

/// Lets a [`Value`] be written to a register of its own type.
#[doc(hidden)]
#[macro_export]
macro_rules! __input {
    ($([$($generics:tt)*])? for $value:ty) => {
        #[diagnostic::do_not_recommend]
        impl<$($($generics)*)?> $crate::map::Input<Self> for $value {
            #[inline(always)]
            fn encode_for<__R: $crate::map::Row>(
                self,
                raw: &mut [u8],
            ) -> ::core::result::Result<usize, $crate::value::ValueError> {
                $crate::map::Value::encode::<__R>(&self, raw)
            }
        }
    };
}

/// The value of a command.
impl Value for () {
    type Written = Self;

    fn decode<R: Row>(_: &[u8]) {}

    fn encode<R: Row>(&self, _: &mut [u8]) -> Result<usize, ValueError> {
        Ok(0)
    }
}

/// `None` is the register's "no value" marker, or bits that are no valid value.
impl<V: Value> Value for Option<V> {
    type Written = V::Written;

    #[inline(always)]
    fn decode<R: Row>(raw: &[u8]) -> Self {
        V::decode_present::<R>(raw)
    }

    fn encode<R: Row>(&self, raw: &mut [u8]) -> Result<usize, ValueError> {
        match self {
            Some(value) => value.encode::<R>(raw),
            None => element::<R>().store_marker(raw),
        }
    }
}

impl<V: Value, const N: usize> Value for [V; N] {
    type Written = [V::Written; N];

    #[inline]
    fn decode<R: Row>(raw: &[u8]) -> Self {
        let size = const { R::DESCRIPTOR.encoding.scalar.size() };
        core::array::from_fn(|index| V::decode::<R>(raw.get(index * size..).unwrap_or_default()))
    }

    fn encode<R: Row>(&self, raw: &mut [u8]) -> Result<usize, ValueError> {
        let mut slots = self.iter().zip(slots::<R>(raw));
        slots.try_fold(0, |size, (value, slot)| Ok(size + value.encode::<R>(slot)?))
    }
}

#[diagnostic::do_not_recommend]
impl<V, I: Input<V>, const N: usize> Input<[V; N]> for [I; N] {
    const CONSTANT: Option<Decimal> = I::CONSTANT;

    fn encode_for<R: Row>(self, raw: &mut [u8]) -> Result<usize, ValueError> {
        let mut slots = self.into_iter().zip(slots::<R>(raw));
        slots.try_fold(0, |size, (value, slot)| {
            Ok(size + value.encode_for::<R>(slot)?)
        })
    }
}

#[inline(always)]
fn slots<R: Row>(raw: &mut [u8]) -> impl Iterator<Item = &mut [u8]> {
    raw.chunks_mut(const { R::DESCRIPTOR.encoding.scalar.size() })
}

impl<const N: usize> Value for Text<N> {
    type Written = Self;

    fn decode<R: Row>(raw: &[u8]) -> Self {
        if is_wide::<R>() {
            return Self::decode_present::<R>(raw).unwrap_or_default();
        }
        Self::truncated(const { TextFormat::of(&R::DESCRIPTOR.encoding) }.load(raw))
    }

    fn decode_present<R: Row>(raw: &[u8]) -> Option<Self> {
        if is_wide::<R>() {
            // A struct's member gets the bytes of those after it too.
            return WideText::load(raw.get(..2 * N)?).map(WideText::to_text);
        }
        Some(Self::decode::<R>(raw))
    }

    fn encode<R: Row>(&self, raw: &mut [u8]) -> Result<usize, ValueError> {
        store_text::<R, N>(self.as_bytes(), raw)
    }
}

#[inline(always)]
const fn is_wide<R: Row>() -> bool {
    const { matches!(R::DESCRIPTOR.encoding.kind, Kind::WideAscii) }
}

#[inline(always)]
fn store_text<R: Row, const N: usize>(text: &[u8], raw: &mut [u8]) -> Result<usize, ValueError> {
    if is_wide::<R>() {
        WideText::store(text, N, raw)
    } else {
        const { TextFormat::of(&R::DESCRIPTOR.encoding) }.store(text, raw)
    }
}

crate::__input!([const N: usize] for Text<N>);

#[diagnostic::do_not_recommend]
impl<const N: usize> Input<Text<N>> for &str {
    fn encode_for<R: Row>(self, raw: &mut [u8]) -> Result<usize, ValueError> {
        store_text::<R, N>(self.as_bytes(), raw)
    }
}

impl<const N: usize> Value for Bytes<N> {
    type Written = Self;

    fn decode<R: Row>(raw: &[u8]) -> Self {
        Self::truncated(raw)
    }

    fn encode<R: Row>(&self, raw: &mut [u8]) -> Result<usize, ValueError> {
        store_bytes(self, N, raw)
    }
}

crate::__input!([const N: usize] for Bytes<N>);

#[diagnostic::do_not_recommend]
impl<const N: usize> Input<Bytes<N>> for &[u8] {
    fn encode_for<R: Row>(self, raw: &mut [u8]) -> Result<usize, ValueError> {
        store_bytes(self, N, raw)
    }
}

macro_rules! layouts {
    ($($value:ty),*) => {$(
        impl Value for $value {
            type Written = Self;

            fn decode<R: Row>(raw: &[u8]) -> Self {
                const { Layout::of(&R::DESCRIPTOR.encoding) }.load(raw)
            }

            fn decode_present<R: Row>(raw: &[u8]) -> Option<Self> {
                const { Layout::of(&R::DESCRIPTOR.encoding) }.load_valid(raw)
            }

            fn encode<R: Row>(&self, raw: &mut [u8]) -> Result<usize, ValueError> {
                const { Layout::of(&R::DESCRIPTOR.encoding) }.store(*self, raw)
            }
        }

        crate::__input!(for $value);
    )*};
}

layouts!(TimeOfDay, Version, Ipv4Addr);

/// Returns the row's format, if it holds a Unix time and no layout.
#[inline(always)]
const fn unix_time<R: Row>() -> Option<UnixTime> {
    const {
        match R::DESCRIPTOR.encoding.kind {
            Kind::UnixTime => Some(UnixTime::of(&R::DESCRIPTOR.encoding)),
            _ => None,
        }
    }
}

impl Value for DateTime {
    type Written = Self;

    fn decode<R: Row>(raw: &[u8]) -> Self {
        match unix_time::<R>() {
            Some(format) => format.load(raw),
            None => const { Layout::of(&R::DESCRIPTOR.encoding) }.load(raw),
        }
    }

    fn decode_present<R: Row>(raw: &[u8]) -> Option<Self> {
        match unix_time::<R>() {
            Some(format) => (!element::<R>().is_missing(raw)).then(|| format.load(raw)),
            None => const { Layout::of(&R::DESCRIPTOR.encoding) }.load_valid(raw),
        }
    }

    fn encode<R: Row>(&self, raw: &mut [u8]) -> Result<usize, ValueError> {
        match unix_time::<R>() {
            Some(format) => format.store(*self, raw),
            None => const { Layout::of(&R::DESCRIPTOR.encoding) }.store(*self, raw),
        }
    }
}

crate::__input!(for DateTime);
