//! A relay on loopback in front of a simulated device, whose cable can be pulled.
//!
//! A socket filter drops every packet before TCP sees it. The client's kernel then gets no
//! acknowledgement, and retransmits as it does on a real network.

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use regbus::devices::tesys_tera::TesysTera;
use regbus::io::serve::{self, Server};
use regbus::sim::{Line, Simulator};
use socket2::{SockFilter, SockRef};

/// Linux retransmits after 0.2, 0.6, 1.4, 3 and 6.2 s. The tests put the cable back within a second
/// or two, so whatever is still queued comes in this time.
const RETRANSMISSIONS: Duration = Duration::from_secs(4);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Protocol {
    Tcp,
    RtuOverTcp,
    Enip,
}

#[derive(Default)]
struct Connection {
    /// What has come from the client since the cable was last pulled.
    arrived: Vec<u8>,
    was_reset: bool,
    has_ended: bool,
}

type Connections = Vec<(TcpStream, Arc<Mutex<Connection>>)>;

pub struct Cable {
    pub address: SocketAddr,
    listener: TcpListener,
    connections: Arc<Mutex<Connections>>,
    _device: Server,
}

impl Cable {
    /// Leads to a Tera that is unit 1.
    pub fn to(protocol: Protocol) -> Self {
        let tera = Simulator::new(TesysTera);
        let (line, any_port) = (Line::new().with(1, &tera), "127.0.0.1:0");
        let device = match protocol {
            Protocol::Tcp => serve::tcp(line, any_port),
            Protocol::RtuOverTcp => serve::rtu_over_tcp(line, any_port),
            Protocol::Enip => serve::enip(&tera, any_port),
        };
        let (device, listener) = (device.unwrap(), TcpListener::bind(any_port).unwrap());
        let connections = Arc::<Mutex<Connections>>::default();
        let (acceptor, list) = (listener.try_clone().unwrap(), connections.clone());
        let far_end = device.address();
        thread::spawn(move || {
            for client in acceptor.incoming().map_while(Result::ok) {
                let record = Arc::default();
                let entry = (client.try_clone().unwrap(), Arc::clone(&record));
                list.lock().unwrap().push(entry);
                relay(client, TcpStream::connect(far_end).unwrap(), record);
            }
        });
        Self {
            address: listener.local_addr().unwrap(),
            listener,
            connections,
            _device: device,
        }
    }

    /// Has the connections so far lose all packets, as a firewall does that has forgotten them.
    pub fn forget(&self) {
        for (stream, record) in &*self.connections.lock().unwrap() {
            drop_packets(SockRef::from(stream));
            record.lock().unwrap().arrived.clear();
        }
    }

    /// The same, and no new connection can be made.
    pub fn pull(&self) {
        self.forget();
        drop_packets(SockRef::from(&self.listener));
    }

    pub fn plug_in(&self) {
        // Those that have no filter say so.
        let _ = SockRef::from(&self.listener).detach_filter();
        for (stream, _) in &*self.connections.lock().unwrap() {
            let _ = SockRef::from(stream).detach_filter();
        }
    }

    pub fn connections(&self) -> usize {
        self.connections.lock().unwrap().len()
    }

    /// Puts the cable back, and gives what then comes on the first connection.
    pub fn late_bytes(&self) -> Vec<u8> {
        self.plug_in();
        thread::sleep(RETRANSMISSIONS);
        self.first().lock().unwrap().arrived.clone()
    }

    /// Waits for the end of the first connection. Gives its bytes, unless it ended in a reset.
    pub fn bytes_before_orderly_close(&self) -> Option<Vec<u8>> {
        let start = Instant::now();
        while self.connections() == 0 || !self.first().lock().unwrap().has_ended {
            assert!(start.elapsed().as_secs() < 60, "the connection stays open");
            thread::sleep(Duration::from_millis(10));
        }
        let first = self.first();
        let first = first.lock().unwrap();
        (!first.was_reset).then(|| first.arrived.clone())
    }

    fn first(&self) -> Arc<Mutex<Connection>> {
        self.connections.lock().unwrap()[0].1.clone()
    }
}

fn drop_packets(socket: SockRef<'_>) {
    const RETURN: u16 = 0x06;
    let keep_no_byte = SockFilter::new(RETURN, 0, 0, 0);
    socket.attach_filter(&[keep_no_byte]).unwrap();
}

fn relay(mut client: TcpStream, mut device: TcpStream, record: Arc<Mutex<Connection>>) {
    let (mut from, mut to) = (device.try_clone().unwrap(), client.try_clone().unwrap());
    thread::spawn(move || std::io::copy(&mut from, &mut to));
    thread::spawn(move || {
        let mut buffer = [0; 600];
        let was_reset = loop {
            match client.read(&mut buffer) {
                Ok(count @ 1..) => {
                    record.lock().unwrap().arrived.extend(&buffer[..count]);
                    let _ = device.write_all(&buffer[..count]);
                }
                end => break end.is_err(),
            }
        };
        let _ = device.shutdown(Shutdown::Both);
        let mut record = record.lock().unwrap();
        (record.was_reset, record.has_ended) = (was_reset, true);
    });
}

/// Runs `$case(cable, client)` for each kind of connection, side by side.
macro_rules! on_each_connection {
    ($case:ident) => {{
        use regbus::{enip, modbus::Client};
        use $crate::cable::{Cable, Protocol};
        std::thread::scope(|scope| {
            scope.spawn(|| $case(Cable::to(Protocol::Tcp), Client::tcp()));
            scope.spawn(|| $case(Cable::to(Protocol::RtuOverTcp), Client::rtu_over_tcp()));
            scope.spawn(|| $case(Cable::to(Protocol::Enip), enip::Client::unconnected()));
            scope.spawn(|| $case(Cable::to(Protocol::Enip), enip::Client::connected()));
        });
    }};
}
pub(crate) use on_each_connection;
