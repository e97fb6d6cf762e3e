/// How a device speaks Modbus: its functions, limits and departures from the standard. Its
/// three delays hold on EtherNet/IP too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    /// Bit *n* is set if the device serves the standard function *n*; see [`serves`](Self::serves).
    pub functions: u32,
    /// The bytes at each register address: 2 or 4.
    pub register_bytes: u8,
    /// The most registers in one read.
    pub max_read: u16,
    /// The most registers in one write.
    pub max_write: u16,
    /// The most coils or discrete inputs in one read.
    pub max_read_bits: u16,
    /// The most coils in one write.
    pub max_write_bits: u16,
    /// Whether function 15 needs an even byte count.
    pub pad_coil_bytes: bool,
    /// The silence that ends an RTU frame, in tenths of a character.
    pub frame_gap_tenths: u8,
    /// The lowest unit id on a serial line.
    pub first_unit: u8,
    /// The highest unit id on a serial line.
    pub last_unit: u8,
    /// The unit id that reaches every device on a serial line, with no reply.
    pub broadcast: Option<u8>,
    /// Whether the manual documents exception replies.
    pub exception_replies: bool,
    /// The exception codes that have a name or a meaning of their own.
    pub exceptions: &'static [ExceptionCode],
    /// What undefined addresses read as, in a read that starts on a defined one.
    pub undefined_fill: Option<u32>,
    /// Milliseconds that the device needs on a new TCP connection before a request, or 0.
    pub connect_delay_ms: u16,
    /// Milliseconds that the device needs between a reply and its next request, or 0.
    pub pause_ms: u16,
    /// Milliseconds after which a request goes again that the device was too busy for. With 0,
    /// a busy device is an error.
    pub busy_pause_ms: u16,
    #[doc(hidden)]
    pub __non_exhaustive: (),
}

impl Dialect {
    /// Modbus as the standard has it, with the eight common functions.
    pub const STANDARD: Self = Self {
        functions: 0b0111_1110 | 1 << 15 | 1 << 16,
        register_bytes: 2,
        max_read: 125,
        max_write: 123,
        max_read_bits: 2000,
        max_write_bits: 1968,
        pad_coil_bytes: false,
        frame_gap_tenths: 35,
        first_unit: 1,
        last_unit: 247,
        broadcast: Some(0),
        exception_replies: true,
        exceptions: &[],
        undefined_fill: None,
        connect_delay_ms: 0,
        pause_ms: 0,
        busy_pause_ms: 0,
        __non_exhaustive: (),
    };

    /// The longest `connect_delay`, `pause` or `busy_pause`: a minute.
    pub const LONGEST_DELAY_MS: u16 = 60_000;

    /// Whether the device serves that standard function.
    #[inline]
    pub const fn serves(&self, function: u8) -> bool {
        self.functions.unbounded_shr(function as u32) & 1 == 1
    }
}

/// An error code as a device's manual names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExceptionCode {
    /// The code, as on the wire.
    pub code: u8,
    /// The name, in snake_case.
    pub name: &'static str,
    /// The faults that the device answers with it.
    pub raised_for: &'static [Cause],
    #[doc(hidden)]
    pub __non_exhaustive: (),
}

impl ExceptionCode {
    #[doc(hidden)]
    pub const EMPTY: Self = Self {
        code: 0,
        name: "",
        raised_for: &[],
        __non_exhaustive: (),
    };

    #[doc(hidden)]
    pub const fn new(code: u8, name: &'static str, raised_for: &'static [Cause]) -> Self {
        Self {
            code,
            name,
            raised_for,
            ..Self::EMPTY
        }
    }
}

/// A fault in a request, which each device answers with an exception code of its choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The function is not served.
    Function,
    /// No such address, or it cannot be read.
    Address,
    /// A write to a read-only address.
    ReadOnly,
    /// A bad quantity, byte count or length.
    Format,
    /// A value that the register does not take.
    Range,
}
