//! The std and the tokio drivers, on loopback and on ptys.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream, UdpSocket};
use std::sync::{Arc, Mutex, RwLock};
use std::thread;
use std::time::Duration;

use regbus::io::{SerialSettings, ServeError, asynch, blocking, serve};
use regbus::server::{LocalDevice, Lock};
use regbus::units::Watt;
use serialport::{SerialPort, TTYPort};

use crate::common::{ascii, hex, rtu};
use crate::meter::{self, Meter};

const PATIENCE: Duration = Duration::from_secs(30);
const LOOPBACK: &str = "127.0.0.1:0";
const READ: &str = "0001 0000 0006 01 03 0010 0001";
const VALUE: &str = "0001 0000 0005 01 03 02 0064";

type Shared = Arc<Mutex<LocalDevice<Meter>>>;

fn shared() -> Shared {
    Arc::new(Mutex::new(LocalDevice::new(1, ())))
}

/// A lock that regbus does not know.
#[derive(Clone)]
struct OwnLock(Arc<RwLock<LocalDevice<Meter>>>);

impl Lock for OwnLock {
    type Device = Meter;
    type Handler = ();

    fn with<T>(&mut self, work: impl FnOnce(&mut LocalDevice<Meter>) -> T) -> T {
        work(&mut self.0.write().unwrap())
    }
}

fn own_lock() -> OwnLock {
    OwnLock(Arc::new(RwLock::new(LocalDevice::new(1, ()))))
}

fn runtime() -> tokio::runtime::Runtime {
    let mut builder = tokio::runtime::Builder::new_current_thread();
    builder.enable_all().build().unwrap()
}

/// Runs a test against each TCP server.
fn with_both(idle_limit: Duration, test: fn(SocketAddr, Shared)) {
    let meter = shared();
    let server = serve::local::tcp(Arc::clone(&meter), LOOPBACK)
        .unwrap()
        .with_idle_limit(idle_limit);
    test(server.address(), meter);

    runtime().block_on(async {
        let mut server = asynch::TcpServer::bind(LOOPBACK)
            .await
            .unwrap()
            .with_idle_limit(idle_limit);
        let (address, meter) = (server.address(), shared());
        let served = Arc::clone(&meter);
        tokio::spawn(async move { server.serve(served).await });
        tokio::task::spawn_blocking(move || test(address, meter))
            .await
            .unwrap();
    });
}

fn connect(address: SocketAddr) -> TcpStream {
    let stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream
}

#[track_caller]
fn exchange(link: &mut (impl Read + Write), request: &[u8], expected: &[u8]) {
    let mut reply = vec![0; expected.len()];
    link.write_all(request).unwrap();
    link.read_exact(&mut reply).unwrap();
    assert_eq!(reply, expected);
}

fn served(address: SocketAddr) -> TcpStream {
    let mut stream = connect(address);
    exchange(&mut stream, &hex(READ), &hex(VALUE));
    stream
}

fn is_closed(mut stream: TcpStream) -> bool {
    stream.read(&mut [0]).map_or_else(
        |error| error.kind() == std::io::ErrorKind::ConnectionReset,
        |len| len == 0,
    )
}

#[test]
fn a_value_of_two_registers_is_never_read_half_updated() {
    with_both(PATIENCE, |address, meter| {
        let mut client = connect(address);
        let reading = thread::spawn(move || {
            let mut reply = [0; 13];
            for _ in 0..200 {
                client
                    .write_all(&hex("0001 0000 0006 01 04 0003 0002"))
                    .unwrap();
                client.read_exact(&mut reply).unwrap();
                assert_eq!((reply[7], &reply[9..11]), (4, &reply[11..]));
            }
        });
        for word in (0..0x7FFF).cycle().take_while(|_| !reading.is_finished()) {
            let power = Watt::whole(word * 0x1_0001);
            meter
                .lock()
                .unwrap()
                .state_mut()
                .set(meter::POWER, power)
                .unwrap();
            thread::yield_now();
        }
        reading.join().unwrap();
    });
}

#[test]
fn a_tcp_server_holds_the_specs_two_connections() {
    with_both(10 * PATIENCE, |address, _| {
        let (mut first, mut second) = (served(address), served(address));
        assert!(is_closed(connect(address)));
        second.write_all(&hex("0001 0001 0006")).unwrap();
        assert!(is_closed(second));
        exchange(&mut first, &hex(READ).repeat(100), &hex(VALUE).repeat(100));
        served(address);
    });
}

#[test]
fn the_idlest_connection_gives_way() {
    with_both(Duration::ZERO, |address, _| {
        let (first, mut second, _third) = (served(address), served(address), served(address));
        assert!(is_closed(first));
        exchange(&mut second, &hex(READ), &hex(VALUE));
    });
}

#[test]
fn udp_is_served() {
    fn ask(address: SocketAddr) {
        let (socket, mut reply) = (UdpSocket::bind(LOOPBACK).unwrap(), [0; 300]);
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket.send_to(&hex("0001 0000"), address).unwrap();
        socket.send_to(&hex(READ), address).unwrap();
        let len = socket.recv(&mut reply).unwrap();
        assert_eq!(reply[..len], hex(VALUE));
    }

    ask(serve::local::udp(shared(), LOOPBACK).unwrap().address());
    ask(serve::local::udp(own_lock(), LOOPBACK).unwrap().address());
    runtime().block_on(async {
        let mut server = asynch::UdpServer::bind(LOOPBACK).await.unwrap();
        let address = server.address();
        tokio::spawn(async move { server.serve(shared()).await });
        tokio::task::spawn_blocking(move || ask(address))
            .await
            .unwrap();
    });
}

#[test]
fn the_blocking_tcp_server_takes_any_lock() {
    let server = serve::local::tcp(own_lock(), LOOPBACK).unwrap();
    let (mut client, mut reply) = (TcpStream::connect(server.address()).unwrap(), hex(VALUE));
    reply.fill(0);
    client.set_read_timeout(Some(PATIENCE)).unwrap();
    client.write_all(&hex(READ)).unwrap();
    client.read_exact(&mut reply).unwrap();
    assert_eq!(reply, hex(VALUE));
}

/// Has a thread write a value at the far end of a pty, and then close that. Returns the near end,
/// its path, and the thread, which waits until it is unparked.
fn serial_client(frame: fn(&[u8]) -> Vec<u8>) -> (TTYPort, String, thread::JoinHandle<()>) {
    let (mut far_end, near_end) = TTYPort::pair().unwrap();
    far_end.set_timeout(PATIENCE).unwrap();
    let (path, write) = (near_end.name().unwrap(), frame(&hex("01 06 0010 0032")));
    let client = thread::spawn(move || {
        thread::park();
        exchange(&mut far_end, &write, &write);
    });
    (near_end, path, client)
}

#[test]
fn serial_ports_are_served_until_they_are_gone() {
    macro_rules! serves {
        ($driver:ident::$framing:ident $(.$wait:tt)?) => {{
            let (_near_end, path, client) = serial_client($framing);
            let mut port = $driver::Port::$framing(path, SerialSettings::of(Meter))$(.$wait)?.unwrap();
            let mut meter = LocalDevice::<Meter>::new(1, ());
            client.thread().unpark();
            assert!(matches!(port.serve(&mut meter)$(.$wait)?, Err(ServeError::Closed)));
            client.join().unwrap();
            assert_eq!(meter.state().get(meter::CT_RATIO), 50);
        }};
    }

    serves!(blocking::rtu);
    serves!(blocking::ascii);
    runtime().block_on(async {
        serves!(asynch::rtu.await);
        serves!(asynch::ascii.await);
    });
}
