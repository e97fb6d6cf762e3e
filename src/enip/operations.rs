//! Operations that only EtherNet/IP has. A bus carries them out with `run`.

use core::mem;

use super::{
    Identity, Path,
    envelope::{Envelope, Purpose},
    wire::{
        path::class,
        router::{REPLY, service},
    },
};
use crate::{
    exchange::{Draft, Dropped, Error, Operation, Requests, Symptom},
    map::{Cip, Refusal, Retry},
    value::Bytes,
};

/// The data in the longest reply that needs no large connection.
const USUAL_CAPACITY: usize = 500;

/// Any CIP service, with data that no spec describes. It gives the reply's data, of `N` bytes at most.
///
/// ```
/// use regbus::enip::{Path, Service};
///
/// let identity = Service::get_attributes_all(Path::object(0x01, 1));
/// let vendor_specific = Service::new(0x4B, Path::object(0x64, 1), &[0x01, 0x00]);
/// ```
#[derive(Clone, Debug)]
#[must_use = "an operation does nothing until a machine or a bus runs it"]
pub struct Service<'a, const N: usize = USUAL_CAPACITY> {
    code: u8,
    path: Path,
    data: &'a [u8],
    retry: Retry,
    reply: Option<Bytes<N>>,
}

impl<'a> Service<'a> {
    /// The service with that code, from 0 to 0x7F. It is never repeated.
    pub const fn new(code: u8, path: Path, data: &'a [u8]) -> Self {
        Self {
            code,
            path,
            data,
            retry: Retry::No,
            reply: None,
        }
    }

    /// Get_Attributes_All: an object's attributes, one after another.
    pub const fn get_attributes_all(object: Path) -> Self {
        Self::new(service::GET_ATTRIBUTES_ALL, object, &[]).allow_retry()
    }
}

impl<'a, const N: usize> Service<'a, N> {
    /// Lets it be sent again when no reply comes.
    pub const fn allow_retry(mut self) -> Self {
        self.retry = Retry::Yes;
        self
    }

    /// The same, with room for a reply of `M` bytes.
    pub const fn with_capacity<const M: usize>(self) -> Service<'a, M> {
        Service {
            code: self.code,
            path: self.path,
            data: self.data,
            retry: self.retry,
            reply: None,
        }
    }
}

impl<const N: usize> Requests<Cip> for Service<'_, N> {
    fn encode(&mut self, draft: &mut Draft<'_, Cip>) -> Result<bool, Refusal> {
        if self.code & REPLY != 0 {
            return Err(Refusal::Service(self.code));
        }
        if self.reply.is_some() {
            return Ok(false);
        }
        let request = Envelope::request(draft.message, (self.code, self.path), self.retry, |out| {
            out.bytes(self.data);
        });
        Ok(draft.seal(request?))
    }

    fn decode(&mut self, data: &[u8]) -> Result<(), Error> {
        self.reply = Some(Bytes::new(data).map_err(|_| Error::WrongSize {
            expected: N as u16,
            received: data.len() as u16,
        })?);
        Ok(())
    }
}

impl<const N: usize> Operation<Cip> for Service<'_, N> {
    type Output = Bytes<N>;

    fn finish(self) -> Bytes<N> {
        self.reply.unwrap_or_default()
    }
}

/// Asks the host at the other end of the connection what it is. It needs no session.
#[derive(Clone, Debug, Default)]
#[must_use = "an operation does nothing until a machine or a bus runs it"]
pub struct ListIdentity(Option<Identity>);

impl ListIdentity {
    /// The operation.
    pub const fn new() -> Self {
        Self(None)
    }
}

impl Requests<Cip> for ListIdentity {
    fn encode(&mut self, draft: &mut Draft<'_, Cip>) -> Result<bool, Refusal> {
        let request = Envelope::bare(Purpose::ListIdentity);
        Ok(draft.seal(self.0.is_none().then_some(request)))
    }

    fn decode(&mut self, body: &[u8]) -> Result<(), Error> {
        self.0 = Some(Identity::decode(body).ok_or_else(malformed)?);
        Ok(())
    }
}

impl Operation<Cip> for ListIdentity {
    type Output = Identity;

    fn finish(self) -> Identity {
        self.0.unwrap_or_else(Identity::blank)
    }
}

pub(super) const fn malformed<E>() -> Error<E> {
    let mut dropped = Dropped::NOTHING;
    dropped.note(Symptom::WrongShape);
    Error::BadReply(dropped)
}

/// An operation of one fixed request, which gives nothing.
macro_rules! fixed {
    ($(#[$doc:meta])* $name:ident, |$message:pat_param| $envelope:expr) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default)]
        #[must_use = "an operation does nothing until a machine or a bus runs it"]
        pub struct $name {
            is_sent: bool,
        }

        impl $name {
            /// The operation.
            pub const fn new() -> Self {
                Self { is_sent: false }
            }
        }

        impl Requests<Cip> for $name {
            fn encode(&mut self, draft: &mut Draft<'_, Cip>) -> Result<bool, Refusal> {
                if mem::replace(&mut self.is_sent, true) {
                    return Ok(false);
                }
                let $message = &mut *draft.message;
                let request = $envelope;
                Ok(draft.seal(request))
            }
        }

        impl Operation<Cip> for $name {
            type Output = ();

            fn finish(self) {}
        }
    };
}

fixed! {
    /// Restarts the device as if its power were cycled: the Identity object's Reset, type 0.
    ///
    /// It is never repeated. The next exchange opens a new connection.
    Reset, |message| {
        let request = (service::RESET, Path::object(class::IDENTITY, 1));
        Envelope {
            purpose: Purpose::Reset,
            ..Envelope::request(message, request, Retry::No, |out| {
                out.u8(0);
            })?
        }
    }
}

fixed! {
    /// Keeps the session and a class 3 connection from expiring, by reading the vendor id, which
    /// every device has. [`Client::keep_alive_at`](super::Client::keep_alive_at) says when.
    KeepAlive, |message| {
        let vendor_id = Path::attribute(class::IDENTITY, 1, 1);
        Envelope::request(message, (service::GET_ATTRIBUTE_SINGLE, vendor_id), Retry::Yes, |_| {})?
    }
}

fixed! {
    /// Closes the class 3 connection and ends the session, if there are any, so that the device
    /// frees them at once. The next exchange opens new ones.
    Close, |_| Envelope::bare(Purpose::Close)
}
