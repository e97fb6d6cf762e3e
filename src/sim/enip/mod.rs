//! The target side of EtherNet/IP, without I/O.

mod cyclic;
mod manager;
mod objects;
mod pkw;
mod router;
mod session;
mod status;

pub use session::Session;

use std::{
    fmt,
    net::{IpAddr, SocketAddr},
    sync::{Arc, Mutex},
    time::Duration,
    vec,
    vec::Vec,
};

use self::{manager::Manager, objects::Objects};
use super::{Simulator, line::Watch, lock, unit::Unit};
use crate::{
    enip::{
        Numbering, UDP_PORT,
        wire::{Writer, cyclic::Packet},
    },
    exchange::traffic::Traffic,
    map::DeviceDescriptor,
};

/// The EtherNet/IP side of a [`Simulator`], for [`io::serve::enip`](crate::io::serve::enip). It is
/// needed only to change a setting: the server also takes a `&Simulator`. A clone is the same adapter.
// It does no I/O, and each `now` is the time since any one moment.
#[derive(Clone)]
pub struct Adapter {
    unit: Arc<Unit>,
    objects: Arc<Objects>,
    manager: Arc<Mutex<Manager>>,
    udp_port: u16,
    numbering: Numbering,
    holds_ownership: bool,
    tap: Option<Arc<Watch>>,
}

impl Adapter {
    /// For that device, with no session and no connection.
    pub fn new<D>(simulator: &Simulator<D>) -> Self {
        let unit = Arc::clone(&simulator.unit);
        Self {
            objects: Arc::new(Objects::of(unit.device())),
            unit,
            manager: Arc::default(),
            udp_port: UDP_PORT,
            numbering: Numbering::Address,
            holds_ownership: false,
            tap: None,
        }
    }

    /// Sets how its PKW channel names a register. By default that is by its address.
    #[must_use]
    pub fn with_numbering(self, numbering: Numbering) -> Self {
        Self { numbering, ..self }
    }

    /// Makes a class 1 connection that has timed out keep its assemblies for its originator, as
    /// devices built on OpENer do. Any other vendor id or serial number gets an ownership conflict,
    /// until that originator opens or closes the connection, or the device is reset.
    #[must_use]
    pub fn with_ownership_held(mut self) -> Self {
        self.holds_ownership = true;
        self
    }

    /// Shows a closure each whole frame and class 1 packet that the device receives or sends.
    #[must_use]
    pub fn with_tap(mut self, watch: impl Fn(Traffic<'_>) + Send + Sync + 'static) -> Self {
        self.tap = Some(Arc::new(watch));
        self
    }

    /// Takes a TCP connection from the host `peer` to the device's address `local`.
    #[doc(hidden)]
    pub fn accept(&self, local: SocketAddr, peer: IpAddr, now: Duration) -> Session {
        Session::new(self.clone(), local, peer, now)
    }

    /// Takes a UDP datagram from that host. Give it all that are waiting before you poll.
    #[doc(hidden)]
    pub fn handle_datagram(&self, datagram: &[u8], from: IpAddr, now: Duration) {
        self.show(Traffic::Received(datagram));
        let Some((packet, data)) = Packet::decode(datagram) else {
            return;
        };
        let streams = &mut lock(&self.manager).streams;
        let mut streams = streams.iter_mut();
        if let Some(stream) = streams.find(|stream| stream.lease.takes(packet.connection, from)) {
            stream.consume(self, packet, data, now);
        }
    }

    /// Ends the class 1 connections that have timed out, and gives each datagram that is due, with
    /// where it goes.
    #[doc(hidden)]
    pub fn poll(&self, now: Duration) -> Vec<(Vec<u8>, SocketAddr)> {
        let mut manager = lock(&self.manager);
        manager.expire_streams(now, self.holds_ownership);
        (manager.streams.iter_mut())
            .filter_map(|stream| stream.produce(self, now))
            .inspect(|(datagram, _)| self.show(Traffic::Sent(datagram)))
            .collect()
    }

    /// When to poll again. `None` while there is no class 1 connection.
    #[doc(hidden)]
    pub fn poll_at(&self) -> Option<Duration> {
        let streams = &lock(&self.manager).streams;
        streams.iter().map(cyclic::Stream::poll_at).min()
    }

    /// Makes it tell scanners to send to this port.
    pub(crate) fn with_udp_port(self, udp_port: u16) -> Self {
        Self { udp_port, ..self }
    }

    pub(crate) fn device(&self) -> &'static DeviceDescriptor {
        self.unit.device()
    }

    fn show(&self, traffic: Traffic<'_>) {
        if let Some(watch) = &self.tap {
            watch(traffic);
        }
    }
}

impl<D> From<&Simulator<D>> for Adapter {
    fn from(simulator: &Simulator<D>) -> Self {
        Self::new(simulator)
    }
}

impl fmt::Debug for Adapter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Adapter").field(&self.device().name).finish()
    }
}

/// More than all the headers around any data.
const HEADROOM: usize = 128;

/// The bytes of `content`, which wraps `data`. Empty if a length field cannot hold that much.
fn encode(data: &[u8], content: impl FnOnce(&mut Writer<'_>)) -> Vec<u8> {
    let mut bytes = vec![0; data.len() + HEADROOM];
    let len = Writer::fill(&mut bytes, content);
    bytes.truncate(len.unwrap_or(0));
    bytes
}
