use core::time::Duration;
use std::io;

use tokio::{net::UdpSocket, time};

use super::{Bus, Tcp};
use crate::{
    enip::{Assemblies, Client, USUAL_FRAME},
    io::{
        cyclic::enip_calls,
        multi::{SocketScanner, multi_scanner_calls},
        scan::UdpScanner,
    },
};

/// A class 1 connection, from [`Bus::scan`].
///
/// It has the calls of the [blocking one](crate::io::blocking::Cyclic). Packets go out only during
/// them, and there is no task behind it. Any call may be dropped, and the next one works.
#[derive(Debug)]
pub struct Cyclic<C: Assemblies, const N: usize = USUAL_FRAME> {
    udp: UdpScanner<C>,
    socket: Option<UdpSocket>,
    bus: Bus<Tcp, Client<N>>,
}

enip_calls!(async await);

/// Up to `N` class 1 connections on one UDP socket and one task.
///
/// It has the calls of the [blocking one](crate::io::blocking::MultiScanner). Packets go out only
/// during them, and there is no task behind it. Any call may be dropped. A dropped
/// [`next_event`](Self::next_event) loses no event, so it can share a `select!` with your commands.
#[derive(Debug)]
pub struct MultiScanner<const N: usize> {
    inner: SocketScanner<N>,
    socket: UdpSocket,
}

multi_scanner_calls!(async await);

fn waitable(socket: std::net::UdpSocket) -> io::Result<UdpSocket> {
    UdpSocket::from_std(socket)
}

/// Returns when a datagram is there, or after `left`.
async fn wait(socket: &UdpSocket, left: Duration) -> io::Result<()> {
    // Whatever this finds, the next read finds too.
    let _ = time::timeout(left, socket.peek_sender()).await;
    Ok(())
}
