use std::net::UdpSocket;
use std::thread;

use super::*;
use crate::common::hex;
use crate::device::{Device, Framing};
use crate::server::PATIENT;

fn bind() -> UdpSocket {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(PATIENT.timeout())).unwrap();
    socket
}

#[test]
fn every_call_amid_stray_datagrams() {
    let (socket, stranger) = (bind(), bind());
    let mut bus = wait(Bus::udp(socket.local_addr().unwrap()))
        .unwrap()
        .with_timing(PATIENT);
    let server = thread::spawn(move || {
        let (mut device, mut buffer) = (Device::new(Framing::Tcp), [0; 300]);
        while device.requests.len() < EVERY_CALL.len() {
            let (len, client) = socket.recv_from(&mut buffer).unwrap();
            let reply = device.hear(&buffer[..len]);
            if !reply.is_empty() {
                // A sound exception from another port, and three datagrams that are no frame.
                let forged = [
                    &buffer[..2],
                    &hex("0000 0003"),
                    &[buffer[6], buffer[7] | 0x80, 4],
                ];
                stranger.send_to(&forged.concat(), client).unwrap();
                for stray in [&[][..], &reply[..8], &[0; 2000]] {
                    socket.send_to(stray, client).unwrap();
                }
                socket.send_to(&reply, client).unwrap();
            }
        }
        device
    });
    make_every_call(&mut bus);
    server.join().unwrap().assert_heard(EVERY_CALL);
}

#[test]
fn a_command_with_no_reply_is_sent_once() {
    let socket = bind();
    let timing = regbus::Timing::new().with_timeout(Duration::from_millis(30));
    let mut bus = wait(Bus::udp(socket.local_addr().unwrap()))
        .unwrap()
        .with_timing(timing);
    assert!(matches!(
        run_forward(&mut bus),
        Err(Error::OutcomeUnknown(_))
    ));
    assert_eq!(socket.recv(&mut [0; 300]).unwrap(), 12);
    socket.set_nonblocking(true).unwrap();
    socket.recv(&mut [0; 300]).unwrap_err();
}

#[cfg(target_os = "linux")]
#[test]
fn a_port_that_takes_nothing_is_named() {
    // A connected socket keeps its port, and turns all other senders away.
    let (socket, other) = (bind(), bind());
    socket.connect(other.local_addr().unwrap()).unwrap();
    let mut bus = wait(Bus::udp(socket.local_addr().unwrap()))
        .unwrap()
        .with_timing(PATIENT);
    let message = read(&mut bus).unwrap_err().to_string();
    assert_eq!(message, "no reply: nothing listens on the UDP port");
}
