//! The connection manager: which connections may open, and those that are open.

use std::{
    net::{Ipv4Addr, SocketAddrV4},
    time::Duration,
    vec::Vec,
};

use super::{
    connection::{Connection, ExplicitConnection, MessageLimits, Requester},
    cyclic::IoConnection,
    objects::Objects,
    status::*,
};
use crate::{
    enip::{
        Identity,
        wire::{
            cyclic::{COUNT, FIRST_PACKET_TIMEOUT, RUN_IDLE},
            manager::{self, Direction, ForwardOpen, Opened, Triad, transport},
            path::Endpoint,
        },
    },
    exchange::Status,
    map::{DeviceDescriptor, Entry},
    sim::unit::Unit,
};

/// The least size of a class 3 connection: the sequence count, and the shortest request or refusal.
const LEAST_EXPLICIT_SIZE: u16 = 8;

#[derive(Default)]
pub(super) struct Manager {
    pub(super) channels: Vec<ExplicitConnection>,
    pub(super) streams: Vec<IoConnection>,
    /// Class 1 connections that have timed out, and still keep other originators from their
    /// assemblies.
    timed_out: Vec<IoConnection>,
    /// How often the device has been reset.
    pub(super) restarts: u32,
    last_id: u32,
}

pub(super) const fn is_cyclic(request: &ForwardOpen) -> bool {
    request.transport == transport::CYCLIC
}

impl Manager {
    /// A new session handle or connection id, which is never 0.
    pub(super) fn next_id(&mut self) -> u32 {
        self.last_id = self.last_id.checked_add(1).unwrap_or(1);
        self.last_id
    }

    pub(super) fn restart(&mut self) {
        self.channels.clear();
        self.streams.clear();
        self.timed_out.clear();
        self.restarts = self.restarts.wrapping_add(1);
    }

    /// The class 3 connection of that session which has that id, unless it has timed out.
    pub(super) fn channel(
        &mut self,
        requester: Requester,
        id: u32,
    ) -> Option<&mut ExplicitConnection> {
        self.expire_channels(requester.now);
        (self.channels.iter_mut()).find(|channel| {
            channel.session == requester.session && channel.connection.takes(id, requester.peer)
        })
    }

    /// Whether a class 1 connection uses that assembly.
    pub(super) fn is_owned(&self, assembly: Entry) -> bool {
        (self.streams.iter()).any(|stream| stream.uses(assembly))
    }

    pub(super) fn open(
        &mut self,
        unit: &Unit,
        objects: &Objects,
        requester: Requester,
        request: &ForwardOpen,
        path: &[u8],
    ) -> Result<Opened, Status> {
        self.expire_channels(requester.now);
        require(self.find(request.triad).is_none(), DUPLICATE_OPEN)?;
        let (endpoint, key) = Endpoint::decode(path).ok_or(BAD_CONNECTION_PATH)?;
        if let Some(key) = key {
            let nowhere = SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, 0);
            check_key(key, &objects.identity(unit, nowhere))?;
        }
        check_parameters(request, endpoint)?;

        let connection = self.connection(requester, request);
        let (opened, device) = (connection.opened, unit.device());
        if let Endpoint::Assemblies {
            configuration,
            output,
            input,
        } = endpoint
        {
            let (output, input) = assemblies(device, configuration, output, input)?;
            check_cyclic(device, request, output, input)?;
            let is_free = !self.is_owned(output) && !self.is_owned(input);
            require(is_free, OWNERSHIP_CONFLICT)?;
            self.reclaim(request.triad, output, input)?;
            (self.streams).push(IoConnection::new(connection, requester, output, input));
        } else {
            let least_size = request.output.size.min(request.input.size);
            require(least_size >= LEAST_EXPLICIT_SIZE, WRONG_SIZE)?;
            require(request.output.interval > 0, WRONG_RPI)?;
            let has_room = self.channels.len() < device.max_connections.into();
            require(has_room, OUT_OF_CONNECTIONS)?;
            self.channels.push(ExplicitConnection {
                connection,
                session: requester.session,
                limits: MessageLimits {
                    is_connected: true,
                    max_request: usize::from(request.output.size) - COUNT,
                    max_reply: usize::from(request.input.size) - COUNT,
                },
                last: None,
            });
        }
        Ok(opened)
    }

    pub(super) fn close(&mut self, requester: Requester, triad: Triad) -> Result<(), Status> {
        self.expire_channels(requester.now);
        let mut timed_out = self.timed_out.iter().map(|stream| &stream.connection);
        let held = timed_out.find(|connection| connection.opened.triad == triad);
        let connection = self.find(triad).or(held).ok_or(NO_CONNECTION)?;
        require(connection.peer == requester.peer, NOT_ALLOWED)?;
        self.channels
            .retain(|it| it.connection.opened.triad != triad);
        self.streams
            .retain(|it| it.connection.opened.triad != triad);
        self.timed_out
            .retain(|it| it.connection.opened.triad != triad);
        Ok(())
    }

    /// Ends the class 1 connections that have timed out.
    pub(super) fn expire_streams(&mut self, now: Duration, holds_ownership: bool) {
        let expired = (self.streams).extract_if(.., |stream| !stream.connection.is_alive(now));
        self.timed_out.extend(expired.filter(|_| holds_ownership));
    }

    /// Takes the assemblies from the timed-out connections that hold them, unless one of those is
    /// another originator's.
    fn reclaim(&mut self, triad: Triad, output: Entry, input: Entry) -> Result<(), Status> {
        let holds = |stream: &IoConnection| stream.uses(output) || stream.uses(input);
        let originator = |triad: Triad| (triad.vendor_id, triad.originator_serial);
        let mut holders = self.timed_out.iter().filter(|stream| holds(stream));
        let is_owner =
            holders.all(|it| originator(it.connection.opened.triad) == originator(triad));
        require(is_owner, OWNERSHIP_CONFLICT)?;
        self.timed_out.retain(|stream| !holds(stream));
        Ok(())
    }

    fn expire_channels(&mut self, now: Duration) {
        self.channels
            .retain(|channel| channel.connection.is_alive(now));
    }

    fn find(&self, triad: Triad) -> Option<&Connection> {
        let channels = self.channels.iter().map(|channel| &channel.connection);
        let streams = self.streams.iter().map(|stream| &stream.connection);
        (channels.chain(streams)).find(|connection| connection.opened.triad == triad)
    }

    fn connection(&mut self, requester: Requester, request: &ForwardOpen) -> Connection {
        let timeout = manager::timeout(request.output.interval, request.multiplier);
        let first_timeout = Duration::from_micros(timeout.max(FIRST_PACKET_TIMEOUT.into()));
        Connection {
            opened: Opened {
                output_id: self.next_id(),
                input_id: request.input.id,
                triad: request.triad,
                output_interval: request.output.interval,
                input_interval: request.input.interval,
            },
            peer: requester.peer,
            expires_at: requester.now.saturating_add(first_timeout),
            timeout: Duration::from_micros(timeout),
        }
    }
}

