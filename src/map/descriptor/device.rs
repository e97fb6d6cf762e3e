use super::{Descriptor, Dialect, ExceptionCode, Span};

/// Everything that a spec says about one device.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DeviceDescriptor {
    /// In snake_case, like its module.
    pub name: &'static str,
    /// The product's name.
    pub title: &'static str,
    /// The document that the spec follows.
    pub manual: &'static str,
    /// How it speaks Modbus.
    pub dialect: &'static Dialect,
    /// Its rows, in the spec's order.
    pub registers: &'static [Descriptor],
    /// The groups that are read together.
    pub blocks: &'static [BlockDescriptor],
    /// All that a standard function may read, reserved addresses included. Sorted; no two touch.
    pub readable: &'static [Span],
    /// The factory's unit id on a serial line.
    pub unit: u8,
    /// The factory's unit id on Modbus TCP.
    pub tcp_unit: u8,
    /// The factory's baud rate.
    pub baud: u32,
    /// The factory's parity.
    pub parity: Parity,
    /// The factory's stop bits: 1 or 2.
    pub stop_bits: u8,
    /// TCP connections that it holds at once.
    pub max_connections: u16,
    /// Its EtherNet/IP class 1 connections.
    pub connections: &'static [ConnectionDescriptor],
    /// The shortest class 1 packet interval, in milliseconds.
    pub min_rpi_ms: u32,
    /// The longest class 1 packet interval, in milliseconds.
    pub max_rpi_ms: u32,
    /// The request and the response of its PKW channel, as indices into `registers`.
    pub pkw: Option<(usize, usize)>,
    /// The error codes of its PKW channel.
    pub pkw_errors: &'static [ExceptionCode],
}

impl DeviceDescriptor {
    #[doc(hidden)]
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
            parity: Parity::Even,
            stop_bits: 1,
            max_connections: 32,
            connections: &[],
            min_rpi_ms: 1,
            max_rpi_ms: 10_000,
            pkw: None,
            pkw_errors: &[],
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
#[non_exhaustive]
pub struct BlockDescriptor {
    /// In snake_case.
    pub name: &'static str,
    /// Earlier names, which still find it.
    pub former_names: &'static [&'static str],
    /// One line about it.
    pub description: &'static str,
    /// How many records there are, if it repeats.
    pub count: Option<u16>,
    /// Each field's name, and its index in the device's `registers`.
    pub fields: &'static [(&'static str, usize)],
}

impl BlockDescriptor {
    #[doc(hidden)]
    pub const fn new(name: &'static str, fields: &'static [(&'static str, usize)]) -> Self {
        Self {
            name,
            former_names: &[],
            description: "",
            count: None,
            fields,
        }
    }
}

/// An EtherNet/IP class 1 connection: a pair of assemblies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConnectionDescriptor {
    /// In snake_case.
    pub name: &'static str,
    /// What the scanner sends, as an index into the device's `registers`.
    pub output: usize,
    /// What the device sends, as an index into the device's `registers`.
    pub input: usize,
    /// The instance of its configuration assembly, if the spec gives one.
    pub configuration: Option<u16>,
}

impl ConnectionDescriptor {
    #[doc(hidden)]
    pub const fn new(name: &'static str, output: usize, input: usize) -> Self {
        Self {
            name,
            output,
            input,
            configuration: None,
        }
    }
}
