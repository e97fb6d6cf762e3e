//! The scanner of many connections against servers on loopback. `wait` gives a call's result in
//! either driver.

use std::{
    io::{self, ErrorKind},
    net::{SocketAddr, TcpListener},
    sync::mpsc,
    time::{Duration, Instant},
};

use regbus::{
    Error, Timing,
    devices::tesys_tera::{self as tera, BasicMotorStarterOutput, TesysTera},
    enip::{ScanEvent, ScanSettings},
    io::{
        Traffic,
        serve::{self, Server},
    },
    quantity,
    sim::{Adapter, Simulator},
};
use socket2::{Domain, Socket, Type};

use super::{driver::MultiScanner, wait};
use crate::rig::ms;

/// Only a test that fails waits this long.
const PATIENCE: Duration = ms(25_000);
const SETTINGS: ScanSettings = ScanSettings::new(ms(25)).with_timeout(PATIENCE);

type Scanner = MultiScanner<4>;

fn scanner(address: &str) -> Scanner {
    let mut scanner = wait(Scanner::bind(address.parse().unwrap())).unwrap();
    scanner.set_timing(Timing::new().with_timeout(PATIENCE * 2));
    scanner.set_reopen_delay(ms(20));
    scanner
}

fn relay() -> (Simulator<TesysTera>, Server) {
    let tera = Simulator::new(TesysTera);
    let server = serve::enip(&tera, "127.0.0.1:0").unwrap();
    (tera, server)
}

/// Runs the scanner until that connection has an event other than an input. No other may fail.
#[track_caller]
fn next_change(scanner: &mut Scanner, index: usize) -> ScanEvent<io::Error> {
    let start = Instant::now();
    loop {
        assert!(start.elapsed() < PATIENCE, "nothing has happened");
        match wait(scanner.next_event(PATIENCE)).unwrap().unwrap() {
            (_, ScanEvent::Input) => {}
            (of, event) if of == index => return event,
            (_, event) => assert!(matches!(event, ScanEvent::Opened), "{event}"),
        }
    }
}

/// Runs the scanner until the condition holds. No connection may fail.
#[track_caller]
fn run_until(scanner: &mut Scanner, mut condition: impl FnMut(&mut Scanner) -> bool) {
    let start = Instant::now();
    while !condition(scanner) {
        assert!(start.elapsed() < PATIENCE, "it has not happened");
        let (_, event) = wait(scanner.next_event(PATIENCE)).unwrap().unwrap();
        assert!(
            matches!(event, ScanEvent::Opened | ScanEvent::Input),
            "{event}"
        );
    }
}

fn forward() -> BasicMotorStarterOutput {
    BasicMotorStarterOutput::default().with_run_forward(true)
}

fn is_running(relay: &Simulator<TesysTera>) -> bool {
    relay.get(tera::CONTROL_SUPERVISOR_RUN_FORWARD)
}

#[test]
fn a_relay_goes_and_comes_back_idle_while_the_others_run() {
    let mut scanner = scanner("127.0.0.1:0");
    let ((steady, steady_server), (pulled, server)) = (relay(), relay());
    let (here, there) = (steady_server.address(), server.address());
    steady.set(tera::L1_CURRENT, quantity!(1.5 A)).unwrap();
    let meter = scanner.add(here, tera::TERA_PROFILE, SETTINGS).unwrap();
    let motor = scanner
        .add(here, tera::BASIC_MOTOR_STARTER, SETTINGS)
        .unwrap();
    let brief = SETTINGS.with_timeout(ms(1500));
    let other = scanner
        .add(there, tera::BASIC_MOTOR_STARTER, brief)
        .unwrap();
    for key in [motor, other] {
        run_until(&mut scanner, |it| it.connection(key).unwrap().is_open());
        scanner
            .connection(key)
            .unwrap()
            .set_output(forward())
            .unwrap();
    }
    run_until(&mut scanner, |_| is_running(&steady) && is_running(&pulled));

    drop(server);
    assert!(matches!(next_change(&mut scanner, 2), ScanEvent::Lost(_)));
    let refused = next_change(&mut scanner, 2).to_string();
    let start = format!("not opened: cannot connect to {there}: ");
    assert!(refused.starts_with(&start), "{refused}");

    let restarted = Simulator::new(TesysTera);
    let _server = serve::enip(&restarted, there).unwrap();
    assert!(matches!(next_change(&mut scanner, 2), ScanEvent::Opened));
    assert!(!scanner.connection(other).unwrap().is_running());
    let input = scanner.connection(meter).unwrap().input().unwrap();
    assert_eq!(input.l1_current, quantity!(1.5 A));
    assert!(is_running(&steady));

    wait(scanner.close()).unwrap();
    assert!(!is_running(&steady) && !is_running(&restarted));
}

