//! The EtherNet/IP server: a thread for each TCP connection, and one for all class 1 packets.

use std::{
    format,
    io::{self, ErrorKind},
    net::{SocketAddr, ToSocketAddrs, UdpSocket},
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use super::{Connection, Server, is_timeout, stop::Stop};
use crate::{
    enip::{MAX_PACKET, TCP_PORT, UDP_PORT},
    io::socket::await_datagram,
    sim::Adapter,
};

/// The longest wait for a datagram, after which the thread looks for a new connection or its end.
const TICK: Duration = Duration::from_millis(50);

/// The most datagrams that are taken in a row, so that a flood cannot hold back the device's own.
const BATCH: usize = 1024;

/// Serves one device over EtherNet/IP, at that address and no other. Port 0 takes a free port.
///
/// Class 1 packets use UDP on the same IP address: port 2222 beside TCP port 44818, a free one
/// beside port 0, and otherwise the TCP port's number. Forward_Open's reply names any but 2222.
/// They go only to the host that opened the connection.
///
/// ```
/// use regbus::devices::tesys_tera::TesysTera;
/// use regbus::sim::Simulator;
///
/// let server = regbus::io::serve::enip(&Simulator::new(TesysTera), "127.0.0.1:0")?;
/// let bus = regbus::io::blocking::Bus::enip(server.address())?;
/// # Ok::<(), std::io::Error>(())
/// ```
pub fn enip(adapter: impl Into<Adapter>, address: impl ToSocketAddrs) -> io::Result<Server> {
    let adapter = adapter.into();
    let invalid = |reason| io::Error::new(ErrorKind::InvalidInput, reason);
    if (adapter.device().registers.iter()).all(|row| row.cip.is_none()) {
        return Err(invalid("the device has no register with a CIP path"));
    }
    let mut result = Err(invalid("the name has no address"));
    for address in address.to_socket_addrs()? {
        result = result.or_else(|_| start(adapter.clone(), address));
    }
    result
}

fn start(adapter: Adapter, address: SocketAddr) -> io::Result<Server> {
    let mut udp = address;
    if address.port() == TCP_PORT {
        udp.set_port(UDP_PORT);
    }
    let socket = UdpSocket::bind(udp)
        .map_err(|error| io::Error::new(error.kind(), format!("UDP {udp}: {error}")))?;
    let adapter = adapter.with_udp_port(socket.local_addr()?.port());
    let limit = adapter.device().max_connections.into();
    let device = RunningAdapter::start(adapter, socket)?;
    Server::start(address, limit, move |connection| {
        device.serve_session(connection)
    })
}

/// An adapter with its clock. Its class 1 packets go on until it is dropped.
struct RunningAdapter {
    adapter: Adapter,
    epoch: Instant,
    stop: Arc<Stop>,
    thread: Option<JoinHandle<()>>,
}

impl RunningAdapter {
    fn start(adapter: Adapter, socket: UdpSocket) -> io::Result<Self> {
        let (epoch, stop) = (Instant::now(), Arc::<Stop>::default());
        let thread = thread::Builder::new().spawn({
            let (adapter, stop) = (adapter.clone(), Arc::clone(&stop));
            move || {
                while !stop.is_raised() {
                    // A hook's panic has been reported when it gets here, and costs one round of packets.
                    let result = catch_unwind(AssertUnwindSafe(|| {
                        exchange_packets(&adapter, &socket, epoch)
                    }));
                    if matches!(result, Ok(Err(_))) {
                        stop.sleep(TICK);
                    }
                }
            }
        })?;
        Ok(Self {
            adapter,
            epoch,
            stop,
            thread: Some(thread),
        })
    }

    fn serve_session(&self, connection: &Connection) -> io::Result<()> {
        let (stream, now) = (&connection.stream, || self.epoch.elapsed());
        let (local, peer) = (stream.local_addr()?, stream.peer_addr()?);
        let mut session = self.adapter.accept(local, peer.ip(), now());
        let mut buffer = [0; 4096];
        while !session.is_closed(now()) {
            let timeout = session.closes_at().map(|at| until(at, self.epoch));
            let bytes = match connection.receive(&mut buffer, timeout) {
                Ok(0) => break,
                Ok(count) => buffer.get(..count).unwrap_or_default(),
                Err(error) if is_timeout(&error) => continue,
                Err(error) => return Err(error),
            };
            for reply in session.handle_received(bytes, now()) {
                connection.send(&reply.bytes, reply.delay)?;
            }
        }
        Ok(())
    }
}

impl Drop for RunningAdapter {
    fn drop(&mut self) {
        self.stop.raise();
        drop(super::join(self.thread.take()));
    }
}

/// Waits until there is something to do, takes all that has come, and sends what is due.
fn exchange_packets(adapter: &Adapter, socket: &UdpSocket, epoch: Instant) -> io::Result<()> {
    let mut buffer = [0; MAX_PACKET];
    let wait = adapter.poll_at().map_or(TICK, |at| until(at, epoch));
    await_datagram(socket, wait.min(TICK))?;

    // Taken first, so that no watchdog counts time in which a packet lay unread.
    let now = epoch.elapsed();
    for _ in 0..BATCH {
        match socket.recv_from(&mut buffer) {
            Ok((len, from)) => {
                let datagram = buffer.get(..len).unwrap_or_default();
                adapter.handle_datagram(datagram, from.ip(), epoch.elapsed());
            }
            Err(error) if is_timeout(&error) => break,
            // Some systems report here that a scanner has gone. Its watchdog will tell.
            Err(_) => {}
        }
    }
    for (datagram, to) in adapter.poll(now) {
        // As the network may, this loses a packet that it cannot send.
        drop(socket.send_to(&datagram, to));
    }
    Ok(())
}

fn until(deadline: Duration, epoch: Instant) -> Duration {
    deadline.saturating_sub(epoch.elapsed())
}
