//! Modbus RTU, ASCII, TCP and UDP, and RTU over TCP, without I/O.
//!
//! [`Client`] is the state machine: framing, gaps, timeouts and retries. [`Request`] gives an
//! operation's bytes and decodes its reply with no client at all. Each device's
//! [`Dialect`](crate::map::Dialect) travels with its requests, so one line can carry several.

mod adu;
mod ascii;
mod character;
mod client;
mod crc;
pub mod decode;
mod envelope;
mod framing;
pub(crate) mod function;
mod identify;
#[cfg(feature = "modbus-core")]
mod modbus_core;
mod operations;
mod probe;
mod raw;
mod read;
mod request;
// For this project's command line, tests and fuzz targets. It is no part of the API.
#[doc(hidden)]
pub mod request_pdu;
mod rtu;
mod rtu_over_tcp;
pub(crate) mod serving;
mod target;
mod tcp;
mod udp;
mod write;

pub use ascii::{Ascii, MAX_ASCII_FRAME};
pub use client::Client;
pub use crc::crc16;
pub use framing::Framing;
pub use identify::{Identification, IdentificationLevel, Identify};
pub use operations::{Custom, Ping, ReplyShape, WriteRead};
pub use probe::{Presence, Probe};
pub use raw::{RawValues, ReadRaw};
pub use request::{Format, Request};
pub use rtu::Rtu;
pub use rtu_over_tcp::RtuOverTcp;
pub use tcp::Tcp;
pub use udp::Udp;

pub(crate) use self::{
    adu::{Adu, Header},
    ascii::AsciiAdu,
    rtu::RtuAdu,
    tcp::TcpAdu,
};

use core::convert::Infallible;

use self::envelope::Envelope;
use crate::{
    exchange::{Draft, Error, Protocol, RawRead, WriteProgress},
    map::{Assignments, Device, Modbus, Places, Refusal},
    sealed::Sealed,
};

/// The longest PDU: a function code and its data.
pub(crate) const MAX_PDU: usize = 253;

/// The longest frame of any framing but [`Ascii`], in bytes.
pub const MAX_FRAME: usize = MAX_PDU + tcp::HEADER;

impl Sealed for Modbus {}

impl Protocol for Modbus {
    type Envelope = Envelope;
    /// A Modbus reply of the expected length holds no invalid data.
    type BadData = Infallible;

    fn bad_data_error<E>(never: Infallible) -> Error<E> {
        match never {}
    }

    #[inline(always)]
    fn encode_read(
        read: &mut RawRead<impl Device, impl Places>,
        draft: &mut Draft<'_, Self>,
    ) -> Result<bool, Refusal> {
        read::encode(read, draft)
    }

    #[inline(always)]
    fn decode_read(
        read: &mut RawRead<impl Device, impl Places>,
        data: &[u8],
    ) -> Result<(), Infallible> {
        read::decode(read, data);
        Ok(())
    }

    #[inline(always)]
    fn encode_write(
        progress: &mut WriteProgress<impl Device>,
        assignments: &impl Assignments,
        draft: &mut Draft<'_, Self>,
    ) -> Result<bool, Refusal> {
        write::encode(progress, assignments, draft)
    }
}
