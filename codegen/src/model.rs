//! A checked spec as plain data: what reading gives, and what lowering, emitting and `diff` take.
//! It holds more than descriptors do: every type's documentation, and the errata.
//!
//! Names are snake_case, and `names` turns them into Rust identifiers. A decimal has no trailing zero
//! after its point, and at most 18 decimals. Aliases form no cycle.

#![allow(missing_docs)]

use regbus_schema::map::DeviceFacts;
pub use regbus_schema::map::{
    Access, Alias, Backup, BitPattern, Cause, CipPath, Confidence, Dialect, FieldCoding,
    LayoutKind, Missing, Order, Parity, Part, Repeat, Scalar, Span, Table, Word,
};
pub use regbus_schema::value::Decimal;

/// One model of a spec, with the rows of other models left out.
#[derive(Clone, Debug, PartialEq)]
pub struct Device {
    pub name: String,
    /// The product's name, or else `name`.
    pub title: String,
    pub manual: String,
    pub settings: Settings,
    /// In the order of the files, with the registers that `bits_at` makes after their word.
    pub registers: Vec<Register>,
    /// What one standard read may cover, so no row that is `alone`: sorted, and merged where spans touch.
    pub readable: Vec<Span>,
    pub blocks: Vec<Block>,
    pub enums: Vec<Enum>,
    pub bitfields: Vec<Bitfield>,
    pub layouts: Vec<Layout>,
    pub structs: Vec<Struct>,
    pub connections: Vec<Connection>,
    pub exceptions: Vec<Exception>,
    /// `errata.csv`, then every row of any table that is not `printed`.
    pub errata: Vec<Erratum>,
}

/// `device.csv`, with defaults filled in.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// Its `exceptions` are empty here, and in `Device::exceptions` with their documentation.
    pub dialect: Dialect,
    pub unit: u8,
    pub tcp_unit: u8,
    pub baud: u32,
    pub data_bits: u8,
    pub parity: Parity,
    pub stop_bits: u8,
    pub max_connections: u16,
    pub min_rpi_ms: u32,
    pub max_rpi_ms: u32,
    /// The request and the response, as indices into `Device::registers`.
    pub pkw: Option<(usize, usize)>,
    /// The command that makes written settings last, as an index into `Device::registers`.
    pub store: Option<usize>,
}

/// The columns that every named row has.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct About {
    pub name: String,
    pub former_names: Vec<String>,
    pub description: String,
    pub source: String,
    pub confidence: Confidence,
    pub note: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Register {
    pub about: About,
    pub code: Option<String>,
    pub access: Access,
    pub encoding: Encoding,
    /// The addresses of the first repeat. `None` for a CIP-only attribute and for a bare command.
    pub span: Option<Span>,
    /// The addresses in the middle of `span` that belong to other rows.
    pub gap: u8,
    /// The address was written `0x05??`: `span` holds the low byte 0.
    pub needs_index: bool,
    pub order: Order,
    pub cip: Option<CipPath>,
    /// The row's own repeats, or its block's.
    pub repeat: Option<Repeat>,
    pub retry: bool,
    /// The values of `retry` = `only`, with which `retry` is `false`.
    pub retry_only: Vec<Retried>,
    /// The value that the row holds on the right device.
    pub expect: Option<Preset>,
    pub backup: Backup,
    pub alone: bool,
    /// The `function` cell if it is 6 or 16.
    pub write_function: Option<u8>,
    /// The `function` cell if it is a vendor's.
    pub function: Option<u8>,
    pub payload: Option<u32>,
    pub alias: Option<Alias>,
    pub bits_at: Option<Span>,
    /// The `metering` of `registers-metering.csv`, by which documentation groups the rows.
    pub topic: Option<String>,
}

/// Values that may be sent again.
#[derive(Clone, Debug, PartialEq)]
pub struct Retried {
    /// The values for people: `stop`, `0 Hz`.
    pub text: String,
    pub pattern: BitPattern,
}

