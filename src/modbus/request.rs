use core::fmt;

use super::{
    MAX_FRAME, MAX_PDU, Rtu, RtuOverTcp, Tcp, crc16,
    envelope::{Envelope, bad_reply},
    framing::Framing,
    tcp,
};
use crate::{
    exchange::{Dropped, Error, Operation, Symptom},
    map::{Modbus, Refusal},
    value::Bytes,
};

/// The form in which a [`Request`] gives its bytes and takes its reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The function code and its data alone, for another Modbus stack to frame.
    Pdu,
    /// An RTU frame.
    Rtu,
    /// A Modbus TCP frame with this transaction id.
    Tcp(u16),
}

/// An operation without a client: it gives its bytes, and decodes its own reply.
///
/// ```
/// use regbus::devices::n700::{self, N700};
/// use regbus::modbus::{Format, Request};
/// use regbus::{Target, quantity};
///
/// let request = Request::new(Target::<N700>::new(1).read(n700::OUTPUT_FREQUENCY), Format::Rtu)?;
/// assert_eq!(request.bytes(), [0x01, 0x03, 0x01, 0x01, 0x00, 0x01, 0xD4, 0x36]);
/// let frequency = request.decode(&[0x01, 0x03, 0x02, 0x17, 0x70, 0xB6, 0x50])?;
/// assert_eq!(frequency, quantity!(60 Hz));
/// # Ok::<(), regbus::Error>(())
/// ```
pub struct Request<O> {
    operation: O,
    format: Format,
    /// `None` once every reply is in.
    envelope: Option<Envelope>,
    frame: [u8; MAX_FRAME],
}

impl<O: Operation<Modbus>> Request<O> {
    /// The first request of that operation.
    pub fn new(operation: O, format: Format) -> Result<Self, Error> {
        let mut request = Self {
            operation,
            format,
            envelope: None,
            frame: [0; MAX_FRAME],
        };
        if request.encode_next()? {
            Ok(request)
        } else {
            Err(Refusal::Empty.into())
        }
    }

    /// What to send.
    pub fn bytes(&self) -> &[u8] {
        let (header, trailer) = self.margins();
        let len = self
            .pending()
            .map_or(0, |envelope| header + usize::from(envelope.len) + trailer);
        self.frame.get(..len).unwrap_or_default()
    }

    /// Whether it may be sent again when no reply comes. A run command may not.
    pub fn is_repeatable(&self) -> bool {
        self.envelope.is_some_and(|envelope| envelope.retry)
    }

    /// The result, from the reply to the operation's only or last request.
    pub fn decode(mut self, reply: &[u8]) -> Result<O::Output, Error> {
        self.advance(reply)?;
        self.finish()
    }

    /// Takes a reply, for an operation of several requests. Returns whether another follows, which
    /// is then in [`bytes`](Self::bytes). On TCP it has the next transaction id.
    pub fn advance(&mut self, reply: &[u8]) -> Result<bool, Error> {
        let envelope = self.pending().ok_or(Refusal::Finished)?;
        let reply = self.unframe(reply)?;
        let request = self.frame.get(self.margins().0..).unwrap_or_default();
        if !request
            .first()
            .is_some_and(|function| envelope.reply.matches(*function, reply))
        {
            return Err(bad_reply(Symptom::WrongShape));
        }
        self.operation.decode(envelope.open(request, reply)?)?;
        if let Format::Tcp(transaction) = &mut self.format {
            *transaction = transaction.wrapping_add(1);
        }
        self.encode_next()
    }

    /// The result, once [`advance`](Self::advance) has said that no request follows.
    pub fn finish(self) -> Result<O::Output, Error> {
        match self.envelope {
            None => Ok(self.operation.finish()),
            Some(_) => Err(Refusal::SeveralRequests.into()),
        }
    }

    /// The request that awaits its reply. There is none once one has been refused.
    fn pending(&self) -> Option<Envelope> {
        self.envelope.filter(|envelope| envelope.len > 0)
    }

    const fn margins(&self) -> (usize, usize) {
        match self.format {
            Format::Pdu => (0, 0),
            Format::Rtu => (Rtu::HEADER, Rtu::TRAILER),
            Format::Tcp(_) => (Tcp::HEADER, Tcp::TRAILER),
        }
    }

    fn encode_next(&mut self) -> Result<bool, Error> {
        let (header, trailer) = self.margins();
        // If this fails, the operation is not finished and has no request.
        self.envelope = Some(Envelope::NONE);
        let pdu = self
            .frame
            .get_mut(header..header + MAX_PDU)
            .unwrap_or_default();
        let next = self.operation.encode(pdu)?;
        if let Some(envelope) = &next {
            let len = usize::from(envelope.len);
            let frame = self
                .frame
                .get_mut(..header + len + trailer)
                .unwrap_or_default();
            match self.format {
                Format::Pdu => {}
                Format::Rtu => RtuOverTcp::new().seal(frame, Rtu::route(envelope)?.unit),
                Format::Tcp(transaction) => {
                    let header = tcp::header(transaction, Tcp::route(envelope)?.unit, len);
                    super::envelope::put(frame, header)?;
                }
            }
        }
        self.envelope = next;
        Ok(next.is_some())
    }

    /// The PDU of a frame that is whole, and from the right unit and transaction.
    fn unframe<'a>(&self, frame: &'a [u8]) -> Result<&'a [u8], Error> {
        let [rtu_unit, _, _, _, _, _, tcp_unit, ..] = self.frame;
        let mut dropped = Dropped::NOTHING;
        match (self.format, frame) {
            (Format::Pdu, _) => return Ok(frame),
            (Format::Rtu, [_, _, _, _, _, ..]) if crc16(frame) != 0 => {
                dropped.note(Symptom::BadCrc)
            }
            (Format::Rtu, [unit, pdu @ .., _, _]) if pdu.len() >= 2 => match *unit {
                unit if unit == rtu_unit => return Ok(pdu),
                unit => dropped.note_unit(unit),
            },
            (Format::Tcp(transaction), &[high, low, 0, 0, 0, len, unit, ref pdu @ ..])
                if usize::from(len) == pdu.len() + 1 =>
            {
                match u16::from_be_bytes([high, low]) {
                    other if other != transaction => dropped.note_transaction(other),
                    _ if !tcp::is_from(unit, tcp_unit) => dropped.note_unit(unit),
                    _ => return Ok(pdu),
                }
            }
            (Format::Rtu, _) => dropped.note(Symptom::CutShort),
            (Format::Tcp(_), _) => dropped.note(Symptom::BadHeader),
        }
        Err(Error::BadReply(dropped))
    }
}

impl<O: Operation<Modbus>> fmt::Debug for Request<O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Request")
            .field(&Bytes::<MAX_FRAME>::truncated(self.bytes()))
            .finish()
    }
}
