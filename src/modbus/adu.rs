//! A PDU in its frame, which Modbus calls the application data unit.
//!
//! Each [`Framing`](super::Framing) has an [`Adu`]. It alone knows how long a frame is, and how to
//! wrap and unwrap one. The client, [`Request`](super::Request) and the simulator all ask it.

use super::{MAX_PDU, envelope::Envelope};
use crate::{
    exchange::{Dropped, Symptom},
    map::Refusal,
};

/// What a frame says besides its PDU.
#[derive(Clone, Copy, Debug, Default)]
pub struct Header {
    pub(crate) unit: u8,
    /// Always 0 in a frame that has no transaction id.
    pub(crate) transaction: u16,
}

/// Where a request goes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Route {
    pub(super) unit: u8,
    pub(super) is_broadcast: bool,
}

/// The layout of one kind of frame. Frames are wrapped and unwrapped in place, so that a firmware
/// needs no further buffer.
pub trait Adu {
    /// Returns where in a buffer a PDU must lie to be wrapped.
    fn pdu_start(&self) -> usize;

    /// Returns the length of the frame around a PDU of that length.
    fn frame_len(&self, pdu_len: usize) -> usize;

    /// Chooses the unit id for a request, or refuses one that this kind of link cannot carry.
    fn route(&self, envelope: &Envelope) -> Result<Route, Refusal>;

    /// Makes a frame of the PDU at `pdu_start`. `frame` has exactly the frame's length.
    fn wrap(&self, header: Header, frame: &mut [u8]);

    /// Returns the header of one whole frame, or what is wrong with the frame.
    fn check(&self, frame: &[u8]) -> Result<Header, Symptom>;

    /// Returns the PDU of a frame that is known to be sound, and leaves it at `pdu_start`.
    #[inline]
    fn unwrap<'a>(&self, frame: &'a mut [u8]) -> &'a [u8] {
        self.room(frame)
    }

    /// Returns the part of a buffer that a PDU can fill, if its frame is to fit the buffer.
    #[inline]
    fn room<'a>(&self, buffer: &'a mut [u8]) -> &'a mut [u8] {
        let len = buffer.len().saturating_sub(self.frame_len(0)).min(MAX_PDU);
        let start = self.pdu_start();
        buffer.get_mut(start..start + len).unwrap_or_default()
    }

    /// Whether a frame with the header `reply` can answer `request`. If not, `dropped` notes why.
    #[inline]
    fn answers(&self, reply: Header, request: Header, dropped: &mut Dropped) -> bool {
        if reply.unit != request.unit {
            dropped.note_unit(reply.unit);
        }
        reply.unit == request.unit
    }
}

/// No frame at all, for a PDU that another Modbus stack will wrap.
pub(super) struct BarePdu;

impl Adu for BarePdu {
    fn pdu_start(&self) -> usize {
        0
    }

    fn frame_len(&self, pdu_len: usize) -> usize {
        pdu_len
    }

    fn route(&self, _: &Envelope) -> Result<Route, Refusal> {
        Ok(Route::default())
    }

    fn wrap(&self, _: Header, _: &mut [u8]) {}

    fn check(&self, pdu: &[u8]) -> Result<Header, Symptom> {
        if pdu.len() > MAX_PDU {
            return Err(Symptom::WrongShape);
        }
        Ok(Header::default())
    }
}
