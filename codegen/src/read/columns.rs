//! The tables of a spec and their columns.

use crate::cell::squash;

macro_rules! columns {
    ($($variant:ident $name:literal $since:literal: $($table:ident)*;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Column { $($variant),* }

        impl Column {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }

            /// The first format that has this column. In an earlier one, its title is a remark.
            pub fn since(self) -> u32 {
                match self { $(Self::$variant => $since),* }
            }

            fn is_in(self, table: TableKind) -> bool {
                let tables: &[_] = match self { $(Self::$variant => &[$(TableKind::$table),*]),* };
                tables.is_empty() || tables.contains(&table)
            }
        }
    };
}

// Each column's title, its first format, and its tables. One that lists none is in every table.
columns! {
    Access "access" 1: Registers;
    Active "active" 1: Registers Bits;
    Address "address" 1: Registers;
    Alone "alone" 2: Registers;
    Backup "backup" 2: Registers;
    Base "base" 1: Enums Bits Layouts;
    Bitfield "bitfield" 1: Bits;
    Bits "bits" 1: Bits;
    BitsAt "bits_at" 1: Registers;
    Block "block" 1: Registers;
    Byte "byte" 1: Structs;
    Cip "cip" 1: Registers;
    CipStep "cip_step" 1: Registers Blocks;
    Code "code" 1: Registers Exceptions;
    Confidence "confidence" 1:;
    Configuration "configuration" 2: Connections;
    Count "count" 1: Registers Blocks Structs;
    Default "default" 1: Registers Structs;
    Description "description" 1:;
    Enum "enum" 1: Enums;
    Expect "expect" 2: Registers;
    FormerNames "former_names" 1: Registers Blocks Enums Bits Structs Connections;
    Function "function" 1: Registers;
    Input "input" 1: Connections;
    InputSize "input_size" 1: Connections;
    Kind "kind" 1: Layouts;
    Max "max" 1: Registers Structs;
    Min "min" 1: Registers Structs;
    Missing "missing" 1: Registers Structs;
    Models "models" 1:;
    Name "name" 1: Registers Blocks Enums Bits Layouts Structs Connections Exceptions;
    Note "note" 1:;
    Offset "offset" 1: Registers Structs;
    Order "order" 1: Registers;
    Output "output" 1: Connections;
    OutputSize "output_size" 1: Connections;
    Parts "parts" 1: Layouts;
    Payload "payload" 1: Registers;
    Protocol "protocol" 1: Exceptions;
    RaisedFor "raised_for" 1: Exceptions;
    Retry "retry" 1: Registers;
    SameAs "same_as" 1: Registers Bits Structs;
    Scale "scale" 1: Registers Bits Structs;
    Setting "setting" 1: Device;
    Source "source" 1:;
    Step "step" 1: Registers Structs;
    Stride "stride" 1: Registers Blocks;
    Struct "struct" 1: Structs;
    Subject "subject" 1: Errata;
    Table "table" 1: Registers;
    Type "type" 1: Registers Bits Structs;
    Unit "unit" 1: Registers Bits Structs;
    Value "value" 1: Device Enums;
    Via "via" 1: Registers Structs;
}

use Column as C;

impl Column {
    /// The columns that hold a number in a row's unit.
    pub const QUANTITIES: [Self; 6] = [C::Scale, C::Offset, C::Min, C::Max, C::Step, C::Default];

    /// The column that a header names, in any case and with any punctuation.
    pub fn titled(title: &str) -> Option<Self> {
        let word = squash(title);
        Self::ALL.iter().copied().find(|column| {
            column
                .name()
                .bytes()
                .filter(|&byte| byte != b'_')
                .eq(word.bytes())
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TableKind {
    Device,
    Registers,
    Blocks,
    Enums,
    Bits,
    Layouts,
    Structs,
    Connections,
    Exceptions,
    Errata,
}

impl TableKind {
    /// Every table, after the stem of its files.
    pub const ALL: [(&str, Self); 10] = [
        ("device", Self::Device),
        ("registers", Self::Registers),
        ("blocks", Self::Blocks),
        ("enums", Self::Enums),
        ("bits", Self::Bits),
        ("layouts", Self::Layouts),
        ("structs", Self::Structs),
        ("connections", Self::Connections),
        ("exceptions", Self::Exceptions),
        ("errata", Self::Errata),
    ];

    pub fn required(self) -> &'static [Column] {
        match self {
            Self::Device => &[C::Setting, C::Value],
            Self::Registers => &[C::Name, C::Address, C::Type],
            Self::Blocks => &[C::Name],
            Self::Enums => &[C::Enum, C::Value, C::Name],
            Self::Bits => &[C::Bitfield, C::Bits, C::Name],
            Self::Layouts => &[C::Name, C::Kind, C::Parts],
            Self::Structs => &[C::Struct, C::Byte, C::Name],
            Self::Connections => &[C::Name, C::Output, C::OutputSize, C::Input, C::InputSize],
            Self::Exceptions => &[C::Code, C::Name],
            Self::Errata => &[C::Subject, C::Note],
        }
    }

    pub fn columns(self, format: u32) -> impl Iterator<Item = Column> {
        let all = Column::ALL.iter().copied();
        all.filter(move |column| column.is_in(self) && column.since() <= format)
    }

    pub fn column(self, title: &str, format: u32) -> Option<Column> {
        Column::titled(title).filter(|&titled| self.columns(format).any(|column| column == titled))
    }
}
