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
        let Some(len @ ..=MAX_PDU) = pdu_len else {
            return Self::Noise;
        };
        match bytes.get(..RtuAdu.frame_len(len)) {
            Some(frame) if RtuAdu.check(frame).is_ok() => Self::Frame(frame.len()),
            Some(_) => Self::Noise,
            None => Self::Start,
        }
    }

    /// Also reads `bytes` as another unit's reply, so that it is passed over whole.
    #[inline(always)]
    pub(crate) fn or_reply(self, bytes: &[u8]) -> Self {
        let pdu_len = match *bytes {
            [_, function, count, ..] if !matches!(self, Self::Frame(_)) => match function {
                EXCEPTION.. => 2,
                ..=READ_INPUT_REGISTERS | WRITE_READ_REGISTERS => 2 + usize::from(count),
                // Writes are confirmed so. For any other function, the CRC fails.
                _ => 5,
            },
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
    // What was cut off before a pause must not borrow bytes from the frame after it.
    if let (1.., Found::Frame(len)) = (pause, examine(held, pause, false, units)) {
        return Ok(pause..pause + len);
    }
    let mut noise = if U::SEARCHES_NOISE { 0 } else { held.len() };
    for (start, unit) in held.iter().enumerate() {
        let is_boundary = U::SEARCHES_NOISE || start == 0 || start == pause;
        if !(is_boundary || has_ended && units.is_own(*unit)) {
            continue;
        }
        match examine(held, start, has_ended, units) {
            // A transceiver that switches direction often leaves one byte behind a frame.
            Found::Frame(len) if is_boundary || start + len + 1 >= held.len() => {
                return Ok(start..start + len);
            }
            // What looks like a frame further on may be this one's data.
            Found::Start if !has_ended => break,
            Found::Start if is_boundary => noise = noise.min(start),
            _ => {}
        }
    }
    Err(noise)
}

/// Tells what the bytes from `start` on begin with. If silence ends them and their CRC holds, they
/// are a frame with an unknown function or a wrong length, which is owed an exception.
#[inline]
fn examine(held: &[u8], start: usize, has_ended: bool, units: &impl Units) -> Found {
    let Some(bytes @ [unit, pdu @ ..]) = held.get(start..) else {
        return Found::Noise;
    };
    let found = units.examine(bytes, *unit, pdu);
    if has_ended
        && !matches!(found, Found::Frame(_))
        && let whole @ Found::Frame(_) = Found::of(bytes, pdu.len().checked_sub(2))
    {
        return whole;
    }
    found
}
