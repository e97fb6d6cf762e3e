use core::{fmt::Display, time::Duration};
use std::{
    io::{self},
    net::{ToSocketAddrs, UdpSocket},
    string::{String, ToString},
    time,
};

use super::{Bus, Transport};
use crate::{
    exchange::Instant,
    io::{Arrival, datagram, host, socket},
    modbus::{self, Client},
};

/// A UDP socket that talks to one unicast address, and takes datagrams only from there.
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
    pub fn open(address: impl Display) -> io::Result<Self> {
        let mut udp = Self {
            address: address.to_string(),
            socket: None,
            epoch: time::Instant::now(),
        };
        udp.reconnect(host::CONNECT_TIMEOUT)?;
        Ok(udp)
    }
}

impl Transport for Udp {
    type Error = io::Error;

    fn now(&mut self) -> Instant {
        host::instant(self.epoch.elapsed())
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let sent = match &self.socket {
            Some(socket) => socket.send(bytes),
            None => Err(io::ErrorKind::NotConnected.into()),
        };
        sent.map(drop)
            .map_err(|error| host::failed("send to", &self.address, &error))
    }

    fn receive(&mut self, buffer: &mut [u8], until: Instant) -> io::Result<Arrival> {
        let left = self.now().until(until);
        let Some(socket) = &self.socket else {
            return Ok(Arrival::Closed);
        };
        let read = if left.is_zero() {
            socket.set_nonblocking(true)?;
            let read = socket.recv(buffer);
            socket.set_nonblocking(false)?;
            read
        } else {
            // On Linux a long timeout ends up to an eighth late, so this waits for only a part.
            socket::limit_read(socket.into(), Some(left / 2)).and_then(|()| socket.recv(buffer))
        };
        Ok(datagram::arrival(read))
    }

    fn reconnect(&mut self, _: Duration) -> io::Result<()> {
        self.abort();
        let socket = self.address.to_socket_addrs().and_then(datagram::connect);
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
    pub fn udp(address: impl Display) -> io::Result<Self> {
        Ok(Self::new(Udp::open(address)?, Client::udp()))
    }
}
