use core::time::Duration;
use std::{io, net::UdpSocket};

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
/// Packets go out only during its calls, and there is no thread behind it. Call
/// [`cycle`](Self::cycle) in a loop: a pause as long as the connection's timeout ends it. Dropping
/// it sends one packet of zeros if it was in run mode, and leaves the connection to time out.
///
/// ```no_run
/// use core::time::Duration;
/// use regbus::devices::tesys_tera::{self, BasicMotorStarterOutput};
/// use regbus::{enip::ScanSettings, io::blocking::Bus};
///
/// let settings = ScanSettings::new(Duration::from_millis(20));
/// let mut starter = Bus::enip("127.0.0.1:44818")?.scan(tesys_tera::BASIC_MOTOR_STARTER, settings)?;
/// starter.set_output(BasicMotorStarterOutput::default().with_run_forward(true))?;
/// while !starter.cycle()?.running_forward() {}
/// starter.close()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Cyclic<C: Assemblies, const N: usize = USUAL_FRAME> {
    udp: UdpScanner<C>,
    socket: Option<UdpSocket>,
    bus: Bus<Tcp, Client<N>>,
}

enip_calls!();

/// Up to `N` class 1 connections on one UDP socket and one thread: an
/// [`enip::MultiScanner`](crate::enip::MultiScanner) with its sockets.
///
/// Packets go out only during its calls, and there is no thread behind it. Call
/// [`next_event`](Self::next_event) in a loop: a pause as long as a connection's timeout ends that
/// connection. Dropping it sends one packet of zeros on each connection that was in run mode, and
/// leaves them all to time out.
///
/// ```no_run
/// use core::time::Duration;
/// use regbus::devices::tesys_tera;
/// use regbus::enip::{ScanEvent, ScanSettings};
/// use regbus::io::blocking::MultiScanner;
///
/// let mut scanner = MultiScanner::<8>::bind("127.0.0.1:2222".parse()?)?;
/// let settings = ScanSettings::new(Duration::from_millis(20));
/// let pump = scanner.add("127.0.0.2:44818".parse()?, tesys_tera::TERA_PROFILE, settings)?;
/// loop {
///     match scanner.next_event(Duration::from_secs(1))? {
///         Some((_, ScanEvent::Input)) => println!("{:?}", scanner.connection(pump)?.input()),
///         Some((index, event)) => println!("connection {index}: {event}"),
///         None => {}
///     }
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct MultiScanner<const N: usize> {
    inner: SocketScanner<N>,
    socket: UdpSocket,
}

multi_scanner_calls!();

const fn waitable(socket: UdpSocket) -> io::Result<UdpSocket> {
    Ok(socket)
}

/// Returns when a datagram is there, or after `left`.
fn wait(socket: &UdpSocket, left: Duration) -> io::Result<()> {
    if left.is_zero() {
        return Ok(());
    }
    crate::io::socket::await_datagram(socket, left)
}
