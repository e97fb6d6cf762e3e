//! Finds RTU frames in the bytes of a line that other units share.
//!
//! A frame is known by the length that its function implies and by its CRC, so it survives a pause
//! between its bytes. Silence settles what those cannot, and shows where a frame may start.

use core::ops::Range;

use crate::modbus::{Adu, MAX_PDU, RtuAdu, function::*};

/// The units for which frames are looked for.
pub(crate) trait Units {
    /// Whether a frame may start at any byte that follows noise.
    ///
    /// Without this, a frame starts after silence or after another frame, and only one for an
    /// [own](Self::is_own) unit that silence follows may start elsewhere. A real device needs that,
    /// or it would sooner or later find a request in the data of a frame that it cannot measure.
    const SEARCHES_NOISE: bool;

    fn is_own(&self, unit: u8) -> bool;

    /// Tells what `bytes` start with. They start with that unit id, which `pdu` follows.
    fn examine(&self, bytes: &[u8], unit: u8, pdu: &[u8]) -> Found;
}

/// What some bytes start with. Of two readings of the same bytes, the greater holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Found {
    Noise,
    /// The start of what may become a frame.
    Start,
    /// A frame of this length.
    Frame(usize),
}

impl Found {
    /// Reads `bytes` as the frame of a PDU with that length, if it has one.
    pub(crate) fn of(bytes: &[u8], pdu_len: Option<usize>) -> Self {
        match pdu_len.map(|len| (len, bytes.get(..RtuAdu.frame_len(len)))) {
            Some((_, Some(frame))) if is_frame(frame) => Self::Frame(frame.len()),
            Some((..=MAX_PDU, None)) => Self::Start,
            _ => Self::Noise,
        }
    }

    /// Also reads `bytes` as another unit's reply, so that it is passed over whole.
    #[inline(always)]
    pub(crate) fn or_reply(self, bytes: &[u8]) -> Self {
        let pdu_len = match *bytes {
            _ if matches!(self, Self::Frame(_)) => return self,
            [_, EXCEPTION..=u8::MAX, ..] => 2,
            [
                _,
                READ_COILS..=READ_INPUT_REGISTERS | WRITE_READ_REGISTERS,
                count,
                ..,
            ] => 2 + usize::from(count),
            [_, WRITE_REGISTER | WRITE_COILS | WRITE_REGISTERS, ..] => 5,
            _ => return self,
        };
        match Self::of(bytes, Some(pdu_len)) {
            Self::Noise => self,
            reply => reply,
        }
    }
}

/// Returns where the next frame lies in `held`. If there is none, it returns how many of the first
/// bytes need not be looked at again once silence has followed them.
///
/// `pause` is where the line was last silent, and `has_ended` says that silence follows `held`.
#[inline(always)]
pub(super) fn find<U: Units>(
    held: &[u8],
    pause: usize,
    has_ended: bool,
    units: &U,
) -> Result<Range<usize>, usize> {
    let from = |start| held.get(start..).unwrap_or_default();
    // What was cut off before a pause must not borrow bytes from the frame after it.
    if pause > 0
        && let Found::Frame(len) = examine(from(pause), units)
    {
        return Ok(pause..pause + len);
    }
    let mut noise = if U::SEARCHES_NOISE { 0 } else { held.len() };
    for (start, unit) in held.iter().enumerate() {
        let is_boundary = U::SEARCHES_NOISE || start == 0 || start == pause;
        if !(is_boundary || has_ended && units.is_own(*unit)) {
            continue;
        }
        let rest = from(start);
        let ends_at_silence = has_ended && is_frame(rest);
        match examine(rest, units) {
            Found::Frame(len) if is_boundary || ends_at_silence => return Ok(start..start + len),
            // An unknown function or a wrong length, which is owed an exception.
            _ if ends_at_silence => return Ok(start..held.len()),
            Found::Start if is_boundary => {
                noise = noise.min(start);
                // What looks like a frame further on may be this one's data.
                if !has_ended {
                    break;
                }
            }
            _ => {}
        }
    }
    Err(noise)
}

#[inline]
fn examine(bytes: &[u8], units: &impl Units) -> Found {
    match bytes {
        [unit, pdu @ ..] => units.examine(bytes, *unit, pdu),
        [] => Found::Start,
    }
}

#[inline]
fn is_frame(bytes: &[u8]) -> bool {
    bytes.len() <= RtuAdu.frame_len(MAX_PDU) && RtuAdu.check(bytes).is_ok()
}
