//! Reads and writes over CIP: one Get_Attribute_Single or Set_Attribute_Single for each value.

use super::{
    envelope::Envelope,
    wire::{attribute, router::service},
};
use crate::{
    exchange::{Draft, Error, Protocol, RawRead, WriteProgress},
    map::{Assignments, Cip, Device, Encoding, Place, Places, Refusal, Retry, Visitor},
    sealed::Sealed,
};

impl Sealed for Cip {}

impl Protocol for Cip {
    type Envelope = Envelope;
    type BadData = Error;

    fn bad_data_error<E>(error: Error) -> Error<E> {
        error.widen()
    }

    fn encode_read(
        read: &mut RawRead<impl Device, impl Places>,
        draft: &mut Draft<'_, Self>,
    ) -> Result<bool, Refusal> {
        if read.progress.target.unit.is_none() {
            return Err(Refusal::BroadcastRead);
        }
        let mut next = NextRequest::after(read.progress.answered, draft.message);
        let mut offer = |place: Place<'_>| next.offer(place, None);
        read.places.visit(&mut read.raw, &mut offer);
        let request = next.request?;
        Ok(draft.seal_for(&read.progress.target, request))
    }

    fn decode_read(read: &mut RawRead<impl Device, impl Places>, data: &[u8]) -> Result<(), Error> {
        let mut reply = Reply {
            skip: Some(read.progress.answered),
            data,
            expected_size: None,
        };
        read.places.visit(&mut read.raw, &mut reply);
        reply.expected_size.map_or(Ok(()), |size| {
            Err(Error::WrongSize {
                expected: size.into(),
                received: data.len() as u16,
            })
        })
    }

    fn encode_write(
        progress: &mut WriteProgress<impl Device>,
        assignments: &impl Assignments,
        draft: &mut Draft<'_, Self>,
    ) -> Result<bool, Refusal> {
        if progress.target.unit.is_none() {
            return Err(Refusal::NoBroadcast);
        }
        let mut next = NextRequest::after(progress.written, draft.message);
        assignments.visit::<Cip>(&mut |place, raw| next.offer(place, Some(raw)));
        let request = next.request?;
        progress.in_flight = request.is_some().into();
        Ok(draft.seal_for(&progress.target, request))
    }
}

/// Makes the request for the value whose turn it is. On the first turn it also tries out all the
/// others, so that a refusal comes before anything is sent.
struct NextRequest<'a> {
    /// How many values have had their turn.
    done: usize,
    /// How many values have been offered.
    index: usize,
    message: &'a mut [u8],
    request: Result<Option<Envelope>, Refusal>,
}

impl<'a> NextRequest<'a> {
    const fn after(done: usize, message: &'a mut [u8]) -> Self {
        Self {
            done,
            index: 0,
            message,
            request: Ok(None),
        }
    }

    /// `written` is the value of a write, or `None` for a read.
    fn offer(&mut self, place: Place<'_>, written: Option<&[u8]>) {
        if self.index == self.done {
            self.request = encode(place, written, self.message).map(Some);
        } else if self.done == 0 && self.request.is_ok() {
            let mut scratch = [0; LONGEST_REQUEST];
            let room = self.message.len().min(LONGEST_REQUEST);
            if let Err(refusal) = encode(place, written, scratch.get_mut(..room).unwrap_or(&mut []))
            {
                self.request = Err(refusal);
            }
        }
        self.index += 1;
    }
}

/// The service, the path's length, three 16-bit segments, and the longest value.
const LONGEST_REQUEST: usize = 14 + Encoding::MAX_SIZE;

fn encode(
    place: Place<'_>,
    written: Option<&[u8]>,
    message: &mut [u8],
) -> Result<Envelope, Refusal> {
    let path = place.cip().ok_or(Refusal::Unreachable)?.into();
    let Some(raw) = written else {
        let request = (service::GET_ATTRIBUTE_SINGLE, path);
        return Envelope::request(message, request, Retry::Yes, |_| {});
    };
    let request = (service::SET_ATTRIBUTE_SINGLE, path);
    Envelope::request(message, request, place.mapping.retry, |out| {
        attribute::encode(out, place.mapping, raw)
    })
}

/// The data of one attribute. As a visitor, it fills in one value of a selection.
struct Reply<'a> {
    /// How many values are still to be passed over; `None` after the one that the reply is for.
    skip: Option<usize>,
    data: &'a [u8],
    /// The value's size, if the data has another.
    expected_size: Option<u8>,
}

impl Visitor for Reply<'_> {
    fn value(&mut self, place: Place<'_>, raw: &mut [u8]) -> Option<usize> {
        self.skip = self.skip?.checked_sub(1);
        if self.skip.is_some() {
            return None;
        }
        let len = attribute::decode(self.data, place.mapping, raw);
        self.expected_size = len.is_none().then(|| attribute::size(place.mapping));
        len
    }
}
