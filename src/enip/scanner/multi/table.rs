//! The table of connections, and the order in which they get their turns.

use core::{
    net::{IpAddr, SocketAddr},
    time::Duration,
};

use super::{
    AddError, ConnectionHandle, ConnectionKey, ScanEvent, ScanStep,
    member::{HandshakeClient, Member, Need},
};
use crate::{
    enip::{
        Assemblies, Messaging, ScanSettings,
        operations::malformed,
        scanner::{engine::Engine, sequence::Sequence},
        wire::cyclic::Packet,
    },
    exchange::{Attempts, Instant, Machine, Target, Timing},
    map::Refusal,
};

/// The most connections in a table. Each then still has 64 connection serials of its own.
const MOST_CONNECTIONS: usize = 1024;

/// The originator of up to `N` class 1 connections on one UDP socket, without I/O.
///
/// The connections may differ in device, assemblies and interval. The scanner opens each one, stops
/// and closes it when asked, and opens it again after it is lost, always at zero and idle. None of
/// that delays another connection's packets. Those go out only while the scanner is polled.
///
/// The caller has the UDP socket, and a TCP socket for each connection. The drivers in
/// [`io`](crate::io) are this loop:
///
/// ```no_run
/// use core::time::Duration;
/// use regbus::devices::tesys_tera;
/// use regbus::enip::{MultiScanner, ScanEvent, ScanSettings, ScanStep};
/// # use {core::net::SocketAddr, regbus::exchange::Instant};
/// # fn now() -> Instant { Instant::default() }
/// # #[derive(Clone, Copy)] struct Socket;
/// # impl Socket {
/// #     fn send_to(self, _: &[u8], _: SocketAddr) {}
/// #     fn begin_connect(self, _: SocketAddr) {}
/// #     fn write(self, _: &[u8]) {}
/// #     fn abort(self) {}
/// #     fn close(self) {}
/// # }
/// # enum Arrival {
/// #     Datagram(Vec<u8>, SocketAddr), Connected(usize), Bytes(usize, Vec<u8>), Closed(usize),
/// # }
/// # fn wait_for_sockets(_: Instant) -> Vec<Arrival> { vec![] }
/// # let (udp, tcp, serial_number) = (Socket, [Socket; 4], 1);
///
/// let mut scanner = MultiScanner::<4>::new(serial_number);
/// let settings = ScanSettings::new(Duration::from_millis(20));
/// let pump = scanner.add("127.0.0.2:44818".parse()?, tesys_tera::TERA_PROFILE, settings)?;
/// while !scanner.is_closed() {
///     match scanner.poll(now()) {
///         ScanStep::Transmit { packet, to } => udp.send_to(packet, to),
///         ScanStep::Connect { index, to } => tcp[index].begin_connect(to),
///         ScanStep::Write { index, bytes } => tcp[index].write(bytes),
///         ScanStep::Abort { index } => tcp[index].abort(),
///         ScanStep::Disconnect { index } => tcp[index].close(),
///         ScanStep::Event { event: ScanEvent::Input, .. } => {
///             println!("{:?}", scanner.connection(pump)?.input());
///         }
///         ScanStep::Event { index, event } => println!("connection {index}: {event}"),
///         ScanStep::Wait { until } => {
///             for arrival in wait_for_sockets(until) {
///                 match arrival {
///                     Arrival::Datagram(bytes, from) => scanner.handle_datagram(&bytes, from.ip(), now()),
///                     Arrival::Connected(index) => scanner.handle_connected(index),
///                     Arrival::Bytes(index, bytes) => scanner.handle_received(index, &bytes, now()),
///                     Arrival::Closed(index) => scanner.handle_disconnect(index),
///                 }
///             }
///         }
///     }
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct MultiScanner<const N: usize> {
    members: heapless::Vec<Member, N>,
    originator_serial: u32,
    /// The connection serial from which the members' own are counted.
    pub(crate) first_serial: u16,
    timing: Timing,
    /// In microseconds.
    reopen_delay: u32,
    /// The member that is asked first for an event. It goes round, so that a slow caller hears of all.
    next_reporter: usize,
}

