//! A class 1 scanner on a UDP socket, for both drivers: all but the waiting.

use core::{
    hash::BuildHasher,
    net::{IpAddr, SocketAddr},
    time::Duration,
};
use std::{
    hash::RandomState,
    io::{self, ErrorKind},
    net::UdpSocket,
    string::ToString,
    time,
};

use super::host;
use crate::{
    enip::{
        Assemblies, CarriesPkw, Event, MAX_PACKET, PkwExchange, PkwOperation, ScanSettings, Scanner,
    },
    exchange::{Error, Instant},
    map::Refusal,
};

/// The most datagrams that are taken in a row. It is more than a socket holds, and bounds how long
/// a flood can keep our packets back.
const MOST_AT_ONCE: usize = 1024;

/// A scanner on a socket that never blocks.
#[derive(Debug)]
pub(super) struct UdpScanner<C: Assemblies> {
    pub(super) scanner: Scanner<C>,
    /// Our UDP port as the caller asked for it, so perhaps 0.
    port: u16,
    /// The bound socket, and the device's address.
    link: Option<(UdpSocket, IpAddr)>,
    epoch: time::Instant,
    progress: Progress,
}

/// How far a cycle has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Progress {
    Begun,
    Sent,
    Answered,
}

impl<C: Assemblies> UdpScanner<C> {
    pub(super) fn new(connection: C, settings: ScanSettings) -> Result<Self, Error<io::Error>> {
        // The originator serial follows in `bind`, once the host's address is known.
        let mut scanner = Scanner::try_new(connection, settings, 0)?;
        // All programs on a host share that serial. A random connection serial keeps one from
        // closing another's connection, and from taking the packets of its own earlier run.
        scanner.set_connection_serial(RandomState::new().hash_one(()) as u16);
        Ok(Self {
            scanner,
            port: settings.port,
            link: None,
            epoch: time::Instant::now(),
            progress: Progress::Begun,
        })
    }

    /// Takes packets on our end of a TCP connection, from its other end. Returns a second handle of
    /// the socket, to wait on.
    pub(super) fn bind(
        &mut self,
        local: Option<SocketAddr>,
        peer: Option<SocketAddr>,
    ) -> io::Result<UdpSocket> {
        self.link = None;
        let (local, peer) = local.zip(peer).ok_or(ErrorKind::NotConnected)?;
        let address = SocketAddr::new(local.ip(), self.port);
        let socket = UdpSocket::bind(address)
            .map_err(|error| host::failed("bind UDP to", &address.to_string(), &error))?;
        socket.set_nonblocking(true)?;
        self.scanner
            .default_originator_serial(originator_serial(local.ip()));
        self.scanner.set_port(socket.local_addr()?.port());
        self.link = Some((socket.try_clone()?, peer.ip()));
        Ok(socket)
    }

    /// Frees the port, which ends the connection on our side.
    pub(super) fn unbind(&mut self) {
        self.link = None;
        self.scanner.shut();
    }

    /// Ends a PKW exchange that `error` has cut off, and says if a command may have gone out.
    pub(super) fn withdraw_pkw<O: PkwOperation<C::Device>>(
        &mut self,
        exchange: &PkwExchange<O>,
        error: Error<io::Error>,
    ) -> Result<O::Output, Error<io::Error>>
    where
        C: CarriesPkw,
    {
        self.scanner.withdraw_pkw();
        match (self.scanner.try_poll_pkw(exchange), error) {
            (Some(Err(Error::OutcomeUnknown(_))), Error::Transport(cause)) => {
                Err(Error::Interrupted(cause))
            }
            (Some(result @ (Ok(_) | Err(Error::OutcomeUnknown(_)))), _) => result,
            (_, error) => Err(error),
        }
    }

    pub(super) const fn begin_cycle(&mut self) {
        // A PKW request that is still under way here belongs to a call that was dropped.
        self.scanner.cancel_pkw();
        self.progress = Progress::Begun;
    }

    /// The input, once one has followed a packet of this cycle.
    pub(super) fn end_cycle(&mut self) -> Option<C::Input> {
        let is_over = self.progress == Progress::Answered;
        is_over.then(|| self.scanner.input()).flatten()
    }

    /// Takes what has come and sends what is due. Returns how long there is nothing else to do.
    pub(super) fn poll(&mut self) -> Result<Duration, Error<io::Error>> {
        let (socket, device) = self.link.as_ref().ok_or(Refusal::NotOpen)?;
        let now = || -> Instant { host::instant(self.epoch.elapsed()) };
        let mut buffer = [0; MAX_PACKET];
        for _ in 0..MOST_AT_ONCE {
            match socket.recv_from(&mut buffer) {
                Ok((len, from)) if from.ip() == *device => {
                    let datagram = buffer.get(..len).unwrap_or(&buffer);
                    self.scanner.handle_received(datagram, now());
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                // Some systems report here that an earlier packet found no taker. If that lasts,
                // the watchdog says so.
                Ok(_) | Err(_) => {}
            }
        }
        // An input that is in by now is older than any packet that goes out below.
        let had_sent = self.progress == Progress::Sent;
        loop {
            match self.scanner.poll(now()) {
                Event::Transmit { packet, port } => {
                    let to = SocketAddr::new(*device, port);
                    send(socket, packet, to).map_err(Error::Transport)?;
                    if self.progress == Progress::Begun {
                        self.progress = Progress::Sent;
                    }
                }
                Event::Input if had_sent => self.progress = Progress::Answered,
                Event::Input => {}
                Event::Receive { until } => return Ok(now().until(until)),
                Event::Lost(loss) => return Err(Error::Lost(loss)),
                Event::Closed => return Err(Refusal::NotOpen.into()),
            }
        }
    }
}

/// A number for the host that survives a restart and that no other host on its network has: its
/// IPv4 address, or its IPv6 address folded to 32 bits.
fn originator_serial(local: IpAddr) -> u32 {
    match local.to_canonical() {
        IpAddr::V4(address) => address.to_bits(),
        IpAddr::V6(address) => (address.octets().as_chunks().0.iter())
            .fold(0, |serial, part| serial ^ u32::from_be_bytes(*part)),
    }
}

/// Sends a datagram. A full buffer loses the packet, as the network may.
fn send(socket: &UdpSocket, packet: &[u8], to: SocketAddr) -> io::Result<()> {
    match socket.send_to(packet, to) {
        Err(error) if error.kind() != ErrorKind::WouldBlock => {
            Err(host::failed("send to", &to.to_string(), &error))
        }
        _ => Ok(()),
    }
}

/// Sends the packet of zeros, also while a panic unwinds.
impl<C: Assemblies> Drop for UdpScanner<C> {
    fn drop(&mut self) {
        self.scanner.idle();
        // Nobody is left to tell of a failure.
        let _ = self.poll();
    }
}
