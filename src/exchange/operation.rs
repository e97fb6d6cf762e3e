//! Operations, which make requests and take their replies.

use core::{fmt, mem};

use super::{Error, PartialWrite, Target};
use crate::{
    map::{AnyProtocol, Assignments, Device, Fetch, Places, Reach, Reachable, Refusal, Selection},
    sealed::Sealed,
    value::ValueError,
};

/// Something to do to a device over the protocol `P`, in one request or several.
pub trait Operation<P: Protocol>: Requests<P> {
    /// The type that the operation gives when it succeeds.
    type Output;

    #[doc(hidden)]
    fn finish(self) -> Self::Output;
}

/// An operation's requests, one after another. The trait says nothing of the operation's result, so
/// a driver needs only one copy of its loop, for `dyn Requests`.
pub trait Requests<P: Protocol>: Send {
    /// Reports the first value to be written that its register does not take.
    fn check_values(&self) -> Result<(), ValueError> {
        Ok(())
    }

    /// Drafts the next request. Returns whether there is one.
    fn encode(&mut self, draft: &mut Draft<'_, P>) -> Result<bool, Refusal>;

    /// Takes the data of the reply to that request, which the machine has matched and checked.
    fn decode(&mut self, _data: &[u8]) -> Result<(), P::BadData> {
        Ok(())
    }
}

/// Where an operation writes a request: in the buffers of whatever will carry it.
pub struct Draft<'a, P: Protocol> {
    pub(crate) message: &'a mut [u8],
    pub(crate) envelope: &'a mut P::Envelope,
}

/// [`Modbus`](crate::map::Modbus) or [`Cip`](crate::map::Cip).
pub trait Protocol: Reach + Sealed + Sized + 'static {
    /// What a machine must know of a request, besides its bytes.
    #[doc(hidden)]
    type Envelope;

    /// What an operation can find wrong with a reply that the machine has accepted.
    #[doc(hidden)]
    type BadData;

    #[doc(hidden)]
    fn bad_data_error<E>(bad: Self::BadData) -> Error<E>;

    /// Drafts the read's next request. Returns whether there is one.
    #[doc(hidden)]
    fn encode_read(
        read: &mut RawRead<impl Device, impl Places>,
        draft: &mut Draft<'_, Self>,
    ) -> Result<bool, Refusal>;

    /// Stores the values in the reply to the read's last request.
    #[doc(hidden)]
    fn decode_read(
        read: &mut RawRead<impl Device, impl Places>,
        data: &[u8],
    ) -> Result<(), Self::BadData>;

    /// Drafts the request for the values that follow those written, and notes how many it carries.
    /// Before the first request, it refuses whatever it would refuse of a later one.
    #[doc(hidden)]
    fn encode_write(
        progress: &mut WriteProgress<impl Device>,
        assignments: &impl Assignments,
        draft: &mut Draft<'_, Self>,
    ) -> Result<bool, Refusal>;
}

/// A read of the places `L`, which gives their raw forms.
pub struct RawRead<D, L: Places> {
    pub(crate) progress: ReadProgress<D>,
    pub(crate) places: L,
    pub(crate) raw: L::Raw,
}

/// The part of a read that is the same whatever is read.
pub(crate) struct ReadProgress<D> {
    pub(crate) target: Target<D>,
    /// How many requests have been answered.
    pub(crate) answered: usize,
    /// The last Modbus request.
    pub(crate) fetch: Option<Fetch>,
}

impl<D, L: Places> RawRead<D, L> {
    #[inline(always)]
    pub(crate) fn new(target: Target<D>, places: L) -> Self {
        Self {
            progress: ReadProgress {
                target,
                answered: 0,
                fetch: None,
            },
            raw: places.blank(),
            places,
        }
    }
}

impl<P: Protocol, D: Device, L: Places> Requests<P> for RawRead<D, L> {
    #[inline]
    fn encode(&mut self, draft: &mut Draft<'_, P>) -> Result<bool, Refusal> {
        if self.progress.answered == 0 {
            self.places.check(self.progress.target.device)?;
        }
        P::encode_read(self, draft)
    }

