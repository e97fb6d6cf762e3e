//! A server's inbox in front of a whole line of simulated devices.

use std::vec::Vec;

use super::reply::{Reply, adu, reply};
use crate::{
    exchange::traffic::Traffic,
    map::Dialect,
    modbus::{
        Header, MAX_FRAME,
        function::ENCAPSULATED,
        request_pdu::RequestPdu,
        serving::{Found, Garbage, Inbox, Receiver, Units, Wire},
    },
    sim::{Fault, Line, Pace, lock, unit::Unit},
};

/// The server side of one Modbus link, without I/O: it takes bytes and gives replies.
///
/// The transport in memory and the servers are loops around this. Use it for a link of your own.
#[derive(Debug)]
pub struct Responder {
    line: Line,
    wire: Wire,
    /// Half of this is kept when noise fills it, which is a whole RTU frame.
    inbox: Inbox<[u8; 2 * MAX_FRAME]>,
    pub(crate) pace: Pace,
    is_closed: bool,
}

impl Responder {
    /// A responder for RTU frames, on a serial line or a connection.
    pub fn rtu(line: Line) -> Self {
        Self::new(line, Wire::Rtu)
    }

    /// A responder for one Modbus TCP connection.
    pub fn tcp(line: Line) -> Self {
        Self::new(line, Wire::Tcp)
    }

    /// A responder for Modbus ASCII.
    pub fn ascii(line: Line) -> Self {
        Self::new(line, Wire::Ascii)
    }

    /// A responder for Modbus over UDP, which takes one whole datagram at a time.
    pub fn udp(line: Line) -> Self {
        Self::new(line, Wire::Udp)
    }

    fn new(line: Line, wire: Wire) -> Self {
        Self {
            line,
            wire,
            inbox: Inbox::EMPTY,
            pace: Pace::default(),
            is_closed: false,
        }
    }

    /// Takes any bytes, in pieces of any size, and carries out the requests that they complete.
    pub fn handle_received(&mut self, mut bytes: &[u8]) -> Vec<Reply> {
        let mut replies = Vec::new();
        while !bytes.is_empty() && !self.is_closed {
            self.inbox.fill(self.wire, &mut bytes);
            replies.extend(self.serve_held(false));
        }
        replies
    }

    /// Says that no byte has come for a while. RTU needs that to find a request of an unknown
    /// function or a wrong length, or one behind noise that looks like the start of a longer one.
    pub fn handle_silence(&mut self) -> Vec<Reply> {
        self.serve_held(true)
    }

    /// Whether [`handle_silence`](Self::handle_silence) has anything to do.
    pub fn awaits_silence(&self) -> bool {
        self.wire == Wire::Rtu && self.inbox.awaits_silence()
    }

    /// Whether the connection is to be closed once the replies are sent: after a bad TCP header or
    /// a [`Fault::Disconnect`]. It then takes no more bytes until it is [`reset`](Self::reset).
    pub const fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// Drops what the responder holds, for a new connection.
    pub fn reset(&mut self) {
        self.is_closed = false;
        self.inbox.clear();
    }

    /// Serves the requests that are held whole. `has_ended` says that silence follows them.
    fn serve_held(&mut self, has_ended: bool) -> Vec<Reply> {
        let mut link = Link {
            line: &self.line,
            wire: self.wire,
            pace: &mut self.pace,
            replies: Vec::new(),
            is_closed: self.is_closed,
        };
        while !link.is_closed {
            match (self.inbox).take((self.wire, adu(self.wire)), has_ended, &mut link) {
                Ok(true) => {}
                Ok(false) => break,
                Err(Garbage) => link.is_closed = true,
            }
        }
        self.is_closed = link.is_closed;
        link.replies
    }
}

/// A line, and the replies of its devices so far.
struct Link<'a> {
    line: &'a Line,
    wire: Wire,
    pace: &'a mut Pace,
    replies: Vec<Reply>,
    is_closed: bool,
}

impl Units for Link<'_> {
    /// A test need not leave gaps between its frames, and a connection has none.
    const SEARCHES_NOISE: bool = true;

    fn is_own(&self, unit: u8) -> bool {
        self.line.units.contains_key(&unit)
    }

    /// Goes by the dialect of each device that would act on the bytes.
    fn examine(&self, bytes: &[u8], id: u8, pdu: &[u8]) -> Found {
        let units = (self.line.units.get(&id).into_iter()).chain(self.line.listeners(id));
        let found = units.map(|unit| Found::of(bytes, request_len(unit, pdu)));
        found.max().unwrap_or_else(|| {
            // A request to another device is passed over whole, if it is a standard one.
            Found::of(
                bytes,
                RequestPdu::announced_len(pdu, &Dialect::STANDARD, None),
            )
        })
    }
}

impl Receiver for Link<'_> {
    fn serve(&mut self, header: Header, pdu: &[u8]) {
        let (reply, fault) = reply(self.line, self.pace, self.wire, header, pdu);
        let shown = reply.inspect(|reply| self.line.show(Traffic::Sent(&reply.bytes)));
        self.replies.extend(shown);
        self.is_closed = fault == Some(Fault::Disconnect);
    }

    fn show(&self, bytes: &[u8]) {
        self.line.show(Traffic::Received(bytes));
    }
}

fn request_len(unit: &Unit, pdu: &[u8]) -> Option<usize> {
    let vendor = pdu.first().and_then(|code| unit.map.vendor_form(*code));
    match (pdu, vendor) {
        // To a device that gives no identification, this is an unknown function.
        ([ENCAPSULATED, ..], None) if lock(&unit.identification).is_empty() => None,
        _ => RequestPdu::announced_len(pdu, unit.device().dialect, vendor),
    }
}
