//! Operations, which make requests and take their replies.

use super::{Error, LocatedError, RawRead, WriteProgress};
use crate::{
    map::{Assignments, Device, Places, Reach, Refusal},
    sealed::Sealed,
    value::ValueError,
};

/// Something to do to a device over the protocol `P`, in one request or several.
pub trait Operation<P: Protocol>: Requests<P> {
    /// The type that the operation gives when it succeeds.
    type Output;

    /// Whether the operation is known to write before it has drafted a write.
    #[doc(hidden)]
    const WILL_WRITE: bool = false;

    #[doc(hidden)]
    fn finish(self) -> Self::Output;

    /// Takes the error of a request, and returns the error that ends the operation. After `Ok`, the
    /// operation goes on with another request.
    #[doc(hidden)]
    #[inline(always)]
    fn recover<E>(&mut self, error: Error<E>) -> Result<(), Error<E>> {
        Err(error)
    }

    /// Returns `error`, which has ended the operation, with the request that it is about.
    #[doc(hidden)]
    fn locate<E>(&mut self, error: Error<E>) -> LocatedError<E> {
        LocatedError::new(error, None)
    }
}

/// An operation's requests, one after another. The trait says nothing of the operation's result, so
/// a driver needs only one copy of its loop, for `dyn Requests`.
pub trait Requests<P: Protocol>: Send + Sync {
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
    type Envelope: Copy + Send + Sync;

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