    #[inline]
    fn decode(&mut self, data: &[u8]) -> Result<(), P::BadData> {
        P::decode_read(self, data)?;
        self.progress.answered += 1;
        Ok(())
    }
}

/// A read of the [`Selection`] `S`, from [`Target::read`].
#[must_use = "an operation does nothing until a machine or a bus runs it"]
pub struct Read<D, S: Selection>(pub(crate) RawRead<D, S::Places>);

impl<D, S: Selection> Read<D, S> {
    #[inline]
    pub(crate) fn new(target: Target<D>, selection: S) -> Self {
        Self(RawRead::new(target, selection.places::<AnyProtocol>()))
    }
}

impl<D: fmt::Debug, S: Selection> fmt::Debug for Read<D, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Read")
            .field("target", &self.0.progress.target)
            .finish_non_exhaustive()
    }
}

impl<P: Protocol, D: Device, S: Selection> Requests<P> for Read<D, S> {
    #[inline]
    fn encode(&mut self, draft: &mut Draft<'_, P>) -> Result<bool, Refusal> {
        Requests::<P>::encode(&mut self.0, draft)
    }

    #[inline]
    fn decode(&mut self, data: &[u8]) -> Result<(), P::BadData> {
        Requests::<P>::decode(&mut self.0, data)
    }
}

impl<P: Protocol, D: Device, S: Selection + Reachable<P>> Operation<P> for Read<D, S> {
    type Output = S::Value;

    #[inline]
    fn finish(self) -> S::Value {
        S::decode(self.0.raw)
    }
}

/// A write of the [`Assignments`] `A`, from [`Target::write`] and its kin.
#[derive(Debug)]
#[must_use = "an operation does nothing until a machine or a bus runs it"]
pub struct Write<D, A> {
    progress: WriteProgress<D>,
    assignments: A,
}

/// The part of a write that is the same whatever is written.
#[derive(Debug)]
pub struct WriteProgress<D> {
    pub(crate) target: Target<D>,
    /// How many values the device has confirmed.
    pub(crate) written: usize,
    /// How many values the request carries that awaits its reply.
    pub(crate) in_flight: usize,
}

impl<D, A> Write<D, A> {
    #[inline(always)]
    pub(crate) const fn new(target: Target<D>, assignments: A) -> Self {
        Self {
            progress: WriteProgress {
                target,
                written: 0,
                in_flight: 0,
            },
            assignments,
        }
    }

    /// Returns how many of the values, from the first on, the device has confirmed.
    pub const fn written(&self) -> usize {
        self.progress.written
    }

    /// Returns `error`, which ended this write, with how far the write had come.
    pub(crate) const fn failed<E>(&self, error: Error<E>) -> PartialWrite<E> {
        PartialWrite {
            written: self.progress.written,
            in_request: self.progress.in_flight,
            error,
        }
    }
}

impl<P: Protocol, D: Device, A: Assignments> Requests<P> for Write<D, A> {
    #[inline]
    fn check_values(&self) -> Result<(), ValueError> {
        self.assignments.check_values()
    }

    #[inline]
    fn encode(&mut self, draft: &mut Draft<'_, P>) -> Result<bool, Refusal> {
        if self.written() == 0 {
            self.assignments.check_access(self.progress.target.device)?;
        } else if !A::MANY {
            return Ok(false);
        }
        P::encode_write(&mut self.progress, &self.assignments, draft)
    }

    #[inline]
    fn decode(&mut self, _: &[u8]) -> Result<(), P::BadData> {
        self.progress.written += mem::take(&mut self.progress.in_flight);
        Ok(())
    }
}

impl<P: Protocol, D: Device, A: Assignments + Reachable<P>> Operation<P> for Write<D, A> {
    type Output = ();

    fn finish(self) {}
}
