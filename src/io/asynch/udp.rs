use core::{fmt::Display, time::Duration};
use std::{
    io::{self, Read},
    string::{String, ToString},
};

use socket2::SockRef;
use tokio::{
    net::{UdpSocket, lookup_host},
    time,
};

use super::{Bus, Transport, stream::within};
use crate::{
    exchange::Instant,
    io::{Arrival, datagram, host},
    modbus::{self, Client},
};

/// A UDP socket on tokio that talks to one unicast address, and takes datagrams only from there.
///
/// An address is `"HOST:PORT"` or a [`SocketAddr`](core::net::SocketAddr). After a request that got no
/// reply the socket is replaced, and a name is looked up again.
#[derive(Debug)]
pub struct Udp {
    address: String,
    socket: Option<UdpSocket>,
    epoch: time::Instant,
}

impl Udp {
    /// Opens the socket. That sends nothing, so it succeeds whether or not the device is there. A
    /// broadcast or multicast address is an error.
    pub async fn open(address: impl Display) -> io::Result<Self> {
        let mut udp = Self {
            address: address.to_string(),
            socket: None,
            epoch: time::Instant::now(),
        };
        udp.reconnect(host::CONNECT_TIMEOUT).await?;
        Ok(udp)
    }
}

impl Transport for Udp {
    type Error = io::Error;

    fn now(&mut self) -> Instant {
        host::instant(self.epoch.elapsed())
    }

    async fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let sent = match &self.socket {
            Some(socket) => within(host::SEND_TIMEOUT, socket.send(bytes)).await,
            None => Err(io::ErrorKind::NotConnected.into()),
        };
        sent.map(drop)
            .map_err(|error| host::failed("send to", &self.address, &error))
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Instant) -> io::Result<Arrival> {
        let left = self.now().until(until);
        let Some(socket) = &self.socket else {
            return Ok(Arrival::Closed);
        };
        if !left.is_zero()
            && let Ok(read) = time::timeout(left, socket.recv(buffer)).await
        {
            return Ok(datagram::arrival(read));
        }
        // tokio knows only of what had come when it last looked, so this asks the system itself.
        Ok(datagram::arrival((&*SockRef::from(socket)).read(buffer)))
    }

    async fn reconnect(&mut self, timeout: Duration) -> io::Result<()> {
        self.abort();
        let addresses = within(timeout, lookup_host(&self.address)).await;
        let socket = addresses.and_then(datagram::connect).and_then(|socket| {
            socket.set_nonblocking(true)?;
            UdpSocket::from_std(socket)
        });
        self.socket = Some(socket.map_err(|error| host::failed("send to", &self.address, &error))?);
        Ok(())
    }

    fn abort(&mut self) -> bool {
        self.socket = None;
        true
    }

    fn disconnect(&mut self) {
        self.abort();
    }
}

impl Bus<Udp, Client<modbus::Udp>> {
    /// Modbus over UDP to `"HOST:PORT"` or a [`SocketAddr`](core::net::SocketAddr), which must be unicast.
    pub async fn udp(address: impl Display) -> io::Result<Self> {
        Ok(Self::new(Udp::open(address).await?, Client::udp()))
    }
}
