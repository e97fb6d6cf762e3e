//! The drivers, on loopback.

use std::{
    io::{ErrorKind, Read, Write},
    net::{SocketAddr, TcpListener, UdpSocket},
    sync::{Arc, Mutex},
    thread::{self, JoinHandle},
    time::Duration,
};

use regbus::{
    Error, Timing,
    devices::tesys_tera::{self as tera, PkwMotorStarterOutput, TesysTera},
    enip::{Client, Numbering, Pkw, ScanSettings},
    io::blocking::{Bus, Tcp},
};

use crate::{
    common::hex,
    peer::{Device, Kind, kind},
    rig::{SETTINGS, packet},
};

/// Long enough for a machine that is busy.
const TIMING: Timing = Timing::new().with_timeout(Duration::from_secs(20));
const SLOW: ScanSettings = ScanSettings::new(Duration::from_millis(40))
    .with_timeout(Duration::from_secs(20))
    .with_port(0);

const PKW: Pkw = Pkw::new(Numbering::Address).with_timeout(Duration::from_secs(20));

/// What the target saw: its TCP frames, and the run bit and starter byte of each datagram, with
/// repeats left out.
struct Seen {
    frames: Vec<Kind>,
    outputs: Vec<(u8, u8)>,
}

/// Serves one TCP connection. It answers each datagram with a starter that obeys at once, and a
/// PKW channel on which every register pair holds 7.
fn target() -> (SocketAddr, JoinHandle<Seen>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let udp = socket.local_addr().unwrap();
    let route = Arc::new(Mutex::new(None));
    let starter = thread::spawn({
        let route = Arc::clone(&route);
        move || starter(&socket, &route)
    });
    let server = thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let mut device = Device::default();
        device.port = Some(udp.port());
        device.set("2072 2401 3001", "39300000");
        let (mut frames, mut frame) = (vec![], vec![0; 24]);
        while stream.read_exact(&mut frame[..24]).is_ok() {
            frame.resize(24 + usize::from(frame[2]), 0);
            stream.read_exact(&mut frame[24..]).unwrap();
            frames.push(kind(&frame));
            let reply = device.answer(&frame).unwrap_or_default();
            if kind(&frame) == Kind::Open {
                let port = u16::from_be_bytes([frame[frame.len() - 14], frame[frame.len() - 13]]);
                *route.lock().unwrap() = Some((device.input_id.unwrap(), port));
            }
            stream.write_all(&reply).unwrap();
        }
        UdpSocket::bind("127.0.0.1:0")
            .unwrap()
            .send_to(&[], udp)
            .unwrap();
        let outputs = starter.join().unwrap();
        Seen { frames, outputs }
    });
    (address, server)
}

fn starter(socket: &UdpSocket, route: &Mutex<Option<([u8; 4], u16)>>) -> Vec<(u8, u8)> {
    // Not every system has a second loopback address.
    let stranger = UdpSocket::bind("127.0.0.2:0").ok();
    let (mut outputs, mut output, mut sequence) = (vec![], [0; 34], 0);
    while socket.recv(&mut output).unwrap() != 0 {
        let (id, port) = route.lock().unwrap().unwrap();
        let to = ("127.0.0.1", port);
        outputs.push((output[20], output[33]));
        sequence += 1;
        if let Some(stranger) = &stranger {
            // It would trip the starter, and make all that follows look old.
            let forged = packet(id, sequence + 1000, 0, &hex("0000 0000 0000 0000 0001"));
            stranger.send_to(&forged, to).unwrap();
        }
        let input = [&output[24..28], &[0, 0, 7, 0, 0, output[33] << 2]].concat();
        socket
            .send_to(&packet(id, sequence, sequence as u16, &input), to)
            .unwrap();
    }
    outputs.dedup();
    outputs
}

fn forward() -> PkwMotorStarterOutput {
    let mut output = PkwMotorStarterOutput::default();
    output.starter = output.starter.with_run_forward(true);
    output
}

const STARTED_AND_STOPPED: [(u8, u8); 3] = [(0, 0), (1, 1), (1, 0)];

