use super::{
    Rtu,
    adu::Adu,
    framing::{Awaited, Framing, Received},
};
use crate::{
    exchange::{Dropped, OpenedAt},
    sealed::Sealed,
};

/// RTU frames on a TCP connection to a serial gateway, which keeps the gaps.
#[derive(Clone, Debug)]
pub struct RtuOverTcp {
    rtu: Rtu,
    opened_at: OpenedAt,
}

impl RtuOverTcp {
    /// The framing for a gateway that passes bytes through, and does not echo.
    pub const fn new() -> Self {
        Self {
            rtu: Rtu::UNTIMED,
            opened_at: OpenedAt::ZERO,
        }
    }
}

impl Default for RtuOverTcp {
    fn default() -> Self {
        Self::new()
    }
}

impl Sealed for RtuOverTcp {}

impl Framing for RtuOverTcp {
    const IDENTIFIES_REPLIES: bool = false;
    const IS_SOCKET: bool = true;

    fn adu() -> impl Adu {
        Rtu::adu()
    }

    #[inline]
    fn opened_at(&mut self) -> Option<&mut OpenedAt> {
        Some(&mut self.opened_at)
    }

    #[inline]
    fn begin(&mut self, request: &mut [u8]) {
        self.rtu.begin(request);
    }

    #[inline]
    fn receive(&mut self, bytes: &[u8], awaited: Option<Awaited<'_>>) -> Received {
        self.rtu.receive(bytes, awaited)
    }

    fn give_up(&mut self, inbox: &[u8], sent: &[u8], dropped: &mut Dropped) {
        self.rtu.give_up(inbox, sent, dropped);
    }
}
