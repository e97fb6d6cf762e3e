//! Servers that put simulated devices on a network or a serial port, for any program to talk to.
//!
//! Each runs on threads of its own, until its handle is dropped. [`local`] does the same for a device
//! with code of your own.
//!
//! ```
//! use regbus::devices::n700::N700;
//! use regbus::sim::{Line, Simulator};
//!
//! let drive = Simulator::new(N700);
//! let server = regbus::io::serve::tcp(Line::new().with(1, &drive), "127.0.0.1:0")?;
//! println!("listening on {}", server.address());
//! # Ok::<(), std::io::Error>(())
//! ```

mod enip;
mod listener;
pub mod local;
mod serial;
mod stop;
mod udp;

pub use enip::enip;
pub use listener::Server;
pub use serial::{SerialServer, ascii, rtu};
pub use udp::{UdpServer, udp};

use std::{
    io,
    net::ToSocketAddrs,
    thread::JoinHandle,
    time::{Duration, Instant},
};

pub(crate) use self::listener::Connection;
use crate::sim::{Line, Pace, Responder};

/// The pause after which RTU bytes that are no request by their length are looked at again.
const SILENCE: Duration = Duration::from_millis(20);

/// Serves Modbus TCP at that address and no other. Port 0 takes a free port.
pub fn tcp(line: Line, address: impl ToSocketAddrs) -> io::Result<Server> {
    listen(line, address, Responder::tcp)
}

/// Serves RTU frames on TCP, as a serial gateway does. Otherwise like [`tcp`].
pub fn rtu_over_tcp(line: Line, address: impl ToSocketAddrs) -> io::Result<Server> {
    listen(line, address, Responder::rtu)
}

fn listen(
    line: Line,
    address: impl ToSocketAddrs,
    responder: fn(Line) -> Responder,
) -> io::Result<Server> {
    let (pace, epoch) = (Pace::default(), Instant::now());
    Server::start(address, line.max_connections(), move |connection| {
        let mut responder = responder(line.clone());
        responder.pace = pace.clone();
        responder.pace.connect(epoch.elapsed());
        converse(connection, responder, epoch)
    })
}

fn converse(connection: &Connection, mut responder: Responder, epoch: Instant) -> io::Result<()> {
    let mut buffer = [0; 1024];
    while !responder.is_closed() {
        let timeout = responder.awaits_silence().then_some(SILENCE);
        let received = connection.receive(&mut buffer, timeout);
        responder.pace.set_time(epoch.elapsed());
        let replies = match received {
            Ok(0) => break,
            Ok(count) => responder.handle_received(buffer.get(..count).unwrap_or_default()),
            Err(error) if timeout.is_some() && is_timeout(&error) => responder.handle_silence(),
            Err(error) => return Err(error),
        };
        for reply in replies {
            connection.send(&reply.bytes, reply.delay)?;
        }
    }
    Ok(())
}

fn is_timeout(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        io::ErrorKind::TimedOut | io::ErrorKind::WouldBlock
    )
}

fn join<T>(thread: Option<JoinHandle<T>>) -> io::Result<T> {
    let result = thread.and_then(|thread| thread.join().ok());
    result.ok_or_else(|| io::Error::other("the server's thread has panicked"))
}
