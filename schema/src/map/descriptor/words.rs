//! How a spec spells the words of its cells.

use core::{fmt, str::FromStr};

use super::{
    Access, Alias, Backup, Cause, Confidence, Kind, LayoutKind, Missing, Order, Parity, Part, Table,
};
use crate::value::ValueError;

/// An enum that generated code can name.
pub trait RustName {
    /// The enum's name.
    const TYPE: &'static str;

    /// The variant's name.
    fn variant(&self) -> &'static str;
}

/// An enum whose variants are the words that a cell can hold.
pub trait Word: RustName + Copy + 'static {
    /// Each variant after its spellings, which are separated by spaces. The proper one is first.
    const SPELLINGS: &'static [(&'static str, Self)];

    /// The proper spelling in a spec.
    fn word(self) -> &'static str;
}

macro_rules! rust_names {
    ($name:ident: $($variant:ident)*) => {
        impl super::RustName for $name {
            const TYPE: &'static str = stringify!($name);

            fn variant(&self) -> &'static str {
                match self { $(Self::$variant { .. } => stringify!($variant),)* }
            }
        }
    };
}

macro_rules! words {
    ($name:ident: $($variant:ident $word:literal $($other:literal)*,)*) => {
        super::words::rust_names!($name: $($variant)*);

        impl super::Word for $name {
            const SPELLINGS: &'static [(&'static str, Self)] =
                &[$((concat!($word $(, " ", $other)*), Self::$variant)),*];

            fn word(self) -> &'static str {
                match self { $(Self::$variant => $word,)* }
            }
        }
    };
}
pub(super) use {rust_names, words};

rust_names!(Alias: Same Bit Via);
rust_names!(Kind: Number Enum Bitfield Layout Struct Ascii ShortString String Bytes Command WideAscii UnixTime);
rust_names!(Missing: Pattern Always Ranges Invalid);
rust_names!(Part: Year Month Day Hour Minute Second Millisecond Major Minor Patch Octet Fixed);

words! { Access:
    ReadOnly "r" "ro" "read" "read_only",
    WriteOnly "w" "wo" "write" "write_only",
    ReadWrite "rw" "read_write",
}
words! { Table:
    Holding "holding" "holding_register" "holding_registers",
    Input "input" "input_register" "input_registers",
    Coil "coil" "coils",
    Discrete "discrete" "discrete_input" "discrete_inputs",
}
words! { Cause:
    Function "function", Address "address", ReadOnly "read_only", Format "format", Range "range",
}
words! { Backup: Yes "yes" "y" "true", Link "link", Last "last", No "no" "n" "false", }
words! { Confidence: Printed "printed", Corrected "corrected", Unsure "unsure", }
words! { LayoutKind: DateTime "datetime", Version "version", Ipv4 "ipv4", Time "time", }
words! { Order: Abcd "ABCD", Cdab "CDAB", Badc "BADC", Dcba "DCBA", }
words! { Parity: None "none" "n", Even "even" "e", Odd "odd" "o", }

macro_rules! display {
    ($($name:ident)*) => {$(
        /// Prints the word that a spec uses.
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.word())
            }
        }
    )*};
}

display!(Access Backup Confidence Order Table);

impl FromStr for Order {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let mut orders = Self::SPELLINGS.iter();
        let found = orders.find(|(word, _)| word.eq_ignore_ascii_case(text));
        found.map(|(_, order)| *order).ok_or(ValueError::Syntax {
            expected: "ABCD, CDAB, BADC or DCBA",
        })
    }
}
