//! What the client must know of a request, besides its bytes.

use super::wire::{Writer, path::Path, router::Request};
use crate::{
    exchange::{Delays, Draft, Target},
    map::{Cip, Device, Refusal, Retry},
};

#[derive(Clone, Copy, Debug)]
pub struct Envelope {
    pub(super) purpose: Purpose,
    /// The length of the request to the message router, if there is one.
    pub(super) len: usize,
    pub(super) retry: Retry,
    /// `None` for an operation that no [`Target`] made.
    pub(super) delays: Option<Delays>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A request to any object. The outcome is the reply's data.
    Message,
    /// A request after which the device restarts.
    Reset,
    /// A request to the connection manager, which is always unconnected. The outcome is the frame's
    /// whole body, even of a refusal.
    Manage {
        /// Where we take class 1 packets, if not on the usual port.
        input_port: Option<u16>,
    },
    /// ListIdentity, whose outcome is the frame's whole body.
    ListIdentity,
    /// Ends the connection and the session.
    Close,
}

impl Draft<'_, Cip> {
    /// Completes the draft with the envelope of its request, if it has one. Returns whether it has.
    pub(super) fn seal(&mut self, request: impl Into<Option<Envelope>>) -> bool {
        request
            .into()
            .map(|envelope| *self.envelope = envelope)
            .is_some()
    }

    /// As [`seal`](Self::seal), for a request that carries a target's delays.
    pub(super) fn seal_for(
        &mut self,
        target: &Target<impl Device>,
        request: Option<Envelope>,
    ) -> bool {
        let delays = Some(target.delays.or_of_spec(target.device.dialect()));
        self.seal(request.map(|request| Envelope { delays, ..request }))
    }
}

impl Envelope {
    /// Whether the request acts, so that the caller must be told when its outcome is unknown.
    ///
    /// A Forward_Open is not repeated either, but only since that would be refused as a duplicate.
    pub(super) fn is_command(&self) -> bool {
        self.retry != Retry::Yes && !matches!(self.purpose, Purpose::Manage { .. })
    }

    /// The envelope of an operation that sends nothing to the message router.
    pub(super) const fn bare(purpose: Purpose) -> Self {
        Self {
            purpose,
            len: 0,
            retry: Retry::Yes,
            delays: None,
        }
    }

    /// Lets `request` write into `message`, and returns the envelope for that.
    pub(super) fn write(
        message: &mut [u8],
        purpose: Purpose,
        retry: Retry,
        request: impl FnOnce(&mut Writer<'_>),
    ) -> Result<Self, Refusal> {
        let len = Writer::fill(message, request).ok_or(Refusal::TooLong)?;
        Ok(Self {
            purpose,
            len,
            retry,
            delays: None,
        })
    }

    /// Writes an ordinary request into `message`.
    pub(super) fn request(
        message: &mut [u8],
        (service, path): (u8, Path),
        retry: Retry,
        data: impl FnOnce(&mut Writer<'_>),
    ) -> Result<Self, Refusal> {
        Self::write(message, Purpose::Message, retry, |out| {
            Request::encode_head(out, service, path);
            data(out);
        })
    }
}