impl<const N: usize> MultiScanner<N> {
    /// A scanner with no connections. `serial_number` is as for
    /// [`Scanner::new`](crate::enip::Scanner::new). `N` is at most 1024, and each takes about 2 KB.
    pub const fn new(serial_number: u32) -> Self {
        const {
            assert!(
                N <= MOST_CONNECTIONS,
                "a scanner has 1024 connections at most"
            )
        };
        Self {
            members: heapless::Vec::new(),
            originator_serial: serial_number,
            first_serial: 0,
            timing: Timing::new(),
            reopen_delay: 1_000_000,
            next_reporter: 0,
        }
    }

    /// Sets the timeout and retries of connecting, opening and closing, from the next attempt on.
    pub const fn set_timing(&mut self, timing: Timing) {
        self.timing = timing;
    }

    /// Sets the pause from the report of a loss or a failure to the next attempt at opening. Default
    /// 1 s. A duration over ten minutes counts as ten.
    pub const fn set_reopen_delay(&mut self, delay: Duration) {
        self.reopen_delay = Timing::new().with_timeout(delay).timeout;
    }

    /// Adds a connection to the device at that TCP address, usually with port 44818, and begins to
    /// open it. Others may already be running.
    pub fn add<C: Assemblies>(
        &mut self,
        device: SocketAddr,
        connection: C,
        settings: ScanSettings,
    ) -> Result<ConnectionKey<C>, AddError> {
        let engine = Engine::new(connection.parameters(), settings, self.originator_serial);
        let mut engine = engine.map_err(AddError::Settings)?;
        // No two members ever have the same serial, and so none asks for another's connection id.
        let index = self.members.len();
        let serial = self.first_serial.wrapping_add(index as u16);
        engine.count_serials_from(serial, N.next_power_of_two() as u16);
        let mut client = HandshakeClient::new(Messaging::Unconnected);
        client.set_delays_of(Target::of(connection.device(), 0));
        let member = Member::new(device, Sequence::new(engine), client);
        self.members.push(member).map_err(|_| AddError::Full)?;
        Ok(ConnectionKey {
            index,
            device,
            connection,
        })
    }

