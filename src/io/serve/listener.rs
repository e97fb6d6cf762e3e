//! Accepts TCP connections, and gives each a thread that blocks on it. It knows no protocol.

use std::{
    fmt,
    io::{self, Read, Write},
    mem,
    net::{Ipv4Addr, Ipv6Addr, Shutdown, SocketAddr, TcpListener, TcpStream, ToSocketAddrs},
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, Condvar, Mutex, PoisonError},
    thread::{self, JoinHandle},
    time::{Duration, Instant},
    vec::Vec,
};

use super::stop::Stop;
use crate::{
    io::{
        accept::{ACCEPT_BACK_OFF, IDLE_LIMIT},
        socket,
    },
    sim::lock,
};

/// A client that takes none of its replies for so long is dropped.
const SEND_TIMEOUT: Duration = Duration::from_secs(10);

/// How long a new client waits for a free slot. A client that reconnects gets here before the thread of
/// its old connection has seen that close.
const SLOT_WAIT: Duration = Duration::from_millis(250);

/// A TCP server on threads of its own. Dropping it closes its port and its connections.
#[must_use = "the server stops when this is dropped"]
pub struct Server {
    address: SocketAddr,
    shared: Arc<Shared>,
    acceptor: Option<JoinHandle<()>>,
}

struct Shared {
    stop: Stop,
    /// Raised once the acceptor is past its last `accept`.
    closing: Stop,
    clients: Mutex<Clients>,
    freed: Condvar,
}

struct Clients {
    connections: Vec<Arc<Connection>>,
    limit: usize,
    idle_limit: Duration,
}

/// The connection of one client.
#[derive(Debug)]
pub(crate) struct Connection {
    pub(crate) stream: TcpStream,
    /// The timeout that was last set, so that an unchanged one costs no system call.
    read_timeout: Mutex<Option<Duration>>,
    answered_at: Mutex<Instant>,
    stop: Stop,
}

impl Server {
    /// Calls `serve` on a new thread for each of up to `limit` clients. The connection closes when
    /// that returns, as it must once `receive` gives 0 or anything fails.
    pub(crate) fn start(
        address: impl ToSocketAddrs,
        limit: usize,
        serve: impl Fn(&Connection) -> io::Result<()> + Send + Sync + 'static,
    ) -> io::Result<Self> {
        let listener = TcpListener::bind(address)?;
        let address = listener.local_addr()?;
        let shared = Arc::new(Shared {
            stop: Stop::default(),
            closing: Stop::default(),
            clients: Mutex::new(Clients {
                connections: Vec::new(),
                limit,
                idle_limit: IDLE_LIMIT,
            }),
            freed: Condvar::new(),
        });
        let acceptor = thread::Builder::new().spawn({
            let shared = Arc::clone(&shared);
            move || shared.accept_all(listener, &serve)
        })?;
        Ok(Self {
            address,
            shared,
            acceptor: Some(acceptor),
        })
    }

    /// The address that the server is bound to, with the real port in place of a 0.
    pub const fn address(&self) -> SocketAddr {
        self.address
    }

    /// Sets how long a connection can go without a reply before it loses its place to a new client,
    /// when there is no other. Default 10 s.
    pub fn with_idle_limit(self, idle_limit: Duration) -> Self {
        lock(&self.shared.clients).idle_limit = idle_limit;
        self
    }

    /// Serves until the process ends. It returns only if the server fails.
    pub fn wait(mut self) -> io::Result<()> {
        super::join(self.acceptor.take()).map(drop)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let Some(acceptor) = self.acceptor.take() else {
            return;
        };
        self.shared.stop.raise();
        let mut address = self.address;
        if address.ip().is_unspecified() {
            address.set_ip(match address {
                SocketAddr::V4(_) => Ipv4Addr::LOCALHOST.into(),
                SocketAddr::V6(_) => Ipv6Addr::LOCALHOST.into(),
            });
        }
        // Only a connection wakes `accept`. Without one, the thread ends at the next client.
        let is_woken = TcpStream::connect_timeout(&address, Duration::from_secs(1)).is_ok();
        if is_woken || self.shared.closing.is_raised() {
            drop(acceptor.join());
        } else {
            self.shared.close_all();
        }
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Server").field(&self.address).finish()
    }
}

