use core::{fmt::Display, net::SocketAddr, time::Duration};
use std::{
    io::{self, ErrorKind, Read, Write},
    net::{TcpStream, ToSocketAddrs},
    string::{String, ToString},
    time,
};

use socket2::SockRef;

use super::{Bus, Transport};
use crate::{
    exchange::Instant,
    io::{Arrival, host, socket},
    modbus::{self, Client, RtuOverTcp},
};

/// A TCP connection, for any machine. It is opened again after it ends.
///
/// A connection is reset when a request on it gets no reply, and when the process dies. It is closed
/// gracefully when the `Tcp` is dropped.
///
/// An address is `"HOST:PORT"` or a [`SocketAddr`]. A name is looked up for each connection, and
/// the system's resolver keeps to no timeout of ours.
#[derive(Debug)]
pub struct Tcp {
    address: String,
    socket: Option<Socket>,
    epoch: time::Instant,
    /// When `connect` opened the connection, until its first use.
    unused_since: Option<Duration>,
}

impl Tcp {
    /// Connects within `timeout`.
    pub fn connect(address: impl Display, timeout: Duration) -> io::Result<Self> {
        let mut tcp = Self::lazy(address);
        tcp.reconnect(timeout)?;
        tcp.unused_since = Some(tcp.epoch.elapsed());
        Ok(tcp)
    }

    /// A transport that connects when it is first used, for a program that may start before its
    /// device. Until the device is there, each call tries once and fails with the cause.
    pub fn lazy(address: impl Display) -> Self {
        Self {
            address: address.to_string(),
            socket: None,
            epoch: time::Instant::now(),
            unused_since: None,
        }
    }

    /// The other end of the connection, while there is one.
    pub fn peer_addr(&self) -> Option<SocketAddr> {
        self.socket.as_ref()?.stream.peer_addr().ok()
    }

    pub(super) fn local_addr(&self) -> Option<SocketAddr> {
        self.socket.as_ref()?.stream.local_addr().ok()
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

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.unused_since = None;
        let Some(socket) = &mut self.socket else {
            return Ok(());
        };
        socket.stream.write_all(bytes).or_else(|error| {
            self.socket = None;
            socket::send_failed(&self.address, &error)
        })
    }

    fn receive(&mut self, buffer: &mut [u8], until: Instant) -> io::Result<Arrival> {
        if socket::is_too_idle(self.unused_since.take(), || self.epoch.elapsed()) {
            self.socket = None;
        }
        let left = self.now().until(until);
        let arrival = self.socket.as_mut().map_or(Arrival::Closed, |socket| {
            host::arrival(socket.read(buffer, left))
        });
        if arrival == Arrival::Closed {
            self.socket = None;
        }
        Ok(arrival)
    }

    fn reconnect(&mut self, timeout: Duration) -> io::Result<()> {
        // The old one goes first, since a device may hold only one connection.
        self.abort();
        let socket = Socket::connect(&self.address, timeout)
            .map_err(|error| host::failed("connect to", &self.address, &error))?;
        self.socket = Some(socket);
        Ok(())
    }

    fn abort(&mut self) -> bool {
        (self.socket, self.unused_since) = (None, None);
        true
    }

    fn disconnect(&mut self) {
        if let Some(socket) = &self.socket {
            socket::allow_graceful_close(SockRef::from(&socket.stream));
        }
        self.abort();
    }
}

#[derive(Debug)]
struct Socket {
    stream: TcpStream,
    /// The read timeout that was last set, or zero before the first.
    read_timeout: Duration,
}

impl Socket {
    fn connect(address: &str, timeout: Duration) -> io::Result<Self> {
        let mut stream = Err(ErrorKind::AddrNotAvailable.into());
        for (address, share) in socket::attempts(address.to_socket_addrs()?, timeout) {
            stream = stream.or_else(|_| TcpStream::connect_timeout(&address, share));
        }
        let stream = stream?;
        socket::configure(SockRef::from(&stream))?;
        stream.set_write_timeout(Some(host::SEND_TIMEOUT))?;
        Ok(Self {
            stream,
            read_timeout: Duration::ZERO,
        })
    }

    /// Waits for a part of `left`. That lets one timeout serve exchange after exchange with no
    /// system call, and keeps the deadline on Linux, where a long timeout ends up to an eighth late.
    fn read(&mut self, buffer: &mut [u8], left: Duration) -> io::Result<usize> {
        if left.is_zero() {
            self.stream.set_nonblocking(true)?;
            let read = self.stream.read(buffer);
            self.stream.set_nonblocking(false)?;
            return read;
        }
        if cfg!(windows) || !(left / 8..=left * 3 / 4).contains(&self.read_timeout) {
            socket::limit_read(SockRef::from(&self.stream), Some(left / 2))?;
            self.read_timeout = left / 2;
        }
        self.stream.read(buffer)
    }
}

impl Bus<Tcp, Client<modbus::Tcp>> {
    /// Modbus TCP to `"HOST:PORT"` or a [`SocketAddr`]. It connects at once, within 3 s; see
    /// [`Tcp::lazy`] for a device that may not be there yet.
    pub fn tcp(address: impl Display) -> io::Result<Self> {
        let tcp = Tcp::connect(address, host::CONNECT_TIMEOUT)?;
        Ok(Self::new(tcp, Client::tcp()))
    }
}

impl Bus<Tcp, Client<RtuOverTcp>> {
    /// RTU frames on a TCP connection to a serial gateway. It connects as [`Bus::tcp`] does.
    pub fn rtu_over_tcp(address: impl Display) -> io::Result<Self> {
        let tcp = Tcp::connect(address, host::CONNECT_TIMEOUT)?;
        Ok(Self::new(tcp, Client::rtu_over_tcp()))
    }
}
