//! The tables of a spec and their columns.

use crate::cell::squash;

macro_rules! columns {
    ($($variant:ident $name:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Column { $($variant),* }

        impl Column {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }
        }
    };
}

columns! {
    Access "access" Active "active" Address "address" Base "base" Bitfield "bitfield" Bits "bits"
    BitsAt "bits_at" Block "block" Byte "byte" Cip "cip" CipStep "cip_step" Code "code"
    Confidence "confidence" Configuration "configuration"
    Count "count" Default "default" Description "description" Enum "enum"
    FormerNames "former_names" Function "function" Input "input" InputSize "input_size" Kind "kind"
    Max "max" Min "min" Missing "missing" Models "models" Name "name" Note "note" Offset "offset"
    Order "order" Output "output" OutputSize "output_size" Parts "parts" Payload "payload"
    Protocol "protocol" RaisedFor "raised_for" Retry "retry" SameAs "same_as" Scale "scale"
    Setting "setting" Source "source" Step "step" Stride "stride" Struct "struct" Subject "subject"
    Table "table" Type "type" Unit "unit" Value "value" Via "via"
}

use Column as C;

impl Column {
    /// The columns that hold a number in a row's unit.
    pub const QUANTITIES: [Self; 6] = [C::Scale, C::Offset, C::Min, C::Max, C::Step, C::Default];

    /// The first format that has this column. In an earlier one, its title is a remark.
    pub fn since(self) -> u32 {
        match self {
            Self::Configuration => 2,
            _ => 1,
        }
    }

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
    /// With the stems of their files.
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

    #[rustfmt::skip]
    fn optional(self) -> &'static [Column] {
        match self {
            Self::Device | Self::Errata => &[],
            Self::Registers => &[
                C::Code, C::Table, C::Access, C::Scale, C::Offset, C::Unit, C::Min,
                C::Max, C::Step, C::Default, C::Missing, C::Order, C::Cip, C::Block, C::Count,
                C::Stride, C::CipStep, C::Retry, C::Active, C::Function, C::Payload, C::SameAs,
                C::Via, C::BitsAt, C::FormerNames,
            ],
            Self::Blocks => &[C::Count, C::Stride, C::CipStep, C::FormerNames],
            Self::Enums => &[C::Base, C::FormerNames],
            Self::Bits => &[C::Base, C::FormerNames, C::Active, C::Type, C::Scale, C::Unit, C::SameAs],
            Self::Layouts => &[C::Base],
            Self::Structs => &[
                C::FormerNames, C::Type, C::Scale, C::Offset, C::Unit, C::Min, C::Max, C::Step,
                C::Default, C::Missing, C::SameAs, C::Via, C::Count,
            ],
            Self::Connections => &[C::FormerNames, C::Configuration],
            Self::Exceptions => &[C::Protocol, C::RaisedFor],
        }
    }

    pub fn columns(self, format: u32) -> impl Iterator<Item = Column> {
        const COMMON: &[Column] = &[C::Description, C::Source, C::Confidence, C::Note, C::Models];
        [self.required(), self.optional(), COMMON]
            .into_iter()
            .flatten()
            .copied()
            .filter(move |column| column.since() <= format)
    }

    pub fn column(self, title: &str, format: u32) -> Option<Column> {
        Column::titled(title).filter(|&titled| self.columns(format).any(|column| column == titled))
    }
}