impl Shared {
    fn accept_all(
        &self,
        listener: TcpListener,
        serve: &(impl Fn(&Connection) -> io::Result<()> + Sync),
    ) {
        thread::scope(|scope| {
            while !self.stop.is_raised() {
                let Ok((stream, _)) = listener.accept() else {
                    self.stop.sleep(ACCEPT_BACK_OFF);
                    continue;
                };
                if let Some(slot) = self.admit(stream) {
                    // If no thread can be had, the slot is dropped, which frees it.
                    let work = move || slot.serve(serve);
                    drop(thread::Builder::new().spawn_scoped(scope, work));
                }
            }
            self.closing.raise();
            drop(listener);
            self.close_all();
        });
    }

    fn admit(&self, stream: TcpStream) -> Option<Slot<'_>> {
        stream.set_nodelay(true).ok()?;
        stream.set_write_timeout(Some(SEND_TIMEOUT)).ok()?;
        let is_full = |clients: &mut Clients| clients.connections.len() >= clients.limit;
        let waited = (self.freed).wait_timeout_while(lock(&self.clients), SLOT_WAIT, |clients| {
            is_full(clients) && !self.stop.is_raised()
        });
        let clients = &mut *waited.unwrap_or_else(PoisonError::into_inner).0;
        if self.stop.is_raised() {
            return None;
        }
        if is_full(clients) {
            let idle = |client: &Arc<Connection>| lock(&client.answered_at).elapsed();
            let times = clients.connections.iter().map(idle).enumerate();
            let (idlest, time) = times.max_by_key(|(_, time)| *time)?;
            (time >= clients.idle_limit)
                .then(|| clients.connections.swap_remove(idlest).close())?;
        }
        let connection = Arc::new(Connection {
            stream,
            read_timeout: Mutex::new(None),
            answered_at: Mutex::new(Instant::now()),
            stop: Stop::default(),
        });
        clients.connections.push(Arc::clone(&connection));
        Some(Slot {
            shared: self,
            connection,
        })
    }

    fn close_all(&self) {
        let connections = mem::take(&mut lock(&self.clients).connections);
        connections.iter().for_each(|connection| connection.close());
    }
}

/// One of the limited slots for clients. It is freed however its thread ends.
struct Slot<'a> {
    shared: &'a Shared,
    connection: Arc<Connection>,
}

impl Slot<'_> {
    /// A hook's panic has been reported when it gets here, and is no failure of the server.
    fn serve(self, serve: &impl Fn(&Connection) -> io::Result<()>) {
        drop(catch_unwind(AssertUnwindSafe(|| serve(&self.connection))));
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        let connections = &mut lock(&self.shared.clients).connections;
        connections.retain(|other| !Arc::ptr_eq(other, &self.connection));
        self.shared.freed.notify_all();
    }
}

impl Connection {
    /// Waits for bytes, for at most `timeout`. Returns 0 once either end has closed.
    pub(crate) fn receive(
        &self,
        buffer: &mut [u8],
        timeout: Option<Duration>,
    ) -> io::Result<usize> {
        let has_changed = mem::replace(&mut *lock(&self.read_timeout), timeout) != timeout;
        if has_changed || cfg!(windows) {
            socket::limit_read((&self.stream).into(), timeout)?;
        }
        loop {
            match (&self.stream).read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }

    /// Sends a reply after `delay`. That is what keeps a connection from counting as idle.
    pub(crate) fn send(&self, bytes: &[u8], delay: Duration) -> io::Result<()> {
        if !delay.is_zero() && !self.stop.sleep(delay) {
            return Err(io::ErrorKind::ConnectionAborted.into());
        }
        *lock(&self.answered_at) = Instant::now();
        (&self.stream).write_all(bytes)
    }

    fn close(&self) {
        self.stop.raise();
        drop(self.stream.shutdown(Shutdown::Both));
    }
}
