//! A whole device as data.

use regbus_schema::map::DeviceFacts;

use super::{
    BlockDescriptor, ConnectionDescriptor, Descriptor, Dialect, ExceptionCode, Parity, Span,
};

/// Everything that a spec says about one device.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DeviceDescriptor {
    /// The device's name, in snake_case like its module.
    pub name: &'static str,
    /// The product's name.
    pub title: &'static str,
    /// The document that the spec follows.
    pub manual: &'static str,
    /// How the device speaks Modbus.
    pub dialect: &'static Dialect,
    /// The device's rows, in the spec's order.
    pub registers: &'static [Descriptor],
    /// The groups that are read together.
    pub blocks: &'static [BlockDescriptor],
    /// The addresses that a standard function may read, reserved ones included, less those of rows
    /// that are read [`alone`](Descriptor::alone). They are sorted, and no two spans touch.
    pub readable: &'static [Span],
    /// The factory's unit id on a serial line.
    pub unit: u8,
    /// The factory's unit id on Modbus TCP.
    pub tcp_unit: u8,
    /// The factory's baud rate.
    pub baud: u32,
    /// The factory's data bits: 8, or 7 for Modbus ASCII.
    pub data_bits: u8,
    /// The factory's parity.
    pub parity: Parity,
    /// The factory's stop bits: 1 or 2.
    pub stop_bits: u8,
    /// How many TCP connections the device holds at once.
    pub max_connections: u16,
    /// The device's EtherNet/IP class 1 connections.
    pub connections: &'static [ConnectionDescriptor],
    /// The shortest class 1 packet interval, in milliseconds.
    pub min_rpi_ms: u32,
    /// The longest class 1 packet interval, in milliseconds.
    pub max_rpi_ms: u32,
    /// The request and the response of the PKW channel, as indices into `registers`.
    pub pkw: Option<(usize, usize)>,
    /// The error codes of the device's PKW channel.
    pub pkw_errors: &'static [ExceptionCode],
    /// The command that makes written settings survive a power-off, as an index into `registers`.
    pub store: Option<usize>,
    #[doc(hidden)]
    pub __non_exhaustive: (),
}

impl DeviceDescriptor {
    /// A device of which nothing is known: it has no rows, and the standard's dialect and settings.
    pub const UNKNOWN: &'static Self = &Self::new("unknown", &Dialect::STANDARD);

    #[doc(hidden)]
    pub const EMPTY: Self = Self::new("", &Dialect::STANDARD);

    #[doc(hidden)]
    pub const fn new(name: &'static str, dialect: &'static Dialect) -> Self {
        Self::of(DeviceFacts::new(name, dialect))
    }

    const fn of(facts: DeviceFacts) -> Self {
        // Each field is named on both sides, so that neither struct can gain one alone.
        macro_rules! copy {
            ($($field:ident)*) => {{
                let DeviceFacts { $($field),* } = facts;
                Self { $($field,)* __non_exhaustive: () }
            }};
        }
        copy! {
            name title manual dialect registers blocks readable unit tcp_unit baud data_bits parity
            stop_bits max_connections connections min_rpi_ms max_rpi_ms pkw pkw_errors store
        }
    }
}

/// Makes a device of a spec that `regbus-codegen` has read at run time.
#[doc(hidden)]
impl From<DeviceFacts> for DeviceDescriptor {
    fn from(facts: DeviceFacts) -> Self {
        Self::of(facts)
    }
}
