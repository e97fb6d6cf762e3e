use super::{
    Rtu,
    envelope::Envelope,
    framing::{Awaited, Framing, Received, Route},
};
use crate::{exchange::Dropped, map::Refusal, sealed::Sealed};

/// RTU frames on a TCP connection to a serial gateway, which keeps the gaps.
#[derive(Clone, Debug)]
pub struct RtuOverTcp(Rtu);

impl RtuOverTcp {
    /// The framing for a gateway that passes bytes through, and does not echo.
    pub const fn new() -> Self {
        Self(Rtu::UNTIMED)
    }
}

impl Default for RtuOverTcp {
    fn default() -> Self {
        Self::new()
    }
}

impl Sealed for RtuOverTcp {}

impl Framing for RtuOverTcp {
    const HEADER: usize = Rtu::HEADER;
    const TRAILER: usize = Rtu::TRAILER;
    const IDENTIFIES_REPLIES: bool = false;
    const IS_CONNECTION: bool = true;

    #[inline]
    fn route(envelope: &Envelope) -> Result<Route, Refusal> {
        Rtu::route(envelope)
    }

    #[inline]
    fn seal(&mut self, frame: &mut [u8], unit: u8) {
        self.0.seal(frame, unit);
    }

    #[inline]
    fn receive(&mut self, bytes: &[u8], awaited: Option<Awaited<'_>>) -> Received {
        self.0.receive(bytes, awaited)
    }

    fn give_up(&mut self, inbox: &[u8], sent: &[u8], dropped: &mut Dropped) {
        self.0.give_up(inbox, sent, dropped);
    }
}
