//! From a request's PDU, through a device's registers, to the PDU of its reply.

use crate::{
    map::{Cause, Dialect, Span, bytes::copy},
    modbus::{
        function::*,
        request_pdu::{RequestPdu, VendorForm, VendorPdu, Written},
    },
};

/// The exception for a unit id that no device has: "gateway target device failed to respond".
pub(crate) const NO_SUCH_UNIT: u8 = 0x0B;

/// The reply to functions 15 and 16 repeats the function, the address and the quantity.
const CONFIRMATION: usize = 5;

/// One device's values, as the requests of a client reach them.
pub(crate) trait Registers {
    type Error: From<Cause>;

    fn dialect(&self) -> &'static Dialect;

    /// Returns the form of that function, if it is a vendor's.
    fn vendor_form(&self, function: u8) -> Option<VendorForm>;

    /// Fills `data`, which has the right length, as the reply to a read has it.
    fn read(&mut self, span: Span, data: &mut [u8]) -> Result<(), Self::Error>;

    /// Carries out all of a write or none of it. If a read follows in the same request, and the spec
    /// rules that out, it is none.
    fn write(
        &mut self,
        function: u8,
        written: Written<'_>,
        following_read: Option<Span>,
    ) -> Result<(), Self::Error>;

    /// Returns what a client is told when a read fails after the write of the same request.
    #[inline(always)]
    fn after_write(error: Self::Error) -> Self::Error {
        error
    }

    /// Carries out a vendor's function. One that reads puts its value at the start of `data`.
    fn vendor(
        &mut self,
        function: u8,
        request: VendorPdu<'_>,
        data: &mut [u8],
    ) -> Result<VendorReply, Self::Error>;

    /// Writes the whole reply to function 43 with that data, and returns its length.
    fn identify(&self, data: &[u8], reply: &mut [u8]) -> Result<usize, Cause>;
}

/// What the reply to a vendor's function holds.
pub(crate) enum VendorReply {
    /// The request again.
    Echo,
    /// A byte count, and a value of that many bytes.
    Value(usize),
}

/// Carries out a request, writes the PDU of its reply, and returns the length of that. `reply` has
/// room for any PDU.
#[inline(always)]
pub(crate) fn answer<R: Registers>(
    registers: &mut R,
    pdu: &[u8],
    reply: &mut [u8],
) -> Result<usize, R::Error> {
    let (dialect, &function) = (registers.dialect(), pdu.first().ok_or(Cause::Format)?);
    let echoed = if let Some(form) = registers.vendor_form(function) {
        let (head, data) = reply.split_first_chunk_mut().ok_or(Cause::Format)?;
        match registers.vendor(function, form.parse(pdu, dialect)?, data)? {
            VendorReply::Echo => pdu,
            VendorReply::Value(len) => return Ok(counted(function, len, head)),
        }
    } else {
        match RequestPdu::parse(pdu, dialect)? {
            RequestPdu::Read(span) => return read(registers, function, span, reply),
            RequestPdu::Write(written) => {
                registers.write(function, written, None)?;
                match function {
                    WRITE_COILS | WRITE_REGISTERS => pdu.get(..CONFIRMATION).unwrap_or(pdu),
                    _ => pdu,
                }
            }
            RequestPdu::WriteRead(written, span) => {
                registers.write(function, written, Some(span))?;
                return read(registers, function, span, reply).map_err(R::after_write);
            }
            RequestPdu::Echo => pdu,
            RequestPdu::Encapsulated(data) => return Ok(registers.identify(data, reply)?),
        }
    };
    copy(echoed, reply);
    Ok(echoed.len())
}

#[inline(always)]
fn read<R: Registers>(
    registers: &mut R,
    function: u8,
    span: Span,
    reply: &mut [u8],
) -> Result<usize, R::Error> {
    let len = match span.table.holds_bits() {
        true => span.count().div_ceil(8),
        false => span.count() * usize::from(registers.dialect().register_bytes),
    };
    let (head, data) = reply.split_first_chunk_mut().ok_or(Cause::Format)?;
    let data = data.get_mut(..len).ok_or(Cause::Format)?;
    // The bits that fill the last byte are zero.
    if let Some(last) = data.last_mut() {
        *last = 0;
    }
    registers.read(span, data)?;
    Ok(counted(function, len, head))
}

/// Starts a reply that has `len` bytes of data, and returns its whole length.
#[inline(always)]
const fn counted(function: u8, len: usize, head: &mut [u8; 2]) -> usize {
    *head = [function, len as u8];
    head.len() + len
}

/// Whether a device carries out a broadcast with that function. It ignores those that only ask.
#[inline]
pub(crate) const fn is_broadcastable(function: u8) -> bool {
    !matches!(
        function,
        READ_COILS..=READ_INPUT_REGISTERS | DIAGNOSTICS | WRITE_READ_REGISTERS | ENCAPSULATED
    )
}
