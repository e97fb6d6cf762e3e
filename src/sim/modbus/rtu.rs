//! Finds RTU requests in a stream of bytes.
//!
//! A request is known by the length that its function implies and by its CRC, so it survives any
//! pause between its bytes. Silence only settles what those cannot.

use std::vec::Vec;

use super::request::vendor_len;
use crate::{
    exchange::traffic::Traffic,
    modbus::{Adu, MAX_PDU, RtuAdu, function::*},
    sim::{Line, address_map::AddressMap},
};

#[derive(Debug, Default)]
pub(super) struct Deframer {
    held: Vec<u8>,
    /// Where in `held` the line was last silent.
    pause: usize,
}

enum Found {
    Frame(usize),
    /// The start of what may become a frame.
    Start,
    Noise,
}

impl Deframer {
    /// Takes at most a frame's worth of bytes from the front of `bytes`, and forgets those that are
    /// too old to belong to any.
    pub(super) fn fill(&mut self, bytes: &mut &[u8]) {
        let longest = RtuAdu.frame_len(MAX_PDU);
        self.discard(self.held.len().saturating_sub(longest));
        let taken = bytes.split_off(..bytes.len().min(longest));
        self.held.extend(taken.unwrap_or_default());
    }

    /// The next request, less its CRC. `has_ended` says that silence follows what is held.
    pub(super) fn next(&mut self, line: &Line, has_ended: bool) -> Option<Vec<u8>> {
        let show = |range| line.show(Traffic::Received(self.held.get(range).unwrap_or_default()));
        let Some((start, len)) = self.search(line, has_ended) else {
            if has_ended {
                show(self.pause..self.held.len());
                self.pause = self.held.len();
            }
            return None;
        };
        show(self.pause..start);
        show(start..start + len);
        let request = self.held.get(start..start + len - 2).map(<[u8]>::to_vec);
        self.discard(start + len);
        request
    }

    /// Whether bytes are held that silence may yet make a request of.
    pub(super) fn awaits_silence(&self) -> bool {
        self.held.len() > self.pause
    }

    fn search(&self, line: &Line, has_ended: bool) -> Option<(usize, usize)> {
        let from = |start| self.held.get(start..).unwrap_or_default();
        // What was cut off before a pause must not borrow bytes from the request after it.
        if let (1.., Found::Frame(len)) = (self.pause, examine(line, from(self.pause))) {
            return Some((self.pause, len));
        }
        for start in 0..self.held.len() {
            let rest = from(start);
            match examine(line, rest) {
                Found::Frame(len) => return Some((start, len)),
                // An unknown function or a wrong length, which is owed an exception.
                _ if has_ended && is_frame(rest) => return Some((start, rest.len())),
                // What looks like a frame further on may be this one's data.
                Found::Start if !has_ended => return None,
                Found::Start | Found::Noise => {}
            }
        }
        None
    }

    fn discard(&mut self, count: usize) {
        self.held.drain(..count.min(self.held.len()));
        self.pause = self.pause.saturating_sub(count);
    }
}

fn is_frame(bytes: &[u8]) -> bool {
    bytes.len() <= RtuAdu.frame_len(MAX_PDU) && RtuAdu.check(bytes).is_ok()
}

/// What `bytes` start with, by the dialect of each device that would act on them.
fn examine(line: &Line, bytes: &[u8]) -> Found {
    let [id, pdu @ ..] = bytes else {
        return Found::Start;
    };
    let units = line.units.get(id).into_iter().chain(line.listeners(*id));
    let mut maps = units.map(|unit| Some(&*unit.map)).peekable();
    // A request to another device is passed over whole, if it is a standard one.
    let absent_unit = maps.peek().is_none().then_some(None);
    let mut found = Found::Noise;
    for len in (maps.chain(absent_unit)).filter_map(|map| pdu_len(map, pdu)) {
        match bytes.get(..RtuAdu.frame_len(len)) {
            Some(frame) if is_frame(frame) => return Found::Frame(frame.len()),
            None if len <= MAX_PDU => found = Found::Start,
            _ => {}
        }
    }
    found
}

/// How long the PDU is that starts so; at least that long, while its byte count is still to come.
fn pdu_len(map: Option<&AddressMap>, start: &[u8]) -> Option<usize> {
    let Some(&function) = start.first() else {
        return Some(1);
    };
    let register = map.map_or(2, |map| map.device.dialect.register_bytes);
    let counted = |at: usize| at + 1 + start.get(at).map_or(0, |count| usize::from(*count));
    if let Some(len) = map.and_then(|map| vendor_len(map, function)) {
        return Some(len);
    }
    match function {
        READ_COILS..=WRITE_COIL | DIAGNOSTICS => Some(5),
        WRITE_COILS | WRITE_REGISTERS => Some(counted(5)),
        WRITE_READ_REGISTERS => Some(counted(9)),
        WRITE_REGISTER => Some(3 + usize::from(register)),
        _ => None,
    }
}
