//! What the UDP transports and the UDP server have in common.

use core::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::{
    io::{self, ErrorKind},
    net::UdpSocket,
};

use super::{Arrival, host::SEND_TIMEOUT};

/// Whether the address can reach several hosts. A subnet's own broadcast address does not show, but
/// the system refuses it on a socket that has not asked for broadcasts.
pub(super) fn is_group(ip: IpAddr) -> bool {
    let ip = ip.to_canonical();
    ip.is_multicast() || ip == Ipv4Addr::BROADCAST
}

/// Picks one of a name's addresses. No handshake tells which of them answers, so this takes IPv4,
/// which every device has, where there is a choice.
pub(super) fn choose(addresses: impl Iterator<Item = SocketAddr>) -> io::Result<SocketAddr> {
    match addresses.min_by_key(SocketAddr::is_ipv6) {
        Some(address) if is_group(address.ip()) => Err(not_unicast()),
        address => address.ok_or(ErrorKind::AddrNotAvailable.into()),
    }
}

/// Opens a socket that sends to one of a name's addresses, and hears no other.
pub(super) fn connect(addresses: impl Iterator<Item = SocketAddr>) -> io::Result<UdpSocket> {
    let peer = choose(addresses)?;
    let any: IpAddr = match peer {
        _ if peer.ip().to_canonical().is_unspecified() => return Err(not_unicast()),
        SocketAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
        SocketAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
    };
    let socket = UdpSocket::bind((any, 0))?;
    socket.connect(peer)?;
    socket.set_write_timeout(Some(SEND_TIMEOUT))?;
    Ok(socket)
}

fn not_unicast() -> io::Error {
    io::Error::new(
        ErrorKind::InvalidInput,
        "Modbus over UDP takes only a unicast address",
    )
}

/// What a read brought. A host that has the port closed says so, which shows as an error here. Any
/// other error, such as that of Windows for a datagram that is too long, concerns one datagram.
pub(super) fn arrival(read: io::Result<usize>) -> Arrival {
    match read.map_err(|error| error.kind()) {
        Ok(count @ 1..) => Arrival::Bytes(count),
        Err(ErrorKind::ConnectionRefused | ErrorKind::ConnectionReset) => Arrival::Closed,
        Ok(0) | Err(_) => Arrival::Nothing,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_unicast_address_is_chosen() {
        let choose = |text: &str| super::choose([text.parse().unwrap()].into_iter());
        for group in [
            "255.255.255.255:502",
            "224.0.0.1:502",
            "[ff02::1]:502",
            "[::ffff:224.0.0.1]:502",
        ] {
            assert!(choose(group).is_err(), "{group}");
        }
        assert!(choose("127.0.0.1:502").is_ok() && choose("[::1]:502").is_ok());
    }
}
