//! One client's stream of requests to a line, and the framed replies.

use std::{time::Duration, vec, vec::Vec};

use super::{answer, rtu::Deframer};
use crate::{
    exchange::traffic::Traffic,
    modbus::{Adu, Header, RtuAdu, TcpAdu, function::*},
    sim::{Fault, Line},
};

/// The exception for a unit id that no device has: "gateway target device failed to respond".
const NO_SUCH_UNIT: u8 = 0x0B;

/// The server side of one Modbus link, without I/O: it takes bytes and gives replies.
///
/// The transport in memory and the servers are loops around this. Use it for a link of your own.
#[derive(Debug)]
pub struct Responder {
    line: Line,
    framing: Framing,
    is_closed: bool,
}

#[derive(Debug)]
enum Framing {
    Rtu(Deframer),
    /// Modbus TCP, with the bytes of a request that is not yet whole.
    Tcp(Vec<u8>),
}

/// Bytes that a [`Responder`] or a [`Session`](crate::sim::Session) wants sent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reply {
    /// The unit id in the request; 0 on EtherNet/IP.
    pub unit: u8,
    /// How long to wait first: zero, unless a [`Fault::Delay`] says otherwise.
    pub delay: Duration,
    /// The whole frame to send.
    pub bytes: Vec<u8>,
}

impl Responder {
    /// A responder for RTU frames, on a serial line or a connection.
    pub fn rtu(line: Line) -> Self {
        Self::new(line, Framing::Rtu(Deframer::default()))
    }

    /// A responder for one Modbus TCP connection.
    pub fn tcp(line: Line) -> Self {
        Self::new(line, Framing::Tcp(Vec::new()))
    }

    const fn new(line: Line, framing: Framing) -> Self {
        Self {
            line,
            framing,
            is_closed: false,
        }
    }

    /// Takes any bytes, in pieces of any size, and carries out the requests that they complete.
    pub fn handle_received(&mut self, mut bytes: &[u8]) -> Vec<Reply> {
        let mut replies = Vec::new();
        while !bytes.is_empty() && !self.is_closed {
            match &mut self.framing {
                Framing::Rtu(deframer) => deframer.fill(&mut bytes),
                Framing::Tcp(held) => held.extend(std::mem::take(&mut bytes)),
            }
            self.serve(false, &mut replies);
        }
        replies
    }

    /// Says that no byte has come for a while. RTU needs that to find a request of an unknown
    /// function or a wrong length, or one behind noise that looks like the start of a longer one.
    pub fn handle_silence(&mut self) -> Vec<Reply> {
        let mut replies = Vec::new();
        self.serve(true, &mut replies);
        replies
    }

    /// Whether [`handle_silence`](Self::handle_silence) has anything to do.
    pub fn awaits_silence(&self) -> bool {
        matches!(&self.framing, Framing::Rtu(deframer) if deframer.awaits_silence())
    }

    /// Whether the connection is to be closed once the replies are sent: after a bad TCP header or
    /// a [`Fault::Disconnect`]. It then takes no more bytes until it is [`reset`](Self::reset).
    pub const fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Drops what the responder holds, for a new connection.
    pub fn reset(&mut self) {
        self.is_closed = false;
        match &mut self.framing {
            Framing::Rtu(deframer) => *deframer = Deframer::default(),
            Framing::Tcp(held) => held.clear(),
        }
    }

    fn serve(&mut self, has_ended: bool, replies: &mut Vec<Reply>) {
        while !self.is_closed {
            let (reply, fault) = match &mut self.framing {
                Framing::Rtu(deframer) => match deframer.next(&self.line, has_ended).as_deref() {
                    Some([id, pdu @ ..]) => answer_rtu(&self.line, *id, pdu),
                    _ => return,
                },
                Framing::Tcp(held) => match TcpAdu::announced_len(held) {
                    Ok(Some(len)) if len <= held.len() => {
                        let mut frame: Vec<u8> = held.drain(..len).collect();
                        self.line.show(Traffic::Received(&frame));
                        let header = TcpAdu.check(&frame).unwrap_or_default();
                        answer_tcp(&self.line, header, TcpAdu.unwrap(&mut frame))
                    }
                    Ok(_) => return,
                    Err(_) => {
                        self.line.show(Traffic::Received(held));
                        (None, Some(Fault::Disconnect))
                    }
                },
            };
            if let Some(reply) = reply {
                self.line.show(Traffic::Sent(&reply.bytes));
                replies.push(reply);
            }
            self.is_closed = fault == Some(Fault::Disconnect);
        }
    }
}

type Answered = (Option<Reply>, Option<Fault>);

fn answer_rtu(line: &Line, id: u8, pdu: &[u8]) -> Answered {
    let reads = matches!(
        pdu.first(),
        Some(READ_COILS..=READ_INPUT_REGISTERS | &DIAGNOSTICS | &WRITE_READ_REGISTERS)
    );
    for unit in line.listeners(id).filter(|_| !reads) {
        answer(unit, pdu);
    }
    let answered = line.units.get(&id).map(|unit| answer(unit, pdu));
    let header = Header {
        unit: id,
        transaction: 0,
    };
    // A corrupt frame has a wrong CRC.
    framed(&RtuAdu, header, answered.unwrap_or_default(), |len| len - 2)
}

fn answer_tcp(line: &Line, header: Header, pdu: &[u8]) -> Answered {
    let id = header.unit;
    // The standard lets a client use these two for a device that is not behind a gateway.
    let is_direct = matches!(id, 0 | 255) && line.units.len() == 1;
    let unit = (line.units.get(&id)).or_else(|| line.units.values().find(|_| is_direct));
    let unknown = |function: &u8| vec![function | EXCEPTION, NO_SUCH_UNIT];
    let answered = unit.map_or_else(
        || (pdu.first().map(unknown), None),
        |unit| answer(unit, pdu),
    );
    // A corrupt frame has a wrong protocol id.
    framed(&TcpAdu, header, answered, |_| 2)
}

/// Frames a reply, and applies its fault.
///
/// `damaged` gives, by a frame's length, where the two bytes start that [`Fault::Corrupt`] flips.
fn framed(
    adu: &dyn Adu,
    header: Header,
    (reply, fault): (Option<Vec<u8>>, Option<Fault>),
    damaged: fn(usize) -> usize,
) -> Answered {
    let wrap = |pdu: Vec<u8>| {
        let mut frame = [&vec![0; adu.pdu_start()], pdu.as_slice()].concat();
        frame.resize(adu.frame_len(pdu.len()), 0);
        adu.wrap(header, &mut frame);
        if fault == Some(Fault::Corrupt) {
            let start = damaged(frame.len());
            frame
                .iter_mut()
                .skip(start)
                .take(2)
                .for_each(|byte| *byte ^= 0xFF);
        }
        frame
    };
    let bytes = match &fault {
        Some(Fault::ReplaceFrame(bytes)) => Some(bytes.clone()),
        _ => reply.map(wrap),
    };
    let unit = header.unit;
    let delay = match fault {
        Some(Fault::Delay(delay)) => delay,
        _ => Duration::ZERO,
    };
    (bytes.map(|bytes| Reply { unit, delay, bytes }), fault)
}