    /// The connection with that key, for its input and output. A key to a connection that this
    /// scanner does not have is refused.
    pub fn connection<C: Assemblies>(
        &mut self,
        key: ConnectionKey<C>,
    ) -> Result<ConnectionHandle<'_, C>, Refusal> {
        let member = self.members.get_mut(key.index);
        let member = member.filter(|member| key.fits(member));
        let member = member.ok_or(Refusal::NotOpen)?;
        Ok(ConnectionHandle { key, member })
    }

    /// Begins to [close](ConnectionHandle::close) every connection. Poll on until
    /// [`is_closed`](Self::is_closed).
    pub fn close(&mut self) {
        self.members.iter_mut().for_each(Member::close);
    }

    /// Whether every connection has been closed, and has reported that.
    pub fn is_closed(&self) -> bool {
        self.members.iter().all(Member::is_closed)
    }

    /// Takes a datagram from the UDP socket. Pass in all that are waiting before you poll. One that
    /// is not from a connection's device is dropped.
    pub fn handle_datagram(&mut self, datagram: &[u8], from: IpAddr, now: Instant) {
        let id = Packet::decode(datagram).map(|(packet, _)| packet.connection);
        let owner = id.and_then(|id| self.owners(from, id).next());
        // A stray is shown to all of its host's connections, whose watchdogs then name it.
        for (index, member) in self.members.iter_mut().enumerate() {
            if owner.map_or_else(|| is_at(member, from), |owner| owner == index) {
                member.sequence.handle_received(datagram, now);
            }
        }
    }

    /// The TCP socket of a [`ScanStep::Connect`] has connected.
    pub fn handle_connected(&mut self, index: usize) {
        if let Some(member) = self.members.get_mut(index) {
            member.handle_connected();
        }
    }

    /// Bytes came on that TCP socket, in pieces of any size.
    pub fn handle_received(&mut self, index: usize, bytes: &[u8], now: Instant) {
        if let Some(member) = self.members.get_mut(index) {
            member.client.handle_received(bytes, now);
        }
    }

    /// That TCP socket has ended, or could not connect. An open class 1 connection goes on without it.
    pub fn handle_disconnect(&mut self, index: usize) {
        if let Some(member) = self.members.get_mut(index) {
            member.handle_disconnect();
        }
    }

    /// Tells the caller what to do next. Packets that are due come before all else.
    pub fn poll(&mut self, now: Instant) -> ScanStep<'_> {
        let (index, need) = self.advance(now);
        if let Need::Wait(micros) = need {
            let until = now.plus(micros);
            return match self.take_event(now) {
                Some((index, event)) => ScanStep::Event { index, event },
                None => ScanStep::Wait { until },
            };
        }
        match (need, self.members.get(index)) {
            (Need::Transmit, Some(member)) => {
                let ((packet, port), mut to) = (member.sequence.engine.packet(), member.device);
                to.set_port(port);
                ScanStep::Transmit { packet, to }
            }
            (Need::Connect, Some(member)) => ScanStep::Connect {
                index,
                to: member.device,
            },
            (Need::Write, Some(member)) => ScanStep::Write {
                index,
                bytes: member.client.outgoing(),
            },
            (Need::Abort, _) => ScanStep::Abort { index },
            (Need::Disconnect, _) => ScanStep::Disconnect { index },
            // `advance` returns no other need, and only the index of a member.
            _ => ScanStep::Wait { until: now },
        }
    }

    /// Returns the first member that needs a socket with its need, or else the shortest wait.
    fn advance(&mut self, now: Instant) -> (usize, Need) {
        let timing = self.timing;
        loop {
            let mut wait = Timing::LONGEST.as_micros() as u32;
            let found = self
                .first_need(&mut wait, |member| member.advance_packets(now))
                .or_else(|| {
                    self.first_need(&mut wait, |member| member.advance_handshake(timing, now))
                });
            match found {
                Some((index, Need::Poll)) => self.refuse_shared_id(index),
                found => return found.unwrap_or((0, Need::Wait(wait))),
            }
        }
    }

    /// Asks the members in turn until one needs something. Those that wait can shorten `wait`.
    fn first_need(
        &mut self,
        wait: &mut u32,
        mut advance: impl FnMut(&mut Member) -> Need,
    ) -> Option<(usize, Need)> {
        for (index, member) in self.members.iter_mut().enumerate() {
            match advance(member) {
                Need::Wait(micros) => *wait = micros.min(*wait),
                need => return Some((index, need)),
            }
        }
        None
    }

    /// Fails a connection to which its device has given the id of another from the same host. Their
    /// inputs could not be told apart.
    fn refuse_shared_id(&mut self, index: usize) {
        let is_shared = self.members.get(index).is_some_and(|member| {
            let id = member.sequence.engine.input_id();
            id.is_some_and(|id| self.owners(member.device.ip(), id).count() > 1)
        });
        if is_shared && let Some(member) = self.members.get_mut(index) {
            member.fail(ScanEvent::OpenFailed(malformed()));
        }
    }

    /// The indices of the members that take packets with that connection id from that host.
    fn owners(&self, host: IpAddr, id: u32) -> impl Iterator<Item = usize> {
        let members = self.members.iter().enumerate();
        members
            .filter(move |(_, it)| it.sequence.engine.input_id() == Some(id) && is_at(it, host))
            .map(|(index, _)| index)
    }

    fn take_event(&mut self, now: Instant) -> Option<(usize, ScanEvent)> {
        let first = self.next_reporter;
        (first..self.members.len())
            .chain(0..first)
            .find_map(|index| {
                let member = self.members.get_mut(index)?;
                let event = member.take_event(self.reopen_delay, now)?;
                self.next_reporter = index + 1;
                Some((index, event))
            })
    }

    /// The sequence of the connection with that index, for the drivers.
    #[cfg(feature = "tcp")]
    pub(crate) fn sequence_mut(&mut self, index: usize) -> Option<&mut Sequence> {
        Some(&mut self.members.get_mut(index)?.sequence)
    }
}

fn is_at(member: &Member, host: IpAddr) -> bool {
    member.device.ip().to_canonical() == host.to_canonical()
}
