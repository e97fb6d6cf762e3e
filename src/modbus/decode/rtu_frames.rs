//! Finds the RTU frames of both directions in one stream of bytes.
//!
//! A frame is known by the length that its function implies and by its CRC. Silence is only a hint,
//! since adapters and operating systems distort it, and a file may have none.

use super::{
    frames::{End, Found, Held},
    pairing::Pairing,
    question::Question,
    scope::Scope,
};
use crate::modbus::{MAX_PDU, adu::Adu, crc, function::EXCEPTION, rtu::RtuAdu};

pub(super) fn find(held: Held<'_>, scope: &Scope, pairing: &Pairing) -> Option<Found> {
    let (&unit, pdu) = held.bytes.split_first()?;
    let is_sound = |len: &usize| is_frame(held.bytes, *len);
    let is_due = |len: usize| held.end != End::Final && held.bytes.len() < RtuAdu.frame_len(len);
    let request = scope.request_lens(unit, pdu).find(is_sound);
    let reply = scope.reply_len(unit, pdu);
    let is_awaited = || pairing.awaits(unit, pdu);
    let frame = |len| Some(Found::Frame(RtuAdu.frame_len(len)));

    // A sound frame with a zero behind it is sound too, so one byte more can change its meaning.
    let may_grow = |len| {
        scope
            .pdu_lens(unit, pdu)
            .any(|it| it == len + 1 && is_due(it))
    };
    match (request, reply.filter(is_sound)) {
        // The start of a long frame can have a sound CRC by chance.
        (Some(_), None) if reply.is_some_and(is_due) && is_awaited() => None,
        (None, Some(_)) if scope.request_lens(unit, pdu).any(is_due) && !is_awaited() => None,
        (Some(len), None) | (None, Some(len)) if may_grow(len) => None,
        (Some(len), None) | (None, Some(len)) => frame(len),
        (Some(request), Some(reply)) if request == reply => frame(request),
        (Some(request), Some(reply)) => {
            match (
                Question::of(scope, unit, pdu.get(..request)?).is_known(),
                is_awaited(),
            ) {
                (true, true) => Some(Found::Ambiguous(RtuAdu.frame_len(reply))),
                (true, false) => frame(request),
                (false, _) => frame(reply),
            }
        }
        (None, None) if scope.pdu_lens(unit, pdu).any(is_due) => None,
        (None, None) => find_unknown(held, scope),
    }
}

/// Whether the held bytes end with a frame, so that the silence after them is no gap inside one.
pub(super) fn has_ended(held: Held<'_>, scope: &Scope) -> bool {
    let ends_all = |start| {
        let bytes = held.bytes.get(start..).unwrap_or_default();
        let after = |len| bytes.get(len..).unwrap_or_default();
        known_len(bytes, scope).is_some_and(|len| after(len).iter().all(|byte| *byte == 0))
    };
    let is_whole = |start| (held.bytes.get(start..)).is_some_and(|it| RtuAdu.check(it).is_ok());
    is_whole(0) || is_whole(held.pause) || (0..held.bytes.len()).any(ends_all)
}

/// Finds a frame whose function does not tell its length, by its CRC alone. Noise would often pass
/// that test, so it is made only where a frame is to be expected.
fn find_unknown(held: Held<'_>, scope: &Scope) -> Option<Found> {
    let Held { bytes, end, .. } = held;
    let (shortest, longest) = (RtuAdu.frame_len(1), RtuAdu.frame_len(MAX_PDU));
    if !held.is_aligned || !matches!(bytes.get(1), Some(1..EXCEPTION)) {
        return Some(Found::Noise(1));
    }
    let mut sum = crc::INITIAL;
    let mut lens = (1..=longest).zip(bytes).filter_map(|(len, byte)| {
        sum = crc::step(sum, *byte);
        (sum == 0 && len >= shortest).then_some(len)
    });
    let Some(len) = lens.next() else {
        return (end == End::Final || bytes.len() >= longest).then_some(Found::Noise(1));
    };
    // If a zero follows, it is more likely the CRC's second byte than noise.
    let len = match bytes.get(len) {
        None if end != End::Final => return None,
        Some(0) if len < longest => len + 1,
        _ => len,
    };
    let inside = |start| bytes.get(start..len).and_then(|it| known_len(it, scope));
    Some(match (1..len).find_map(inside) {
        Some(_) => Found::Noise(1),
        None => Found::Frame(len),
    })
}

/// Returns the length of the frame that `bytes` start with, if it has one that its function implies.
fn known_len(bytes: &[u8], scope: &Scope) -> Option<usize> {
    let (&unit, pdu) = bytes.split_first()?;
    let len = scope.pdu_lens(unit, pdu).find(|len| is_frame(bytes, *len));
    len.map(|len| RtuAdu.frame_len(len))
}

fn is_frame(bytes: &[u8], pdu_len: usize) -> bool {
    (bytes.get(..RtuAdu.frame_len(pdu_len))).is_some_and(|frame| RtuAdu.check(frame).is_ok())
}
