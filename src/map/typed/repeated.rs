use core::marker::PhantomData;

use super::{Block, Command, Record, Register, Row};
use crate::{
    map::Descriptor,
    value::{Decimal, Message},
};

/// A register or a block that the device has several of, such as the records of a log.
/// Indices start at 0.
#[derive(Clone, Copy, Debug)]
pub struct Repeated<T>(PhantomData<T>);

macro_rules! repeated {
    ($item:ident<$of:ident: $bound:ident>, $name:expr, $count:expr) => {
        impl<$of: $bound> Repeated<$item<$of>> {
            /// How many there are.
            pub const fn count(self) -> usize {
                const { $count as usize }
            }

            /// The one at `INDEX`. An index past the end fails `cargo build`.
            pub const fn at<const INDEX: usize>(self) -> $item<$of> {
                const {
                    if INDEX >= $count as usize {
                        past_the_end($name, INDEX, $count).fail_build()
                    }
                }
                $item::repeat(INDEX as u16)
            }

            /// The one at `index`, if there is one.
            pub const fn get(self, index: usize) -> Option<$item<$of>> {
                if index < self.count() {
                    Some($item::repeat(index as u16))
                } else {
                    None
                }
            }

            /// Each of them, from index 0.
            pub fn iter(self) -> impl ExactSizeIterator<Item = $item<$of>> + DoubleEndedIterator {
                (0..self.count() as u16).map($item::repeat)
            }

            /// The first `N`, to read together. More than there are fails `cargo build`.
            pub fn first<const N: usize>(self) -> [$item<$of>; N] {
                const {
                    if N > $count as usize {
                        past_the_end($name, N - 1, $count).fail_build()
                    }
                }
                core::array::from_fn(|index| $item::repeat(index as u16))
            }
        }
    };
}

repeated!(Register<R: Row>, R::DESCRIPTOR.name, R::DESCRIPTOR.count());
repeated!(Command<R: Row>, R::DESCRIPTOR.name, R::DESCRIPTOR.count());
repeated!(Block<T: Record>, T::NAME, T::COUNT);

impl<R: Row> Repeated<Register<R>> {
    /// As `at`, for [`set!`](crate::set), which calls it in a `const` item.
    #[doc(hidden)]
    #[track_caller]
    pub const fn __checked_at(self, index: usize) -> Register<R> {
        match self.get(index) {
            Some(register) => register,
            None => past_the_end(R::DESCRIPTOR.name, index, R::DESCRIPTOR.count()).fail_build(),
        }
    }
}

impl<T> Repeated<T> {
    #[doc(hidden)]
    pub const ALL: Self = Self(PhantomData);
}

const fn past_the_end(name: &str, index: usize, count: u16) -> Message {
    Message::new()
        .text("index ")
        .quantity(Decimal::new(index as i128, 0), "is past the end of `")
        .text(name)
        .text("`, whose indices are 0 to ")
        .quantity(Decimal::new(count as i128 - 1, 0), "")
}

/// A register whose manual gives its values and its group, but not its index in that group.
///
/// The group is the high byte of the address. The index is the low byte, and need not be the number
/// in the register's code.
#[derive(Clone, Copy, Debug)]
pub struct Unplaced<T>(PhantomData<T>);

impl<T> Unplaced<T> {
    #[doc(hidden)]
    pub const ALL: Self = Self(PhantomData);
}

impl<R: Row> Unplaced<Register<R>> {
    /// The register, at an index that you know from another source. Nothing can check it.
    pub const fn at_index(self, index: u8) -> Register<R> {
        Register::repeat(index as u16)
    }

    /// The register's row as data.
    pub const fn descriptor(self) -> &'static Descriptor {
        const { &R::DESCRIPTOR }
    }
}

impl<R: Row> Unplaced<Command<R>> {
    /// The command, at an index that you know from another source. Nothing can check it.
    pub const fn at_index(self, index: u8) -> Command<R> {
        Command::repeat(index as u16)
    }
}
