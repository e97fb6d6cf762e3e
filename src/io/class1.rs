//! The UDP socket of a class 1 scanner, and the numbers by which devices know this host.

use core::{
    hash::BuildHasher,
    net::{IpAddr, SocketAddr},
};
use std::{
    hash::RandomState,
    io::{self, ErrorKind},
    net::UdpSocket,
    string::ToString,
};

use super::host;
use crate::enip::MAX_PACKET;

/// The most datagrams that are taken in a row. It bounds how long a flood can keep packets back.
const MOST_AT_ONCE: usize = 1024;

/// Opens a socket that never blocks.
pub(super) fn bind(address: SocketAddr) -> io::Result<UdpSocket> {
    let socket = UdpSocket::bind(address)
        .map_err(|error| host::failed("bind UDP to", &address.to_string(), &error))?;
    socket.set_nonblocking(true)?;
    Ok(socket)
}

/// Gives `take` each datagram that is waiting, with its sender.
pub(super) fn receive_all(socket: &UdpSocket, mut take: impl FnMut(&[u8], IpAddr)) {
    let mut buffer = [0; MAX_PACKET];
    for _ in 0..MOST_AT_ONCE {
        match socket.recv_from(&mut buffer) {
            Ok((len, from)) => take(buffer.get(..len).unwrap_or(&buffer), from.ip()),
            Err(error) if error.kind() == ErrorKind::WouldBlock => return,
            // Some systems report here that an earlier packet found no taker. If that lasts, the
            // watchdog says so.
            Err(_) => {}
        }
    }
}

/// A number for the host that survives a restart and that no other host on its network has: its
/// IPv4 address, or its IPv6 address folded to 32 bits.
pub(super) fn originator_serial(local: IpAddr) -> u32 {
    match local.to_canonical() {
        IpAddr::V4(address) => address.to_bits(),
        IpAddr::V6(address) => (address.octets().as_chunks().0.iter())
            .fold(0, |serial, part| serial ^ u32::from_be_bytes(*part)),
    }
}

/// A connection serial to count on from. All programs on a host share its originator serial, so a
/// random one keeps each from closing another's connection, and from taking the packets of its own
/// earlier run.
pub(super) fn random_connection_serial() -> u16 {
    RandomState::new().hash_one(()) as u16
}
