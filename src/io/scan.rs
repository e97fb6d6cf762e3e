//! One class 1 connection on a UDP socket, for both drivers: all but the waiting.

use core::{
    net::{IpAddr, SocketAddr},
    time::Duration,
};
use std::{
    io::{self, ErrorKind},
    net::UdpSocket,
    string::ToString,
    time,
};

use super::{class1, host};
use crate::{
    enip::{Assemblies, Due, Engine, PkwExchange, PkwOperation, ScanSettings, Sequence},
    exchange::Error,
};

/// A connection's sequence on a socket that never blocks.
#[derive(Debug)]
pub(super) struct UdpScanner<C: Assemblies> {
    pub(super) connection: C,
    pub(super) sequence: Sequence,
    /// Our UDP port as the caller asked for it, so perhaps 0.
    port: u16,
    /// The bound socket, and the device's address.
    link: Option<(UdpSocket, IpAddr)>,
    epoch: time::Instant,
}

impl<C: Assemblies> UdpScanner<C> {
    pub(super) fn new(connection: C, settings: ScanSettings) -> Result<Self, Error<io::Error>> {
        // The originator serial follows in `bind`, once the host's address is known.
        let mut engine = Engine::new(connection.parameters(), settings, 0).map_err(Error::widen)?;
        engine.count_serials_from(class1::random_connection_serial(), 1);
        Ok(Self {
            connection,
            sequence: Sequence::new(engine),
            port: settings.port,
            link: None,
            epoch: time::Instant::now(),
        })
    }

    /// Takes packets on our end of a TCP connection, from its other end. Returns a second handle of
    /// the socket, to wait on.
    pub(super) fn bind(
        &mut self,
        local: Option<SocketAddr>,
        peer: Option<SocketAddr>,
    ) -> io::Result<UdpSocket> {
        let (local, peer) = local.zip(peer).ok_or(ErrorKind::NotConnected)?;
        let socket = class1::bind(SocketAddr::new(local.ip(), self.port))?;
        let engine = &mut self.sequence.engine;
        engine.default_originator_serial(class1::originator_serial(local.ip()));
        engine.set_port(socket.local_addr()?.port());
        self.link = Some((socket.try_clone()?, peer.ip()));
        Ok(socket)
    }

    /// Frees the port.
    pub(super) fn unbind(&mut self) {
        self.link = None;
    }

    /// Returns the sequence for a new call, without what an earlier one has left under way when it
    /// failed or was dropped.
    pub(super) const fn resume(&mut self) -> &mut Sequence {
        self.sequence.engine.cancel_pkw();
        self.sequence.abandon();
        &mut self.sequence
    }

    pub(super) fn input(&self) -> Option<C::Input> {
        self.sequence.engine.input(self.connection)
    }

    /// Ends a PKW exchange that `error` has cut off, and says if a command may have gone out.
    pub(super) fn withdraw_pkw<O: PkwOperation<C::Device>>(
        &mut self,
        exchange: &PkwExchange<O>,
        error: Error<io::Error>,
    ) -> Result<O::Output, Error<io::Error>> {
        self.sequence.engine.withdraw_pkw();
        match (self.sequence.engine.poll_pkw(exchange), error) {
            (Some(Err(Error::OutcomeUnknown(_))), Error::Transport(cause)) => {
                Err(Error::Interrupted(cause))
            }
            (Some(result @ (Ok(_) | Err(Error::OutcomeUnknown(_)))), _) => result,
            (_, error) => Err(error),
        }
    }

    /// Takes what has come and sends what is due. Returns how long there is nothing else to do, or
    /// `None` if the connection is not open.
    pub(super) fn poll(&mut self) -> Result<Option<Duration>, Error<io::Error>> {
        let Some((socket, device)) = &self.link else {
            return Ok(None);
        };
        let now = || host::instant(self.epoch.elapsed());
        class1::receive_all(socket, |datagram, from| {
            if from == *device {
                self.sequence.handle_received(datagram, now());
            }
        });
        loop {
            match self.sequence.advance(now()) {
                Due::Transmit => {
                    let (packet, port) = self.sequence.engine.packet();
                    match send(socket, packet, SocketAddr::new(*device, port)) {
                        // The zeros cannot be delivered, but the handshake may still get through.
                        Err(_) if self.sequence.is_stopping() => self.sequence.engine.end(),
                        sent => sent.map_err(Error::Transport)?,
                    }
                }
                Due::Input => {}
                Due::Wait(micros) => return Ok(Some(Duration::from_micros(micros.into()))),
                Due::Lost(loss) => return Err(Error::Lost(loss)),
                Due::Closed => return Ok(None),
            }
        }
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
        self.resume().engine.idle();
        // Nobody is left to tell of a failure.
        let _ = self.poll();
    }
}
