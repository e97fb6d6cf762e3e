//! One client's stream of requests to a line, and the framed replies.

use std::{mem, vec::Vec};

use super::{
    ascii,
    reply::{Frame, Reply, reply},
    rtu::Deframer,
};
use crate::{
    exchange::traffic::Traffic,
    modbus::{Header, TcpAdu},
    sim::{Fault, Line, Pace},
};

/// The server side of one Modbus link, without I/O: it takes bytes and gives replies.
///
/// The transport in memory and the servers are loops around this. Use it for a link of your own.
#[derive(Debug)]
pub struct Responder {
    line: Line,
    framing: Framing,
    pub(crate) pace: Pace,
    is_closed: bool,
}

#[derive(Debug)]
enum Framing {
    Rtu(Deframer),
    /// Modbus TCP, with the bytes of a request that is not yet whole.
    Tcp(Vec<u8>),
    /// Modbus ASCII, with the same.
    Ascii(Vec<u8>),
    Udp,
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

    /// A responder for Modbus ASCII.
    pub fn ascii(line: Line) -> Self {
        Self::new(line, Framing::Ascii(Vec::new()))
    }

    /// A responder for Modbus over UDP, which takes one whole datagram at a time.
    pub fn udp(line: Line) -> Self {
        Self::new(line, Framing::Udp)
    }

    fn new(line: Line, framing: Framing) -> Self {
        Self {
            line,
            framing,
            pace: Pace::default(),
            is_closed: false,
        }
    }

    /// Takes any bytes, in pieces of any size, and carries out the requests that they complete.
    pub fn handle_received(&mut self, mut bytes: &[u8]) -> Vec<Reply> {
        let mut replies = Vec::new();
        while !bytes.is_empty() && !self.is_closed {
            match &mut self.framing {
                Framing::Rtu(deframer) => deframer.fill(&mut bytes),
                Framing::Tcp(held) => held.extend(mem::take(&mut bytes)),
                Framing::Ascii(held) => {
                    if let Some(piece) = ascii::next_piece(held, &mut bytes) {
                        self.serve_frame(Frame::Ascii, piece, &mut replies);
                    }
                }
                Framing::Udp => {
                    self.serve_frame(Frame::Tcp, mem::take(&mut bytes).to_vec(), &mut replies)
                }
            }
            self.serve_held(false, &mut replies);
        }
        replies
    }

    /// Says that no byte has come for a while. RTU needs that to find a request of an unknown
    /// function or a wrong length, or one behind noise that looks like the start of a longer one.
    pub fn handle_silence(&mut self) -> Vec<Reply> {
        let mut replies = Vec::new();
        self.serve_held(true, &mut replies);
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
            Framing::Tcp(held) | Framing::Ascii(held) => held.clear(),
            Framing::Udp => {}
        }
    }

    /// Serves the RTU or TCP requests that are held whole. `has_ended` says that silence follows them.
    fn serve_held(&mut self, has_ended: bool, replies: &mut Vec<Reply>) {
        while !self.is_closed {
            match &mut self.framing {
                Framing::Rtu(deframer) => match deframer.next(&self.line, has_ended).as_deref() {
                    Some(&[unit, ref pdu @ ..]) => {
                        let header = Header {
                            unit,
                            transaction: 0,
                        };
                        self.serve_request(Frame::Rtu, header, pdu, replies);
                    }
                    _ => return,
                },
                Framing::Tcp(held) => match TcpAdu::announced_len(held) {
                    Ok(Some(len)) if len <= held.len() => {
                        let frame = held.drain(..len).collect();
                        self.serve_frame(Frame::Tcp, frame, replies);
                    }
                    Ok(_) => return,
                    Err(_) => {
                        self.line.show(Traffic::Received(held));
                        self.is_closed = true;
                    }
                },
                Framing::Ascii(_) | Framing::Udp => return,
            }
        }
    }

    /// Serves a frame if it is sound, and ignores it otherwise.
    fn serve_frame(&mut self, kind: Frame, mut frame: Vec<u8>, replies: &mut Vec<Reply>) {
        self.line.show(Traffic::Received(&frame));
        if let Ok(header) = kind.adu().check(&frame) {
            self.serve_request(kind, header, kind.adu().unwrap(&mut frame), replies);
        }
    }

    fn serve_request(&mut self, kind: Frame, header: Header, pdu: &[u8], replies: &mut Vec<Reply>) {
        let (reply, fault) = reply(&self.line, &mut self.pace, kind, header, pdu);
        replies.extend(reply.inspect(|reply| self.line.show(Traffic::Sent(&reply.bytes))));
        self.is_closed = fault == Some(Fault::Disconnect);
    }
}
