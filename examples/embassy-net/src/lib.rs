//! A [`Transport`] on embassy-net's TCP socket. Copy this file into your firmware.
//!
//! It carries whatever regbus speaks on TCP: Modbus, RTU frames to a gateway, or EtherNet/IP's
//! explicit messages.
//!
//! ```
//! use embassy_net::{Ipv4Address, Stack, tcp::TcpSocket};
//! use regbus::devices::n700::{self, N700};
//! use regbus::{io::asynch::Bus, modbus::Client};
//! use regbus_example_embassy_net::Tcp;
//!
//! async fn poll_drive(stack: Stack<'_>, gateway: Ipv4Address) {
//!     let (mut received, mut unsent) = ([0; 512], [0; 512]);
//!     let socket = TcpSocket::new(stack, &mut received, &mut unsent);
//!     let mut bus = Bus::new(Tcp::new(socket, (gateway, 502)), Client::tcp());
//!     let frequency = bus.device::<N700>(1).read(n700::OUTPUT_FREQUENCY).await;
//! }
//! ```
//!
//! A write that has failed, or whose call was dropped, is never sent again. A frame that the stack
//! has already given to the Ethernet driver is out of its reach, so that driver must discard frames
//! while the link is down, and not keep them for later.

#![no_std]

use core::{fmt, time::Duration};

use embassy_net::{
    IpEndpoint,
    tcp::{ConnectError, TcpSocket},
};
use embassy_time::{TimeoutError, with_timeout};
use regbus::{
    exchange::Instant,
    io::{Arrival, asynch::Transport},
};

/// How long a request may wait for room in the socket, and a last frame for its delivery.
const SEND_TIMEOUT: Duration = Duration::from_secs(1);

/// How long the stack gets to send the reset of an old connection. With no cable that never ends.
const RESET_TIMEOUT: Duration = Duration::from_millis(20);

/// A TCP connection to one device. It is opened by the first call, and again after it has ended.
pub struct Tcp<'a> {
    socket: TcpSocket<'a>,
    device: IpEndpoint,
}

/// Why a [`Tcp`] has failed. The next call connects again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TcpError {
    /// No connection could be made within the bus's timeout.
    Connect(ConnectError),
    /// The socket has had no room for the request.
    SendTimedOut,
}

impl<'a> Tcp<'a> {
    /// A transport that connects `socket` to `device`. The stack need not be up yet.
    pub fn new(mut socket: TcpSocket<'a>, device: impl Into<IpEndpoint>) -> Self {
        socket.set_nagle_enabled(false);
        Self {
            socket,
            device: device.into(),
        }
    }

    /// Queues all of `bytes`. There is no `flush`, which would wait for the device's acknowledgement.
    async fn write_all(&mut self, mut bytes: &[u8]) {
        // On a connection that has ended, the next `receive` tells the bus, which may try again.
        while let [_, ..] = bytes
            && let Ok(count) = self.socket.write(bytes).await
        {
            bytes = &bytes[count..];
        }
    }

    async fn connect(&mut self) -> Result<(), ConnectError> {
        // Connecting forgets a reset that is still to be sent. A device that holds only one
        // connection needs it, to take the new one.
        let _ = within(RESET_TIMEOUT, self.socket.flush()).await;
        self.socket.set_timeout(None);
        self.socket.connect(self.device).await
    }
}

impl Transport for Tcp<'_> {
    type Error = TcpError;

    fn now(&mut self) -> Instant {
        Instant::from_micros(embassy_time::Instant::now().as_micros() as u32)
    }

    async fn send(&mut self, bytes: &[u8]) -> Result<(), TcpError> {
        let sent = within(SEND_TIMEOUT, self.write_all(bytes)).await;
        sent.map_err(|TimeoutError| {
            self.socket.abort();
            TcpError::SendTimedOut
        })
    }

    async fn receive(&mut self, buffer: &mut [u8], until: Instant) -> Result<Arrival, TcpError> {
        // The read is polled before the timer, so bytes that are waiting count even with no time left.
        let left = self.now().until(until);
        Ok(match within(left, self.socket.read(buffer)).await {
            Ok(Ok(count @ 1..)) => Arrival::Bytes(count),
            Ok(Ok(0) | Err(_)) => Arrival::Closed,
            Err(TimeoutError) => Arrival::Nothing,
        })
    }

    async fn reconnect(&mut self, timeout: Duration) -> Result<(), TcpError> {
        self.socket.abort();
        let connected = within(timeout, self.connect()).await;
        connected
            .unwrap_or(Err(ConnectError::TimedOut))
            .map_err(|error| {
                self.socket.abort();
                TcpError::Connect(error)
            })
    }

    /// An aborted socket sends a reset and no more data, whatever it still holds.
    fn abort(&mut self) -> bool {
        self.socket.abort();
        true
    }

    fn disconnect(&mut self) {
        // Without a timeout the stack would try for ever to deliver the last frame.
        self.socket.set_timeout(Some(ticks(SEND_TIMEOUT)));
        self.socket.close();
    }
}

impl fmt::Display for TcpError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Connect(ConnectError::ConnectionReset) => "cannot connect: refused",
            Self::Connect(ConnectError::InvalidState) => "cannot connect: the socket is in use",
            Self::Connect(ConnectError::NoRoute) => "cannot connect: no address or no route",
            Self::Connect(ConnectError::TimedOut) => "cannot connect: timed out",
            Self::SendTimedOut => "cannot send: timed out",
        })
    }
}

impl core::error::Error for TcpError {}

async fn within<F: Future>(timeout: Duration, work: F) -> Result<F::Output, TimeoutError> {
    with_timeout(ticks(timeout), work).await
}

/// The same duration on Embassy's clock. The bus asks for ten minutes at most.
fn ticks(duration: Duration) -> embassy_time::Duration {
    embassy_time::Duration::from_micros(duration.as_micros() as u64)
}