/// The same test for both drivers.
macro_rules! start_and_stop {
    ($bus:ty $(, $await:ident)?) => {
        let (address, target) = target();
        let mut bus = <$bus>::enip(address)$(.$await)?.unwrap().with_timing(TIMING);
        let current = bus.device::<TesysTera>(255).read(tera::L1_CURRENT)$(.$await)?;
        assert_eq!(current.unwrap().to_string(), "12.345 A");

        let scan = bus.scan(tera::PKW_AND_EXTENDED_MOTOR_STARTER, SLOW)$(.$await)?;
        let mut cyclic = scan.unwrap();
        assert!(!cyclic.input().unwrap().starter.tripped());
        cyclic.set_output(forward()).unwrap();
        while !cyclic.cycle()$(.$await)?.unwrap().starter.running_forward() {}
        let current = cyclic.pkw(PKW.read(tera::L1_CURRENT))$(.$await)?;
        assert_eq!(current.unwrap().to_string(), "0.007 A");
        cyclic.close()$(.$await)?.unwrap();
        assert!(matches!(cyclic.cycle()$(.$await)?, Err(Error::Refused(_))));
        drop(cyclic);

        let seen = target.join().unwrap();
        assert_eq!(seen.outputs[..3], STARTED_AND_STOPPED);
        use Kind::{Close, Open, Register, Unconnected, Unregister};
        assert_eq!(seen.frames, [Register, Unconnected, Open, Close, Unregister]);
    };
}

#[test]
fn the_blocking_driver_starts_and_stops_a_motor() {
    start_and_stop!(Bus<Tcp, Client>);
}

#[tokio::test]
async fn the_tokio_driver_starts_and_stops_a_motor() {
    use regbus::io::asynch;
    start_and_stop!(asynch::Bus<asynch::Tcp, Client>, await);
}

#[tokio::test]
async fn a_cycle_can_be_dropped_and_moved_to_a_task() {
    let (address, target) = target();
    let task = tokio::spawn(async move {
        let bus = regbus::io::asynch::Bus::enip(address)
            .await
            .unwrap()
            .with_timing(TIMING);
        let mut cyclic = bus
            .scan(tera::PKW_AND_EXTENDED_MOTOR_STARTER, SLOW)
            .await
            .unwrap();
        cyclic.set_output(forward()).unwrap();
        let _ = tokio::time::timeout(Duration::ZERO, cyclic.pkw(PKW.read(tera::L2_CURRENT))).await;
        cyclic.pkw(PKW.read(tera::L1_CURRENT)).await.unwrap()
    });
    assert_eq!(task.await.unwrap().to_string(), "0.007 A");
    assert_eq!(target.join().unwrap().outputs, STARTED_AND_STOPPED);
}

#[test]
fn dropping_the_driver_stops_the_motor() {
    let (address, target) = target();
    let bus = Bus::new(Tcp::lazy(address), Client::unconnected()).with_timing(TIMING);
    let mut cyclic = bus
        .scan(tera::PKW_AND_EXTENDED_MOTOR_STARTER, SLOW)
        .unwrap();
    cyclic.set_output(forward()).unwrap();
    cyclic.cycle().unwrap();
    drop(cyclic);
    assert_eq!(target.join().unwrap().outputs, STARTED_AND_STOPPED);
}

#[test]
fn reopening_starts_from_idle() {
    let (address, target) = target();
    let bus = Bus::enip(address).unwrap().with_timing(TIMING);
    let mut cyclic = bus
        .scan(tera::PKW_AND_EXTENDED_MOTOR_STARTER, SLOW)
        .unwrap();
    cyclic.set_output(forward()).unwrap();
    cyclic.cycle().unwrap();
    cyclic.reopen().unwrap();
    drop(cyclic);
    assert_eq!(
        target.join().unwrap().outputs,
        [(0, 0), (1, 1), (1, 0), (0, 0)]
    );
}

#[test]
fn a_port_that_is_taken_is_named() {
    let (address, target) = target();
    let taken = UdpSocket::bind("127.0.0.1:0").unwrap();
    let taken = taken.local_addr().unwrap();
    let scan = Bus::enip(address)
        .unwrap()
        .scan(tera::PKW, SETTINGS.with_port(taken.port()));
    let Err(Error::Transport(error)) = scan else {
        panic!("the port was bound twice");
    };
    assert_eq!(error.kind(), ErrorKind::AddrInUse);
    assert!(
        error
            .to_string()
            .starts_with(&format!("cannot bind UDP to {taken}: "))
    );
    assert_eq!(target.join().unwrap().frames, []);
}
