use core::fmt;

/// Why a request was not sent. Typed constants turn the first few into compile errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Refusal {
    /// The register is write-only.
    NotReadable,
    /// The register is read-only.
    NotWritable,
    /// The register's row or the code is `unsure`, and the write did not opt in.
    Unsure,
    /// The register belongs to another device.
    OtherDevice,
    /// The register has no address in this link's protocol.
    Unreachable,
    /// The device does not serve this Modbus function.
    Function(u8),
    /// This is the code of a CIP reply, not of a service.
    Service(u8),
    /// The device cannot have this unit id on a serial line.
    Unit(u8),
    /// Only a write can be broadcast.
    BroadcastRead,
    /// The device has no broadcast, or the link is not a serial line.
    NoBroadcast,
    /// The address offset moves an address out of 0 to 65535.
    AddressOffset,
    /// The request or its reply is longer than the device or the client's buffer allows.
    TooLong,
    /// These registers take several requests, where only one can be sent.
    SeveralRequests,
    /// There is nothing to send.
    Empty,
    /// The class 1 connection is not open.
    NotOpen,
    /// The scanner is idle, so the device would not look at a PKW request.
    Idle,
    /// The class 1 connection carries no PKW channel.
    NoPkw,
    /// The value is not for the class 1 connection's output assembly.
    OtherAssembly,
    /// The exchange is over: it has ended, or another took the client.
    Finished,
    /// A write to the register acts, so `modify` could repeat a command that it has read.
    WriteActs,
    /// The value's exponent must be read first, which a broadcast, function 23 and PKW cannot do.
    NeedsExponent,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Function(function) => {
                write!(f, "the device does not serve function 0x{function:02X}")?;
                // No spec can list any other.
                if let 1..=6 | 8 | 15 | 16 | 23 = function {
                    write!(f, ": if it does, add {function} to the spec's `functions`")?;
                }
                return Ok(());
            }
            Self::Service(code) => {
                return write!(f, "0x{code:02X} is no CIP service: their codes end at 0x7F");
            }
            Self::Unit(unit) => {
                return write!(f, "the device cannot be unit {unit} on a serial line: if it can, widen the spec's `units`");
            }
            Self::NotReadable => "the register is write-only",
            Self::NotWritable => "the register is read-only",
            Self::Unsure => {
                "the manual leaves this register or code in doubt, so a write must opt in"
            }
            Self::OtherDevice => "the register belongs to another device",
            Self::Unreachable => "the register has no address in this protocol",
            Self::BroadcastRead => "a read cannot be broadcast",
            Self::NoBroadcast => "there is no broadcast for this device on this link: that takes a serial line, and a `broadcast` id in the spec",
            Self::AddressOffset => "the address offset moves an address out of 0 to 65535",
            Self::TooLong => "the request or its reply is too long for the device or the buffer",
            Self::SeveralRequests => "these registers do not fit one request",
            Self::Empty => "there is nothing to send",
            Self::NotOpen => "the I/O connection is not open",
            Self::Idle => "PKW needs run mode, and the scanner is idle",
            Self::NoPkw => "the I/O connection has no PKW channel",
            Self::OtherAssembly => "the value is not for this connection's output assembly",
            Self::WriteActs => {
                "a write to the register acts, so what is read cannot be written back"
            }
            Self::NeedsExponent => "this request cannot read the value's exponent first",
            Self::Finished => "the exchange has ended, or another took its place",
        })
    }
}

impl core::error::Error for Refusal {}