/// What a value's raw form means.
#[derive(Clone, Debug, PartialEq)]
pub struct Encoding {
    /// The type as the spec names it, normalised: `u16`, `ascii[10]`, `alarm_code[10]`.
    pub type_name: String,
    pub kind: Kind,
    /// The element: an enum's, bit field's or layout's base; `U8` for text, bytes and structs.
    pub scalar: Scalar,
    /// The `N` of an array type. Not set for text, bytes and layouts.
    pub array: Option<u16>,
    /// Bytes in the raw form, at most: 0 for a command, N + 1 for `short_string[N]`.
    pub size: u16,
    /// With the decimals of the finer one, the scale and the offset both fit an `i64`.
    pub scale: Decimal,
    pub offset: Decimal,
    /// Only for one integer in a row of `registers.csv`, whose scale is then 1 and whose offset 0.
    pub exponent: Option<Exponent>,
    pub unit: String,
    /// For integers these lie on the grid of scale and offset, and within the type.
    pub min: Option<Decimal>,
    pub max: Option<Decimal>,
    pub step: Option<Decimal>,
    pub default: Option<Preset>,
    /// Only for numbers, enums, bit fields and dates. In an array, it applies to each element.
    pub missing: Option<Missing>,
    pub active_low: bool,
}

/// A `scale` of `10^row`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exponent {
    /// An index into `Device::registers`.
    pub row: usize,
    /// One read can bring both rows for the repeats from the first index on, up to the second.
    pub joined: (u16, u16),
}

/// Indices are into the device's list of that kind of type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// `bool`, an integer or a float.
    Number,
    Enum(usize),
    Bitfield(usize),
    Layout(usize),
    Struct(usize),
    Ascii,
    ShortString,
    String,
    Bytes,
    Command,
    WideAscii,
    UnixTime,
}

/// A default value.
#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    /// The value for people, without the unit: `10`, `forward`, `0x0D3F`.
    pub text: String,
    /// The raw form, of `Encoding::size` bytes unless its length varies. After `each`, the raw
    /// forms of all repeats follow one another.
    pub raw: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub about: About,
    pub repeat: Option<Repeat>,
    /// There is at least one field: the field's name, and an index into `Device::registers`.
    pub fields: Vec<(String, usize)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Enum {
    pub name: String,
    pub base: Scalar,
    pub variants: Vec<Variant>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variant {
    pub about: About,
    pub value: i64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Bitfield {
    pub name: String,
    pub base: Scalar,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub about: About,
    pub shift: u8,
    pub width: u8,
    pub active_low: bool,
    /// An index into `Device::enums`. Its codes fit `width`, and its base is unsigned or `bool`
    /// and at least as wide.
    pub enumeration: Option<usize>,
    pub coding: FieldCoding,
    /// The scale is 10 to the minus this.
    pub decimals: u8,
    pub unit: String,
    pub alias: Option<Alias>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub about: About,
    pub kind: LayoutKind,
    pub base: Scalar,
    /// The parts, with their widths in bits. None crosses from one integer to the next.
    pub parts: Vec<(Part, u8)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Struct {
    pub name: String,
    /// The fields, without the reserved bytes. There is at least one.
    pub members: Vec<Member>,
    pub size: u16,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    pub about: About,
    pub byte: u16,
    pub encoding: Encoding,
    pub alias: Option<Alias>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Connection {
    pub about: About,
    /// Indices into `Device::registers`.
    pub output: usize,
    pub input: usize,
    pub configuration: Option<u16>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Exception {
    pub about: About,
    pub code: u8,
    pub is_pkw: bool,
    pub raised_for: Vec<Cause>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Erratum {
    /// A row's name with its code, `type.name` for a part of a type, or free text.
    pub subject: String,
    pub source: String,
    pub confidence: Confidence,
    pub note: String,
}

impl Register {
    pub(crate) fn is_on_modbus(&self) -> bool {
        self.span.is_some() || self.function.is_some()
    }
}

impl Settings {
    /// Standard Modbus.
    pub(crate) fn standard() -> Self {
        let device = DeviceFacts::new("", &Dialect::STANDARD);
        Self {
            dialect: Dialect::STANDARD,
            unit: device.unit,
            tcp_unit: device.tcp_unit,
            baud: device.baud,
            data_bits: device.data_bits,
            parity: device.parity,
            stop_bits: device.stop_bits,
            max_connections: device.max_connections,
            min_rpi_ms: device.min_rpi_ms,
            max_rpi_ms: device.max_rpi_ms,
            pkw: device.pkw,
            store: device.store,
        }
    }
}

impl Device {
    /// Whether one standard read may cover all of those addresses.
    pub(crate) fn is_readable(&self, span: Span) -> bool {
        let next =
            (self.readable).partition_point(|run| (run.table, run.last) < (span.table, span.last));
        self.readable
            .get(next)
            .is_some_and(|run| run.contains(span))
    }
}

impl Bitfield {
    /// The word in which no field is active.
    pub(crate) fn idle(&self) -> u64 {
        let inverted = self.fields.iter().filter(|field| field.active_low);
        inverted.fold(0, |bits, field| bits | 1 << field.shift)
    }
}
