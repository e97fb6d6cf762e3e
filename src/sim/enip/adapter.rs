use std::{
    fmt,
    net::{IpAddr, SocketAddr},
    sync::Arc,
    time::Duration,
    vec::Vec,
};

use super::{cyclic::IoConnection, objects::Objects, session::Session, target::Target};
use crate::{
    enip::{Numbering, UDP_PORT, wire::cyclic::Packet},
    exchange::traffic::Traffic,
    map::DeviceDescriptor,
    sim::{Pace, Simulator, lock},
};

/// The EtherNet/IP side of a [`Simulator`], for [`io::serve::enip`](crate::io::serve::enip). It is
/// needed only to change a setting: the server also takes a `&Simulator`. A clone is the same adapter.
// It does no I/O, and each `now` is the time since any one moment.
#[derive(Clone)]
pub struct Adapter(Target);

impl Adapter {
    /// An adapter for that device, with no session and no connection.
    pub fn new<D>(simulator: &Simulator<D>) -> Self {
        let unit = Arc::clone(&simulator.unit);
        Self(Target {
            objects: Arc::new(Objects::of(unit.device())),
            unit,
            manager: Arc::default(),
            pace: Pace::default(),
            udp_port: UDP_PORT,
            numbering: Numbering::Address,
            holds_ownership: false,
            tap: None,
        })
    }

    /// Sets how the adapter's PKW channel names a register. By default that is by its address.
    #[must_use]
    pub fn with_numbering(self, numbering: Numbering) -> Self {
        Self(Target {
            numbering,
            ..self.0
        })
    }

    /// Makes a class 1 connection that has timed out keep its assemblies for its originator, as
    /// devices built on OpENer do. Any other vendor id or serial number gets an ownership conflict,
    /// until that originator opens or closes the connection, or the device is reset.
    #[must_use]
    pub fn with_ownership_held(mut self) -> Self {
        self.0.holds_ownership = true;
        self
    }

    /// Shows a closure each whole frame and class 1 packet that the device receives or sends.
    #[must_use]
    pub fn with_tap(mut self, watch: impl Fn(Traffic<'_>) + Send + Sync + 'static) -> Self {
        self.0.tap = Some(Arc::new(watch));
        self
    }

    /// Takes a TCP connection from the host `peer` to the device's address `local`.
    #[doc(hidden)]
    pub fn accept(&self, local: SocketAddr, peer: IpAddr, now: Duration) -> Session {
        Session::new(self.0.clone(), local, peer, now)
    }

    /// Takes a UDP datagram from that host. Give it all that are waiting before you poll.
    #[doc(hidden)]
    pub fn handle_datagram(&self, datagram: &[u8], from: IpAddr, now: Duration) {
        self.0.show(Traffic::Received(datagram));
        let Some((packet, data)) = Packet::decode(datagram) else {
            return;
        };
        let streams = &mut lock(&self.0.manager).streams;
        let mut streams = streams.iter_mut();
        if let Some(stream) =
            streams.find(|stream| stream.connection.takes(packet.connection, from))
        {
            stream.consume(&self.0.unit, self.0.numbering, packet, data, now);
        }
    }

    /// Ends the class 1 connections that have timed out, and gives each datagram that is due, with
    /// where it goes.
    #[doc(hidden)]
    pub fn poll(&self, now: Duration) -> Vec<(Vec<u8>, SocketAddr)> {
        let mut manager = lock(&self.0.manager);
        manager.expire_streams(now, self.0.holds_ownership);
        (manager.streams.iter_mut())
            .filter_map(|stream| stream.produce(&self.0.unit, now))
            .inspect(|(datagram, _)| self.0.show(Traffic::Sent(datagram)))
            .collect()
    }

    /// When to poll again. `None` while there is no class 1 connection.
    #[doc(hidden)]
    pub fn poll_at(&self) -> Option<Duration> {
        let streams = &lock(&self.0.manager).streams;
        streams.iter().map(IoConnection::poll_at).min()
    }

    /// Makes the adapter tell scanners to send to this port.
    pub(crate) fn with_udp_port(self, udp_port: u16) -> Self {
        Self(Target { udp_port, ..self.0 })
    }

    pub(crate) fn device(&self) -> &'static DeviceDescriptor {
        self.0.unit.device()
    }
}

impl<D> From<&Simulator<D>> for Adapter {
    fn from(simulator: &Simulator<D>) -> Self {
        Self::new(simulator)
    }
}

impl fmt::Debug for Adapter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
