//! Parses the PDU of a request, for whatever receives one: a server, or a listener on a line.

use super::{MAX_PDU, function::*};
use crate::map::{Cause, Descriptor, Dialect, Span, Table, bytes::bit};

/// What a request with a standard function asks for. Its addresses are those on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RequestPdu<'a> {
    /// Functions 1 to 4.
    Read(Span),
    /// Functions 5, 6, 15 and 16.
    Write(Written<'a>),
    /// Function 23, whose write comes before its read.
    WriteRead(Written<'a>, Span),
    /// Function 8 with sub-function 0, whose reply is the request.
    Echo,
    /// Function 43, with all that follows its code.
    Encapsulated(&'a [u8]),
}

/// The addresses that a request writes, and what it writes to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Written<'a> {
    /// The addresses.
    pub span: Span,
    /// The bytes of each register; or for coils, eight to a byte from its lowest bit on.
    pub data: &'a [u8],
}

/// What follows a vendor's function code in a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VendorForm {
    has_address: bool,
    has_payload: bool,
}

/// What a request with a vendor's function holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VendorPdu<'a> {
    /// The address on the wire, unless the function is a bare command.
    pub address: Option<u16>,
    /// The bytes of one register, or none.
    pub payload: &'a [u8],
}

impl<'a> RequestPdu<'a> {
    /// Returns the length of the PDU that starts so, or `None` if its function does not tell.
    ///
    /// While the bytes that tell are still to come, this is the least length that the PDU can have,
    /// which is more than `start` has. `vendor` is the function's form, if it is a vendor's.
    #[inline(always)]
    pub fn announced_len(
        start: &[u8],
        dialect: &Dialect,
        vendor: Option<VendorForm>,
    ) -> Option<usize> {
        let Some(&function) = start.first() else {
            return Some(1);
        };
        let count_at = match (vendor, function) {
            (Some(form), _) => return Some(form.pdu_len(dialect)),
            (_, READ_COILS..=WRITE_COIL | DIAGNOSTICS) => return Some(5),
            (_, WRITE_REGISTER) => return Some(3 + usize::from(dialect.register_bytes)),
            (_, ENCAPSULATED) => {
                return matches!(start.get(1), None | Some(&READ_IDENTIFICATION)).then_some(4);
            }
            (_, WRITE_COILS | WRITE_REGISTERS) => 5,
            (_, WRITE_READ_REGISTERS) => 9,
            _ => return None,
        };
        Some(count_at + 1 + start.get(count_at).map_or(0, |count| usize::from(*count)))
    }

    /// Parses a whole PDU, and checks it against the dialect in the standard's order: the function,
    /// then the form and the quantity, then that the addresses end by 65535.
    // The dialect of a generated device is a constant, so the functions that it lacks fold away.
    #[inline(always)]
    pub fn parse(pdu: &'a [u8], dialect: &Dialect) -> Result<Self, Cause> {
        let (&function, data) = pdu.split_first().ok_or(Cause::Format)?;
        if !dialect.serves(function) && function != ENCAPSULATED {
            return Err(Cause::Function);
        } else if pdu.len() > MAX_PDU {
            return Err(Cause::Format);
        }
        let is = |code| dialect.serves(code) && function == code;
        match function {
            READ_COILS..=WRITE_REGISTER | WRITE_COILS | WRITE_REGISTERS => {
                let access = parse_access(function, data, dialect)?;
                Ok(match function {
                    ..=READ_INPUT_REGISTERS => Self::Read(access.span),
                    _ => Self::Write(access),
                })
            }
            _ if is(WRITE_READ_REGISTERS) => {
                let (first, second) = data.split_at_checked(4).ok_or(Cause::Format)?;
                let written = parse_access(WRITE_REGISTERS, second, dialect);
                match parse_access(READ_HOLDING_REGISTERS, first, dialect) {
                    Err(Cause::Format) => Err(Cause::Format),
                    read => Ok(Self::WriteRead(written?, read?.span)),
                }
            }
            _ if is(DIAGNOSTICS) => match data {
                [0, 0, ..] => Ok(Self::Echo),
                [_, _, ..] => Err(Cause::Function),
                _ => Err(Cause::Format),
            },
            ENCAPSULATED => Ok(Self::Encapsulated(data)),
            _ => Err(Cause::Function),
        }
    }
}

