use super::{Descriptor, Dialect, ExceptionCode, Span};

/// The fields of `regbus::map::DeviceDescriptor`, which documents them. That type cannot be in this
/// crate, since its methods give entries that a driver reads and writes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "`DeviceDescriptor` documents each field")]
pub struct DeviceFacts {
    pub name: &'static str,
    pub title: &'static str,
    pub manual: &'static str,
    pub dialect: &'static Dialect,
    pub registers: &'static [Descriptor],
    pub blocks: &'static [BlockDescriptor],
    pub readable: &'static [Span],
    pub unit: u8,
    pub tcp_unit: u8,
    pub baud: u32,
    pub data_bits: u8,
    pub parity: Parity,
    pub stop_bits: u8,
    pub max_connections: u16,
    pub connections: &'static [ConnectionDescriptor],
    pub min_rpi_ms: u32,
    pub max_rpi_ms: u32,
    pub pkw: Option<(usize, usize)>,
    pub pkw_errors: &'static [ExceptionCode],
    pub store: Option<usize>,
}

impl DeviceFacts {
    /// A device without registers, with the settings that a spec gets by default.
    pub const fn new(name: &'static str, dialect: &'static Dialect) -> Self {
        Self {
            name,
            title: name,
            manual: "",
            dialect,
            registers: &[],
            blocks: &[],
            readable: &[],
            unit: 1,
            tcp_unit: 1,
            baud: 19200,
            data_bits: 8,
            parity: Parity::Even,
            stop_bits: 1,
            max_connections: 32,
            connections: &[],
            min_rpi_ms: 1,
            max_rpi_ms: 10_000,
            pkw: None,
            pkw_errors: &[],
            store: None,
        }
    }
}

/// The parity bit of a serial line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parity {
    /// No parity bit.
    None,
    /// Even parity, which the Modbus standard makes the default.
    Even,
    /// Odd parity.
    Odd,
}

/// A group of registers that are read together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockDescriptor {
    /// The name, in snake_case.
    pub name: &'static str,
    /// Earlier names, which a search by name still finds.
    pub former_names: &'static [&'static str],
    /// A description in one line.
    pub description: &'static str,
    /// How many records there are, if the block repeats.
    pub count: Option<u16>,
    /// Each field's name, and its index in the device's `registers`.
    pub fields: &'static [(&'static str, usize)],
    #[doc(hidden)]
    pub __non_exhaustive: (),
}

impl BlockDescriptor {
    #[doc(hidden)]
    pub const EMPTY: Self = Self {
        name: "",
        former_names: &[],
        description: "",
        count: None,
        fields: &[],
        __non_exhaustive: (),
    };

    #[doc(hidden)]
    pub const fn new(name: &'static str, fields: &'static [(&'static str, usize)]) -> Self {
        Self {
            name,
            fields,
            ..Self::EMPTY
        }
    }
}

/// An EtherNet/IP class 1 connection: a pair of assemblies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ConnectionDescriptor {
    /// The name, in snake_case.
    pub name: &'static str,
    /// What the scanner sends, as an index into the device's `registers`.
    pub output: usize,
    /// What the device sends, as an index into the device's `registers`.
    pub input: usize,
    /// The instance of its configuration assembly, if the spec gives one.
    pub configuration: Option<u16>,
    #[doc(hidden)]
    pub __non_exhaustive: (),
}

impl ConnectionDescriptor {
    #[doc(hidden)]
    pub const EMPTY: Self = Self {
        name: "",
        output: 0,
        input: 0,
        configuration: None,
        __non_exhaustive: (),
    };

    #[doc(hidden)]
    pub const fn new(name: &'static str, output: usize, input: usize) -> Self {
        Self {
            name,
            output,
            input,
            ..Self::EMPTY
        }
    }
}