const fn require(condition: bool, otherwise: Status) -> Result<(), Status> {
    if condition { Ok(()) } else { Err(otherwise) }
}

/// Checks an electronic key. A part that is 0 matches anything. The major revision's top bit also
/// admits later minor ones.
fn check_key([a, b, c, d, e, f, major, minor]: [u8; 8], ours: &Identity) -> Result<(), Status> {
    let matches = |key, ours: u16| [0, ours].contains(&u16::from_le_bytes(key));
    let is_product = matches([a, b], ours.vendor_id) && matches([e, f], ours.product_code);
    require(is_product, WRONG_PRODUCT)?;
    require(matches([c, d], ours.device_type), WRONG_DEVICE_TYPE)?;
    let is_compatible = major & 0x80 != 0 && u16::from(minor) < ours.revision.minor;
    let is_revision = matches([major & 0x7F, 0], ours.revision.major)
        && (is_compatible || matches([minor, 0], ours.revision.minor));
    require(is_revision, WRONG_REVISION)
}

fn check_parameters(request: &ForwardOpen, endpoint: Endpoint) -> Result<(), Status> {
    let is_served = match endpoint {
        Endpoint::MessageRouter => request.transport == transport::EXPLICIT,
        Endpoint::Assemblies { .. } => is_cyclic(request),
    };
    require(is_served, WRONG_TRANSPORT)?;
    let is_direct = |it: Direction| it.flags & Direction::KIND == Direction::POINT_TO_POINT;
    require(is_direct(request.output), WRONG_OUTPUT_TYPE)?;
    require(is_direct(request.input), WRONG_INPUT_TYPE)?;
    let is_multiplier = request.multiplier <= ForwardOpen::MAX_MULTIPLIER;
    require(is_multiplier, WRONG_PARAMETER)
}

/// The output and input rows of the spec's connection that has those instances. A connection whose
/// spec gives no configuration instance takes any, or none.
fn assemblies(
    device: &'static DeviceDescriptor,
    configuration: Option<u16>,
    output: u16,
    input: u16,
) -> Result<(Entry, Entry), Status> {
    let row = |index, instance| {
        let entry = device.entry(index, 0)?;
        (entry.cip()?.instance == instance).then_some(entry)
    };
    let connections = || device.connections.iter();
    let has_output = connections().any(|it| row(it.output, output).is_some());
    require(has_output, WRONG_OUTPUT_PATH)?;
    let has_input = connections().any(|it| row(it.input, input).is_some());
    require(has_input, WRONG_INPUT_PATH)?;
    connections()
        .filter(|it| it.configuration.is_none() || it.configuration == configuration)
        .find_map(|it| row(it.output, output).zip(row(it.input, input)))
        .ok_or(WRONG_PATH_COMBINATION)
}

fn check_cyclic(
    device: &DeviceDescriptor,
    request: &ForwardOpen,
    output: Entry,
    input: Entry,
) -> Result<(), Status> {
    let limits = u64::from(device.min_rpi_ms) * 1000..=u64::from(device.max_rpi_ms) * 1000;
    let is_rpi = |it: Direction| it.interval > 0 && limits.contains(&it.interval.into());
    require(is_rpi(request.output) && is_rpi(request.input), WRONG_RPI)?;
    let fits = |it: Direction, header: usize, assembly: Entry| {
        usize::from(it.size) == COUNT + header + usize::from(assembly.descriptor().encoding.size)
    };
    require(fits(request.output, RUN_IDLE, output), WRONG_OUTPUT_SIZE)?;
    require(fits(request.input, 0, input), WRONG_INPUT_SIZE)
}
