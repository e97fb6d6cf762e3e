use core::{fmt::Display, net::SocketAddr, time::Duration};
use std::{
    io::{self, ErrorKind, Read},
    string::{String, ToString},
};

use socket2::SockRef;
use tokio::{
    io::AsyncWriteExt,
    net::{TcpStream, lookup_host},
    time,
};

use super::{
    Bus, Transport,
    stream::{receive, within},
};
use crate::{
    exchange::Instant,
    io::{Arrival, host, socket},
    modbus::{self, Client, RtuOverTcp},
};

/// A TCP connection on tokio, for any machine. It is opened again after it ends.
///
/// A connection is reset when a request on it gets no reply, and when the process dies. It is closed
/// gracefully when the `Tcp` is dropped.
///
/// An address is `"HOST:PORT"` or a [`SocketAddr`]. A name is looked up for each connection. The
/// runtime must have I/O and time enabled.
#[derive(Debug)]
pub struct Tcp {
    address: String,
    stream: Option<TcpStream>,
    epoch: time::Instant,
    /// When `connect` opened the connection, until its first use.
    unused_since: Option<Duration>,
}

impl Tcp {
    /// Connects within `timeout`.
    pub async fn connect(address: impl Display, timeout: Duration) -> io::Result<Self> {
        let mut tcp = Self::lazy(address);
        tcp.reconnect(timeout).await?;
        tcp.unused_since = Some(tcp.epoch.elapsed());
        Ok(tcp)
    }

    /// A transport that connects when it is first used, for a program that may start before its
    /// device. Until the device is there, each call tries once and fails with the cause.
    pub fn lazy(address: impl Display) -> Self {
        Self {
            address: address.to_string(),
            stream: None,
            epoch: time::Instant::now(),
            unused_since: None,
        }
    }

    /// The other end of the connection, while there is one.
    pub fn peer_addr(&self) -> Option<SocketAddr> {
        self.stream.as_ref()?.peer_addr().ok()
    }

    pub(super) fn local_addr(&self) -> Option<SocketAddr> {
        self.stream.as_ref()?.local_addr().ok()
    }
}

impl Drop for Tcp {
    fn drop(&mut self) {
        self.disconnect();
    }
}

impl Transport for Tcp {
    type Error = io::Error;

    #[inline]
    fn now(&mut self) -> Instant {
        host::instant(self.epoch.elapsed())
    }

    async fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.unused_since = None;
        let Some(stream) = &mut self.stream else {
            return Ok(());
        };
        let sent = within(host::SEND_TIMEOUT, stream.write_all(bytes)).await;
        sent.or_else(|error| {
            self.stream = None;
            socket::send_failed(&self.address, &error)
        })
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Instant) -> io::Result<Arrival> {
        if socket::is_too_idle(self.unused_since.take(), || self.epoch.elapsed()) {
            self.stream = None;
        }
        let left = self.now().until(until);
        let read_now =
            |stream: &mut TcpStream, buffer: &mut [u8]| (&*SockRef::from(&*stream)).read(buffer);
        let arrival = receive(self.stream.as_mut(), buffer, left, read_now).await;
        if arrival == Arrival::Closed {
            self.stream = None;
        }
        Ok(arrival)
    }

    async fn reconnect(&mut self, timeout: Duration) -> io::Result<()> {
        // The old one goes first, since a device may hold only one connection.
        self.abort();
        let stream = connect(&self.address, timeout).await;
        self.stream =
            Some(stream.map_err(|error| host::failed("connect to", &self.address, &error))?);
        Ok(())
    }

    fn abort(&mut self) -> bool {
        (self.stream, self.unused_since) = (None, None);
        true
    }

    fn disconnect(&mut self) {
        if let Some(stream) = &self.stream {
            socket::allow_graceful_close(SockRef::from(stream));
        }
        self.abort();
    }
}

async fn connect(address: &str, timeout: Duration) -> io::Result<TcpStream> {
    let mut stream = Err(ErrorKind::AddrNotAvailable.into());
    let addresses = within(timeout, lookup_host(address)).await?;
    for (address, share) in socket::attempts(addresses, timeout) {
        if stream.is_err() {
            stream = within(share, TcpStream::connect(address)).await;
        }
    }
    let stream = stream?;
    socket::configure(SockRef::from(&stream))?;
    Ok(stream)
}

impl Bus<Tcp, Client<modbus::Tcp>> {
    /// Modbus TCP to `"HOST:PORT"` or a [`SocketAddr`]. It connects at once, within 3 s; see
    /// [`Tcp::lazy`] for a device that may not be there yet.
    pub async fn tcp(address: impl Display) -> io::Result<Self> {
        let tcp = Tcp::connect(address, host::CONNECT_TIMEOUT).await?;
        Ok(Self::new(tcp, Client::tcp()))
    }
}

impl Bus<Tcp, Client<RtuOverTcp>> {
    /// RTU frames on a TCP connection to a serial gateway. It connects as [`Bus::tcp`] does.
    pub async fn rtu_over_tcp(address: impl Display) -> io::Result<Self> {
        let tcp = Tcp::connect(address, host::CONNECT_TIMEOUT).await?;
        Ok(Self::new(tcp, Client::rtu_over_tcp()))
    }
}