impl Written<'_> {
    /// Returns the coil that is written `index` addresses after the first.
    #[inline]
    pub fn bit(&self, index: usize) -> bool {
        bit(self.data, index)
    }
}

impl VendorForm {
    /// The form of the requests for a row that has a vendor's function.
    pub const fn of(row: &Descriptor) -> Self {
        Self {
            has_address: row.span.is_some(),
            has_payload: !row.omits_payload,
        }
    }

    /// The form of that function, if one of a device's rows has it as a vendor's.
    pub fn find(rows: &[Descriptor], function: u8) -> Option<Self> {
        let mut rows = rows.iter();
        rows.find(|row| row.function == Some(function))
            .map(Self::of)
    }

    /// Parses a whole PDU that has this form.
    pub fn parse<'a>(self, pdu: &'a [u8], dialect: &Dialect) -> Result<VendorPdu<'a>, Cause> {
        let (address, payload) = match *pdu {
            _ if pdu.len() != self.pdu_len(dialect) => return Err(Cause::Format),
            [_, high, low, ref payload @ ..] if self.has_address => {
                (Some(u16::from_be_bytes([high, low])), payload)
            }
            _ => (None, pdu.get(1..).unwrap_or_default()),
        };
        Ok(VendorPdu { address, payload })
    }

    fn pdu_len(self, dialect: &Dialect) -> usize {
        let register = usize::from(dialect.register_bytes);
        1 + 2 * usize::from(self.has_address) + register * usize::from(self.has_payload)
    }
}

impl VendorPdu<'_> {
    /// Whether the request carries a row's `payload`.
    pub fn carries(&self, payload: u32) -> bool {
        payload.to_be_bytes().ends_with(self.payload)
    }

    /// Picks the row that is meant among those with the request's function. `key` gives a row's
    /// address and payload.
    pub(crate) fn choose<R>(
        &self,
        rows: impl Iterator<Item = R>,
        key: impl Fn(&R) -> (Option<u16>, u32),
    ) -> Result<R, Cause> {
        let mut cause = Cause::Address;
        for row in rows.filter(|row| key(row).0 == self.address) {
            if self.carries(key(&row).1) {
                return Ok(row);
            }
            cause = Cause::Range;
        }
        Err(cause)
    }
}

/// Parses what follows the code of a function that reads or writes one run of addresses. A read has
/// no data.
#[inline(always)]
fn parse_access<'a>(function: u8, data: &'a [u8], dialect: &Dialect) -> Result<Written<'a>, Cause> {
    let (&address, rest) = data.split_first_chunk().ok_or(Cause::Format)?;
    let (&quantity, after) = rest.split_first_chunk().ok_or(Cause::Format)?;
    let table = match function {
        READ_COILS | WRITE_COIL | WRITE_COILS => Table::Coil,
        READ_DISCRETE_INPUTS => Table::Discrete,
        READ_INPUT_REGISTERS => Table::Input,
        _ => Table::Holding,
    };
    let limit = |bits, registers| if table.holds_bits() { bits } else { registers };
    let (mut count, width) = (
        u16::from_be_bytes(quantity),
        usize::from(dialect.register_bytes),
    );
    let (data, len, most) = match function {
        ..=READ_INPUT_REGISTERS => (after, 0, limit(dialect.max_read_bits, dialect.max_read)),
        // The lowest bit of the first byte is the coil.
        WRITE_COIL if !matches!(count, 0 | 0xFF00) => return Err(Cause::Format),
        WRITE_COIL | WRITE_REGISTER => {
            count = 1;
            (rest, if table.holds_bits() { 2 } else { width }, 1)
        }
        _ => {
            let len = match (table.holds_bits(), usize::from(count)) {
                (true, count) if dialect.pad_coil_bytes => count.div_ceil(16) * 2,
                (true, count) => count.div_ceil(8),
                (false, count) => count * width,
            };
            match after {
                [announced, data @ ..] if usize::from(*announced) == len => {
                    (data, len, limit(dialect.max_write_bits, dialect.max_write))
                }
                _ => return Err(Cause::Format),
            }
        }
    };
    if data.len() != len || count == 0 || count > most {
        return Err(Cause::Format);
    }
    let first = u16::from_be_bytes(address);
    let last = first.checked_add(count - 1).ok_or(Cause::Address)?;
    let span = Span::new(table, first, last);
    Ok(Written { span, data })
}