/// An address at which a TCP connection neither opens nor fails, because its queue is full.
#[cfg(target_os = "linux")]
fn black_hole() -> (SocketAddr, impl Sized) {
    let listener = Socket::new(Domain::IPV4, Type::STREAM, None).unwrap();
    listener
        .bind(&SocketAddr::from(([127, 0, 0, 1], 0)).into())
        .unwrap();
    listener.listen(0).unwrap();
    let address = listener.local_addr().unwrap().as_socket().unwrap();
    let connect = || std::net::TcpStream::connect_timeout(&address, ms(100)).ok();
    let queued = Vec::from_iter(std::iter::from_fn(connect).take(10));
    (address, (listener, queued))
}

#[test]
#[cfg(target_os = "linux")]
fn a_connect_that_hangs_and_a_mute_device_hold_nobody_back() {
    let mut scanner = scanner("127.0.0.1:0");
    let ((hole, _held), (motor, server)) = (black_hole(), relay());
    let mute = TcpListener::bind("127.0.0.1:0").unwrap();
    let [.., key] = [hole, mute.local_addr().unwrap(), server.address()].map(|address| {
        scanner
            .add(address, tera::BASIC_MOTOR_STARTER, SETTINGS)
            .unwrap()
    });
    // Their timeouts are longer than this waits.
    run_until(&mut scanner, |it| {
        it.connection(key).unwrap().set_output(forward()).is_ok()
    });
    run_until(&mut scanner, |_| is_running(&motor));

    scanner.set_timing(Timing::new().with_timeout(ms(50)));
    scanner.add(hole, tera::PKW, SETTINGS).unwrap();
    let failure = next_change(&mut scanner, 3).to_string();
    assert_eq!(
        failure,
        format!("not opened: cannot connect to {hole}: timed out")
    );
}

#[test]
fn dropping_the_scanner_stops_every_motor() {
    let mut scanner = scanner("127.0.0.1:0");
    let relays = [relay(), relay()];
    for (motor, server) in &relays {
        let key = scanner
            .add(server.address(), tera::BASIC_MOTOR_STARTER, SETTINGS)
            .unwrap();
        run_until(&mut scanner, |it| {
            it.connection(key).unwrap().set_output(forward()).is_ok()
        });
        run_until(&mut scanner, |_| is_running(motor));
    }
    drop(scanner);
    let start = Instant::now();
    while relays.iter().any(|(motor, _)| is_running(motor)) {
        assert!(start.elapsed() < PATIENCE, "a motor runs on");
        std::thread::sleep(ms(5));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn port_2222_and_the_host_s_address_need_no_settings() {
    // A loopback address that no other test uses, nor this one in the other driver or process.
    let [a, b, ..] = std::process::id().to_le_bytes();
    let own = [127, 100 + u8::from(module_path!().contains("asynch")), b, a];
    let mut scanner = scanner(&SocketAddr::from((own, 2222)).to_string());
    let (sender, frames) = mpsc::channel();
    let adapter = Adapter::new(&Simulator::new(TesysTera)).with_tap(move |traffic| {
        if let Traffic::Received(frame @ [0x6F, ..]) = traffic {
            sender.send(frame.to_vec()).unwrap();
        }
    });
    let server = serve::enip(adapter, "127.0.0.1:0").unwrap();
    scanner
        .add(server.address(), tera::BASIC_OVERLOAD, SETTINGS)
        .unwrap();
    assert!(matches!(next_change(&mut scanner, 0), ScanEvent::Opened));

    // The Forward_Open has two items, so none for a socket address. Then its originator serial.
    let open = frames.recv().unwrap();
    assert_eq!((open[30], open[40]), (2, 0x54));
    assert_eq!(open[60..64], u32::from_be_bytes(own).to_le_bytes());
}

#[test]
fn a_taken_port_a_quiet_wait_and_an_unconfirmed_close_are_told() {
    let mut scanner = scanner("127.0.0.1:0");
    let taken = wait(Scanner::bind(scanner.local_addr())).unwrap_err();
    assert_eq!(taken.kind(), ErrorKind::AddrInUse);
    assert!(wait(scanner.next_event(ms(10))).unwrap().is_none());

    let ((_gone, gone), (_relay, server)) = (relay(), relay());
    let brief = ScanSettings::new(ms(25)).with_timeout(ms(1500));
    let keys = [gone.address(), server.address()]
        .map(|address| scanner.add(address, tera::BASIC_OVERLOAD, brief).unwrap());
    run_until(&mut scanner, |it| {
        keys.iter()
            .all(|key| it.connection(*key).unwrap().is_open())
    });
    drop(gone);
    let Err(Error::Transport(error)) = wait(scanner.close()) else {
        panic!("a device that is gone has confirmed");
    };
    assert_eq!(error.kind(), ErrorKind::ConnectionRefused);
    assert!(!scanner.connection(keys[1]).unwrap().is_open());
}
