//! The far end of every test: devices that know a few requests by heart.

use crate::common::{ascii, hex, rtu, unascii};

// A unit id and a PDU each, from the manuals' examples or laid out as the Modbus standard says.
pub const READ_FREQUENCY: &str = "01 03 0101 0001";
pub const READ_SETTING: &str = "01 03 0201 0001";
pub const READ_RAMP: &str = "01 03 020C 0001";
pub const RUN_FORWARD: &str = "01 06 0002 0001";
pub const WRITE_READ: &str = "04 17 0EAE 0001 0EAE 0001 02 0050";

/// A unit that never answers.
pub const ABSENT: u8 = 9;

fn answer(request: &[u8]) -> Option<Vec<u8>> {
    let known = [
        (READ_FREQUENCY, "01 03 02 1770"),
        (READ_SETTING, "01 03 02 1388"),
        (READ_RAMP, "01 83 02"),
        (WRITE_READ, "04 17 02 0050"),
    ];
    let reply = known.iter().find(|(known, _)| hex(known) == request);
    // Writes, commands and pings are answered with themselves.
    (request[0] != ABSENT).then(|| reply.map_or(request.to_vec(), |(_, reply)| hex(reply)))
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Framing {
    #[default]
    Rtu,
    Ascii,
    Tcp,
}

#[derive(Debug, Default)]
pub struct Device {
    pub framing: Framing,
    /// Each whole request so far, as its unit id and PDU.
    pub requests: Vec<Vec<u8>>,
    heard: Vec<u8>,
}

impl Device {
    pub fn new(framing: Framing) -> Self {
        Self {
            framing,
            ..Self::default()
        }
    }

    /// Takes bytes, and gives the replies to the requests that they complete.
    pub fn hear(&mut self, bytes: &[u8]) -> Vec<u8> {
        let replies = bytes.iter().filter_map(|byte| self.hear_one(*byte));
        replies.flatten().collect()
    }

    /// Drops a half request, as after a gap on the line or on a new connection.
    pub fn forget(&mut self) {
        self.heard.clear();
    }

    #[track_caller]
    pub fn assert_heard(&self, requests: &[&str]) {
        let expected: Vec<_> = requests.iter().map(|request| hex(request)).collect();
        assert_eq!(self.requests, expected);
    }

    fn hear_one(&mut self, byte: u8) -> Option<Vec<u8>> {
        self.heard.push(byte);
        let (header, request) = match (self.framing, self.heard.as_slice()) {
            (Framing::Rtu, all @ [body @ .., _, _]) if body.len() > 5 && rtu(body) == all => {
                (Vec::new(), body.to_vec())
            }
            (Framing::Tcp, [high, low, 0, 0, 0, len, body @ ..]) if body.len() == *len as usize => {
                (vec![*high, *low, 0, 0, 0], body.to_vec())
            }
            (Framing::Ascii, frame) => (Vec::new(), unascii(frame)?),
            _ => return None,
        };
        self.forget();
        let reply = answer(&request);
        self.requests.push(request);
        reply.map(|reply| match self.framing {
            Framing::Rtu => rtu(&reply),
            Framing::Ascii => ascii(&reply),
            Framing::Tcp => [header, vec![reply.len() as u8], reply].concat(),
        })
    }
}
