//! Finds Modbus TCP frames in a capture, which can lack segments or start inside a frame.
//!
//! These frames have no checksum, and one that was cut short would be made whole by the next. So a
//! frame counts only if a segment ends with it, or another frame follows it.

use super::{
    frames::{End, Found, Held},
    scope::Scope,
};
use crate::modbus::{
    adu::Adu,
    tcp::{HEADER, TcpAdu},
};

/// Enough of a PDU to tell its length: function 23 has its byte count last.
const TELLING_PDU: usize = 10;

pub(super) fn find(held: Held<'_>, scope: &Scope) -> Option<Found> {
    let Held { bytes, pause, .. } = held;
    let unless_more_comes = (held.end == End::Final).then_some(Found::Noise(1));
    let announced = TcpAdu::announced_len(bytes);
    if pause > 0 && announced.is_ok_and(|len| len.is_none_or(|len| pause < len)) {
        match starts_known_frame(bytes.get(pause..)?, scope) {
            Some(true) => return Some(Found::Noise(pause)),
            None if held.end == End::Open => return None,
            _ => {}
        }
    }
    let len = match announced {
        Ok(Some(len)) if len <= bytes.len() => len,
        Ok(_) => return unless_more_comes,
        Err(_) => return Some(Found::Noise(1)),
    };
    let (frame, rest) = bytes.split_at_checked(len)?;
    let is_followed_well = match TcpAdu::announced_len(rest) {
        _ if pause == len => true,
        Ok(None) if held.end == End::Open => return None,
        Ok(None) if held.end == End::Silence && !rest.is_empty() => return None,
        next => next.is_ok(),
    };
    // Registers that hold small numbers look much like a header.
    let is_expected = held.is_aligned && frame.get(HEADER) != Some(&0);
    let is_likely = is_expected || starts_known_frame(frame, scope) == Some(true);
    Some(match is_followed_well && is_likely {
        true => Found::Frame(len),
        false => Found::Noise(1),
    })
}

/// Whether `bytes` start with a header whose length suits its function; `None` if more must come.
fn starts_known_frame(bytes: &[u8], scope: &Scope) -> Option<bool> {
    let Ok(len) = TcpAdu::announced_len(bytes) else {
        return Some(false);
    };
    let len = len?;
    if bytes.len() < len.min(TcpAdu.frame_len(TELLING_PDU)) {
        return None;
    }
    let (&[.., unit], pdu) = bytes.split_first_chunk::<HEADER>()?;
    let mut lens = scope.pdu_lens(unit, pdu);
    Some(lens.any(|pdu_len| TcpAdu.frame_len(pdu_len) == len))
}
