//! The class 1 connections that a device offers.

use core::{fmt, marker::PhantomData};

use crate::{
    exchange::Error,
    map::{
        Alias, Allowed, Assignments, ConnectionDescriptor, ConnectionEntry, Descriptor, Device,
        DeviceDescriptor, ExceptionCode, Kind, Reading, Refusal, Row, Setting, Value,
        access::CanWrite,
    },
    sealed::Sealed,
    value::Message,
};

/// A class 1 connection, for a [`Scanner`](super::Scanner): the row `O` goes to the device and the
/// row `I` comes back. `PKW` says whether they carry a PKW channel.
pub struct Connection<O, I, const PKW: bool = false> {
    parameters: Parameters,
    rows: PhantomData<fn() -> (O, I)>,
}

impl<O, I, const PKW: bool> Connection<O, I, PKW> {
    /// The device's connection with that index. The compiler evaluates this, so that firmware links
    /// no descriptors.
    #[doc(hidden)]
    pub const fn new(device: &'static DeviceDescriptor, index: usize) -> Self {
        let Some(connection) = nth(device.connections, index) else {
            Message::new().text("no such connection").fail_build()
        };
        Self {
            parameters: Parameters::of(device, connection),
            rows: PhantomData,
        }
    }

    /// Accepts the doubt about an `unsure` output assembly, so that it can be sent.
    pub const fn allow_unsure(self) -> Connection<Allowed<O>, I, PKW> {
        Connection {
            parameters: self.parameters,
            rows: PhantomData,
        }
    }
}

impl<O, I, const PKW: bool> Clone for Connection<O, I, PKW> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<O, I, const PKW: bool> Copy for Connection<O, I, PKW> {}

impl<O: Row, I: Row, const PKW: bool> fmt::Debug for Connection<O, I, PKW> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Connection")
            .field("output", &const { O::DESCRIPTOR.name })
            .field("input", &const { I::DESCRIPTOR.name })
            .finish()
    }
}

/// What a [`Scanner`](super::Scanner) exchanges: a [`Connection`] or a [`ConnectionEntry`].
pub trait Assemblies: Sealed + Copy {
    /// The device that offers the connection.
    type Device: Device;
    /// What the scanner sends.
    type Output;
    /// What the device sends.
    type Input;

    #[doc(hidden)]
    fn parameters(self) -> Parameters;

    #[doc(hidden)]
    fn device(self) -> Self::Device;

    #[doc(hidden)]
    fn encode<E>(self, output: &Self::Output, raw: &mut [u8]) -> Result<(), Error<E>>;

    #[doc(hidden)]
    fn decode(self, raw: &[u8]) -> Self::Input;
}

/// [`Assemblies`] that may carry a PKW channel.
#[diagnostic::on_unimplemented(
    message = "this connection has no PKW channel",
    note = "scan a connection whose documentation names one, or send an explicit message"
)]
pub trait CarriesPkw: Assemblies {}

impl<O, I, const PKW: bool> Sealed for Connection<O, I, PKW> {}

#[diagnostic::do_not_recommend]
impl<O, I> CarriesPkw for Connection<O, I, true> where Self: Assemblies {}

impl<O, I: Row, const PKW: bool> Assemblies for Connection<O, I, PKW>
where
    O: Row<Device: Default, Access: CanWrite<O>>,
{
    type Device = O::Device;
    type Output = O::Value;
    type Input = I::Value;

    fn parameters(self) -> Parameters {
        self.parameters
    }

    fn device(self) -> O::Device {
        O::Device::default()
    }

    fn encode<E>(self, output: &O::Value, raw: &mut [u8]) -> Result<(), Error<E>> {
        output.encode::<O>(raw)?;
        Ok(())
    }

    fn decode(self, raw: &[u8]) -> I::Value {
        I::Value::decode::<I>(raw)
    }
}

impl Sealed for ConnectionEntry {}

#[diagnostic::do_not_recommend]
impl CarriesPkw for ConnectionEntry {}

impl Assemblies for ConnectionEntry {
    type Device = &'static DeviceDescriptor;
    type Output = Setting;
    type Input = Reading;

    fn parameters(self) -> Parameters {
        Parameters::of(self.device, self.descriptor())
    }

    fn device(self) -> Self::Device {
        self.device
    }

    fn encode<E>(self, output: &Setting, raw: &mut [u8]) -> Result<(), Error<E>> {
        output.check_access(self.device)?;
        if output.entry() != self.output() {
            return Err(Refusal::OtherAssembly.into());
        }
        let pairs = raw.iter_mut().zip(output.raw());
        pairs.for_each(|(slot, byte)| *slot = *byte);
        Ok(())
    }

    fn decode(self, raw: &[u8]) -> Reading {
        Reading::of(self.input(), raw)
    }
}

/// All that a scanner needs to know of a connection.
#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    pub(super) output: Assembly,
    pub(super) input: Assembly,
    pub(super) configuration: Option<u16>,
    pub(super) min_rpi_ms: u32,
    pub(super) max_rpi_ms: u32,
    pub(super) pkw_errors: &'static [ExceptionCode],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Assembly {
    pub(super) instance: u16,
    pub(super) size: u8,
    /// Where the assembly's half of the PKW channel starts.
    pub(super) pkw_at: Option<u8>,
}

impl Parameters {
    const fn of(device: &'static DeviceDescriptor, connection: &ConnectionDescriptor) -> Self {
        let (request, response) = match device.pkw {
            Some((request, response)) => (Some(request), Some(response)),
            None => (None, None),
        };
        let mut output = Assembly::of(nth(device.registers, connection.output), request);
        let mut input = Assembly::of(nth(device.registers, connection.input), response);
        if output.pkw_at.is_none() || input.pkw_at.is_none() {
            (output.pkw_at, input.pkw_at) = (None, None);
        }
        Self {
            output,
            input,
            configuration: connection.configuration,
            min_rpi_ms: device.min_rpi_ms,
            max_rpi_ms: device.max_rpi_ms,
            pkw_errors: device.pkw_errors,
        }
    }
}

impl Assembly {
    /// The assembly of a row. The spec's checks see to it that the row exists and has a path. Any
    /// device refuses instance 0.
    const fn of(row: Option<&Descriptor>, pkw_half: Option<usize>) -> Self {
        let mut assembly = Self {
            instance: 0,
            size: 0,
            pkw_at: None,
        };
        let Some(row) = row else { return assembly };
        if let Some(path) = row.cip {
            (assembly.instance, assembly.size) = (path.instance, row.encoding.size);
        }
        if let (Kind::Struct(mut members), Some(half)) = (row.encoding.kind, pkw_half) {
            while let [member, rest @ ..] = members {
                if matches!(member.descriptor.alias, Some(Alias::Same(row)) if row == half) {
                    assembly.pkw_at = Some(member.byte);
                }
                members = rest;
            }
        }
        assembly
    }
}

const fn nth<T>(items: &[T], index: usize) -> Option<&T> {
    match items.split_at_checked(index) {
        Some((_, rest)) => rest.first(),
        None => None,
    }
}
