//! What a hook is shown, and what it can do to a request.

use std::{fmt, marker::PhantomData, time::Duration, vec::Vec};

use super::store::Accesses;
use crate::map::{Cause, Command, Descriptor, Entry, Is, Mapping, Place, Reading, Register, Row};

/// Something that goes wrong with one request.
///
/// The device ignores the request for the first two, and carries it out for all others.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The device refuses the request with this exception code, or on EtherNet/IP this general
    /// status.
    Exception(u8),
    /// The request never arrives.
    LoseRequest,
    /// The reply never arrives.
    LoseReply,
    /// The reply comes this much later.
    Delay(Duration),
    /// The reply is damaged where a client can tell: in its CRC or LRC, or on TCP and UDP in its header.
    Corrupt,
    /// This is the reply, in a sound frame. On Modbus it is a function code and its data.
    ReplaceReply(Vec<u8>),
    /// These bytes are sent as they are, in place of the reply's whole frame.
    ReplaceFrame(Vec<u8>),
    /// The connection closes with no reply. On a serial line and on UDP the reply is lost.
    Disconnect,
}

/// One request to a simulated device `D`, as a hook sees it.
///
/// It counts as reading or writing the registers that it names, and those that they stand for: a
/// write to a mirror, a user map or an assembly is also a write to the register behind it.
pub struct Request<'a, D> {
    untyped: &'a UntypedRequest<'a>,
    device: PhantomData<fn() -> D>,
}

/// A [`Request`] without its type.
#[derive(Debug)]
pub(super) struct UntypedRequest<'a> {
    pub(super) pdu: Option<&'a [u8]>,
    pub(super) accesses: Accesses,
    pub(super) refusal: Option<Cause>,
}

impl<'a, D> Request<'a, D> {
    pub(super) const fn new(untyped: &'a UntypedRequest<'a>) -> Self {
        Self {
            untyped,
            device: PhantomData,
        }
    }

    /// Whether the request reads that register.
    pub fn reads<R: Row<Device: Is<D>>>(&self, register: Register<R>) -> bool {
        (self.all_read()).any(|entry| is(entry, register.descriptor(), register.index()))
    }

    /// The value that the request writes to that register, if any.
    pub fn written<R: Row<Device: Is<D>>>(&self, register: Register<R>) -> Option<R::Value> {
        Some(
            self.find_written(register.descriptor(), register.index())?
                .typed::<R>(),
        )
    }

    /// Whether the request is that command.
    pub fn executes<R: Row<Device: Is<D>>>(&self, command: Command<R>) -> bool {
        self.find_written(command.descriptor(), command.index())
            .is_some()
    }

    /// Every register that the request reads.
    pub fn all_read(&self) -> impl Iterator<Item = Entry> + use<'a, D> {
        self.untyped.accesses.read.iter().copied()
    }

    /// Every command that the request gives and every register that it writes, with the new value.
    pub fn all_written(&self) -> impl Iterator<Item = Reading> + use<'a, D> {
        let accesses = &self.untyped.accesses;
        (accesses.written.iter())
            .map(|(entry, raw)| Reading::of(*entry, raw).with_power(accesses.power(*entry)))
    }

    /// Why the device is going to refuse the request. Such a request reads and writes nothing.
    pub const fn refusal(&self) -> Option<Cause> {
        self.untyped.refusal
    }

    /// The request's function code and data, if it came over Modbus.
    pub const fn pdu(&self) -> Option<&'a [u8]> {
        self.untyped.pdu
    }

    fn find_written(&self, row: &Descriptor, index: u16) -> Option<Reading> {
        self.all_written()
            .find(|reading| is(reading.entry(), row, index))
    }
}

impl<D> fmt::Debug for Request<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Request")
            .field("read", &self.untyped.accesses.read)
            .field("written", &self.untyped.accesses.written)
            .field("refusal", &self.untyped.refusal)
            .finish_non_exhaustive()
    }
}

/// Whether `entry` is that repeat of `row`. A typed constant has a copy of its row, so only the
/// name can tell. A register with a `??` address is known by its address, since another row may
/// hold the value there.
fn is(entry: Entry, row: &Descriptor, index: u16) -> bool {
    if row.needs_index && row.function.is_none() {
        let span = Place::first(&Mapping::of(row), row).after(index).span();
        entry.descriptor().function.is_none() && entry.span() == span
    } else {
        entry.descriptor().name == row.name && entry.index().unwrap_or(0) == index
    }
}
