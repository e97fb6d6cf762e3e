use core::time::Duration;
use std::{io, net::UdpSocket};

use super::{Bus, Tcp};
use crate::{
    enip::{Assemblies, Client, USUAL_FRAME},
    io::{cyclic::enip_calls, scan::UdpScanner},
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
