//! Typed operations for a firmware that already has a stack on the `modbus-core` crate.

use modbus_core::{FunctionCode, Response, ResponsePdu};

use super::{MAX_PDU, Request, envelope::bad_reply, function::*};
use crate::{
    exchange::{Error, Operation, Symptom},
    map::{Modbus, Refusal},
};

/// With the feature `modbus-core`. Timeouts, retries and the check of the frame are then your
/// stack's, so ask [`is_repeatable`](Self::is_repeatable) before you send a request again.
impl<O: Operation<Modbus>> Request<O> {
    /// Returns the request as `modbus-core` has it.
    ///
    /// A request that its variants cannot hold byte for byte is a `Custom` one: a vendor's function,
    /// function 8, a write to four-byte registers, or padded coils.
    pub fn to_modbus_core(&self) -> Result<modbus_core::Request<'_>, Error> {
        let pdu = self.pdu();
        let (function, data) = pdu.split_first().ok_or(Refusal::Finished)?;
        let standard = is_standard(pdu).then(|| modbus_core::Request::try_from(pdu).ok());
        let custom = modbus_core::Request::Custom(FunctionCode::Custom(*function), data);
        Ok(standard.flatten().unwrap_or(custom))
    }

    /// As [`advance`](Self::advance), for a reply that `modbus-core` has decoded.
    ///
    /// An exception whose code it does not know, and so takes for a `Custom` reply, is an exception
    /// here. It drops the value from the reply to function 5, so only the address of that is checked.
    pub fn advance_modbus_core(&mut self, reply: ResponsePdu<'_>) -> Result<bool, Error> {
        let mut pdu = [0; MAX_PDU];
        let len = encode(reply, self.pdu(), &mut pdu).ok_or(bad_reply(Symptom::WrongShape))?;
        self.advance_pdu(pdu.get(..len).unwrap_or_default())
    }

    /// As [`decode`](Self::decode), for a reply that `modbus-core` has decoded.
    pub fn decode_modbus_core(mut self, reply: ResponsePdu<'_>) -> Result<O::Output, Error> {
        self.advance_modbus_core(reply)?;
        self.finish()
    }
}

/// Whether the PDU has the lengths that the standard gives its function.
fn is_standard(pdu: &[u8]) -> bool {
    let (bytes, count, data) = match *pdu {
        [READ_COILS..=WRITE_REGISTER, _, _, _, _] => return true,
        [WRITE_COILS, _, _, high, low, count, ref data @ ..] => {
            (u16::from_be_bytes([high, low]).div_ceil(8), count, data)
        }
        [WRITE_REGISTERS, _, _, 0, quantity, count, ref data @ ..]
        | [
            WRITE_READ_REGISTERS,
            _,
            _,
            _,
            _,
            _,
            _,
            0,
            quantity,
            count,
            ref data @ ..,
        ] => (2 * u16::from(quantity), count, data),
        _ => return false,
    };
    bytes == u16::from(count) && data.len() == usize::from(count)
}

/// Writes the reply's PDU, and returns its length. The crate's own encoder panics on some replies.
fn encode(reply: ResponsePdu<'_>, request: &[u8], pdu: &mut [u8]) -> Option<usize> {
    let mut len = 0;
    let mut push = |bytes: &[u8]| {
        pdu.get_mut(len..len + bytes.len())?.copy_from_slice(bytes);
        len += bytes.len();
        Some(())
    };
    let response = match reply.0 {
        Ok(response) => response,
        Err(refusal) => {
            push(&[
                refusal.function.value() | EXCEPTION,
                refusal.exception as u8,
            ])?;
            return Some(len);
        }
    };
    push(&[FunctionCode::from(response).value()])?;
    match response {
        Response::ReadCoils(coils) | Response::ReadDiscreteInputs(coils) => {
            push(&[coils.packed_len().try_into().ok()?])?;
            for first in (0..coils.len()).step_by(8) {
                let bit = |offset| u8::from(coils.get(first + offset) == Some(true)) << offset;
                push(&[(0..8).map(bit).sum()])?;
            }
        }
        Response::ReadHoldingRegisters(words)
        | Response::ReadInputRegisters(words)
        | Response::ReadWriteMultipleRegisters(words) => {
            let bytes = words.payload().get(..2 * words.len())?;
            push(&[bytes.len().try_into().ok()?])?;
            push(bytes)?;
        }
        Response::WriteSingleCoil(address) => {
            push(&address.to_be_bytes())?;
            push(request.get(3..)?)?;
        }
        Response::WriteSingleRegister(address, word)
        | Response::WriteMultipleCoils(address, word)
        | Response::WriteMultipleRegisters(address, word) => {
            push(&address.to_be_bytes())?;
            push(&word.to_be_bytes())?;
        }
        Response::Custom(_, data) => push(data)?,
        #[allow(unreachable_patterns, reason = "its feature `rtu` adds variants")]
        _ => return None,
    }
    Some(len)
}
