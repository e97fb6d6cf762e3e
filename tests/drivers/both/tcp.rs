use std::io::{ErrorKind, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;

use regbus::io::Arrival;
use regbus::modbus::Client;

use super::{driver::Tcp, *};
use crate::device::Framing;
use crate::server::{self, PATIENT, Visit::*};

/// The timeout among these calls ends the first connection.
#[test]
fn every_call() {
    let (address, server) = server::start(Framing::Tcp, &[Serve; 2]);
    make_every_call(&mut wait(Bus::tcp(address)).unwrap().with_timing(PATIENT));
    server.join().unwrap().assert_heard(EVERY_CALL);
}

#[test]
fn every_call_through_a_serial_gateway() {
    let (address, server) = server::start(Framing::Rtu, &[Serve; 2]);
    let bus = wait(Bus::rtu_over_tcp(address.to_string())).unwrap();
    make_every_call(&mut bus.with_timing(PATIENT));
    server.join().unwrap().assert_heard(EVERY_CALL);
}

#[test]
fn a_read_is_tried_again_after_a_close_and_a_reset() {
    let (address, server) = server::start(Framing::Tcp, &[HangUp, Reset, Serve]);
    assert_reads(&mut wait(Bus::tcp(address)).unwrap().with_timing(PATIENT));
    server.join().unwrap().assert_heard(&[READ_FREQUENCY; 3]);
}

#[test]
fn a_command_is_not() {
    let (address, server) = server::start(Framing::Tcp, &[Reset, AnswerOnce]);
    let mut bus = wait(Bus::tcp(address)).unwrap().with_timing(PATIENT);
    let result = run_forward(&mut bus);
    assert!(matches!(result, Err(Error::OutcomeUnknown(seen)) if seen.disconnect()));
    assert_reads(&mut bus);
    let device = server.join().unwrap();
    device.assert_heard(&[RUN_FORWARD, READ_FREQUENCY]);
}

#[test]
fn a_connection_that_ended_while_idle_does_not_cost_a_command() {
    let (socket, address) = server::reserve();
    let server = server::listen(socket.try_clone().unwrap(), Framing::Tcp, &[AnswerOnce]);
    let mut bus = wait(Bus::tcp(address)).unwrap().with_timing(PATIENT);
    assert_reads(&mut bus);
    server.join().unwrap();
    thread::sleep(Duration::from_millis(50));

    let server = server::listen(socket, Framing::Tcp, &[AnswerOnce]);
    run_forward(&mut bus).unwrap();
    server.join().unwrap().assert_heard(&[RUN_FORWARD]);
}

#[test]
fn a_lazy_connection_waits_for_its_device() {
    let (socket, address) = server::reserve();
    let mut bus = Bus::new(Tcp::lazy(address), Client::tcp()).with_timing(PATIENT);
    for _ in 0..2 {
        let refused = run_forward(&mut bus);
        assert!(
            matches!(&refused, Err(Error::Transport(error)) if error.kind() == ErrorKind::ConnectionRefused),
            "{refused:?}"
        );
    }
    assert_eq!(bus.transport_mut().peer_addr(), None);

    let server = server::listen(socket, Framing::Tcp, &[Serve]);
    run_forward(&mut bus).unwrap();
    assert_eq!(bus.transport_mut().peer_addr(), Some(address));
    drop(bus);
    server.join().unwrap().assert_heard(&[RUN_FORWARD]);
}

#[test]
fn a_failed_connection_names_the_address_and_the_cause() {
    let (_socket, address) = server::reserve();
    let refused = wait(Bus::tcp(address)).unwrap_err().to_string();
    assert!(refused.starts_with(&format!("cannot connect to {address}: ")));
    assert!(refused.contains("refused"), "{refused}");

    let no_port = wait(Bus::tcp("127.0.0.1")).unwrap_err();
    assert_eq!(no_port.kind(), ErrorKind::InvalidInput);
}

fn pair() -> (Tcp, TcpStream) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let tcp = Tcp::connect(listener.local_addr().unwrap(), PATIENT.timeout());
    (wait(tcp).unwrap(), listener.accept().unwrap().0)
}

/// With no time left.
fn look(tcp: &mut Tcp) -> Arrival {
    let now = tcp.now();
    wait(tcp.receive(&mut [0; 8], now)).unwrap()
}

#[test]
fn waiting_bytes_are_found_when_the_time_is_up() {
    let (mut tcp, mut peer) = pair();
    assert_eq!(look(&mut tcp), Arrival::Nothing);
    peer.write_all(b"old").unwrap();
    thread::sleep(Duration::from_millis(50));
    assert_eq!(look(&mut tcp), Arrival::Bytes(3));
}

#[test]
fn a_send_on_a_broken_connection_is_reported_as_its_end() {
    let (mut tcp, peer) = pair();
    server::reset(peer);
    thread::sleep(Duration::from_millis(50));
    wait(tcp.send(b"request")).unwrap();
    assert_eq!(look(&mut tcp), Arrival::Closed);
}

#[test]
fn a_peer_that_never_reads_is_a_timeout() {
    let (mut tcp, _peer) = pair();
    let block = vec![0; 1 << 20];
    let error = (0..1000).find_map(|_| wait(tcp.send(&block)).err());
    assert_eq!(error.unwrap().kind(), ErrorKind::TimedOut);
    assert_eq!(look(&mut tcp), Arrival::Closed);
}

#[test]
fn after_a_disconnect_even_a_command_gets_a_new_connection() {
    // The server takes the second connection only once the first has ended.
    let (address, server) = server::start(Framing::Tcp, &[Serve, Serve]);
    let mut bus = wait(Bus::tcp(address)).unwrap().with_timing(PATIENT);
    assert_reads(&mut bus);
    bus.disconnect();
    assert_eq!(bus.transport_mut().peer_addr(), None);
    run_forward(&mut bus).unwrap();
    drop(bus);
    server
        .join()
        .unwrap()
        .assert_heard(&[READ_FREQUENCY, RUN_FORWARD]);
}
