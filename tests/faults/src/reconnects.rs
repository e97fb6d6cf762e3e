//! What a stop does when its retries meet a device that is hard to reach.

use std::time::Duration;

use regbus::devices::fda7000::{self, Fda7000};
use regbus::devices::n700::{self, N700, RunCommand};
use regbus::exchange::Instant;
use regbus::io::Arrival;
use regbus::io::blocking::{Bus, Transport};
use regbus::modbus::{Client, Tcp};
use regbus::{Error, Target, quantity};

use crate::rig::serial;

#[derive(Clone, Copy, PartialEq)]
enum Connect {
    Refused,
    ClosedAtOnce,
    Served,
}

/// A Modbus TCP gateway that confirms every write while its connection is served.
struct Gateway {
    now: Instant,
    /// What happens to the current connection, and to those that follow. Then they are refused.
    connections: Vec<Connect>,
    is_silent: bool,
    requests: usize,
    reply: Vec<u8>,
}

impl Transport for Gateway {
    type Error = &'static str;

    fn now(&mut self) -> Instant {
        self.now
    }

    fn send(&mut self, frame: &[u8]) -> Result<(), Self::Error> {
        self.requests += 1;
        self.reply = frame.to_vec();
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], until: Instant) -> Result<Arrival, Self::Error> {
        let reply = std::mem::take(&mut self.reply);
        if self.connections.first() != Some(&Connect::Served) {
            return Ok(Arrival::Closed);
        }
        if self.is_silent || reply.is_empty() {
            self.now = until;
            return Ok(Arrival::Nothing);
        }
        buffer[..reply.len()].copy_from_slice(&reply);
        Ok(Arrival::Bytes(reply.len()))
    }

    fn reconnect(&mut self, _: Duration) -> Result<(), Self::Error> {
        self.connections = self.connections.iter().skip(1).copied().collect();
        match self.connections.first() {
            None | Some(Connect::Refused) => Err("refused"),
            _ => Ok(()),
        }
    }
}

type Line = Bus<Gateway, Client<Tcp>>;

fn gateway(connections: &[Connect]) -> Line {
    let gateway = Gateway {
        now: Instant::from_micros(0),
        connections: connections.to_vec(),
        is_silent: false,
        requests: 0,
        reply: Vec::new(),
    };
    Bus::new(gateway, Client::tcp())
}

fn stop(bus: &mut Line) -> Result<(), Error<&'static str>> {
    bus.device::<N700>(1)
        .write(n700::RUN_COMMAND, RunCommand::Stop)
}

#[test]
fn a_stop_after_a_pause_keeps_a_connection_that_works() {
    let mut bus = gateway(&[Connect::Served]);
    assert_eq!(stop(&mut bus), Ok(()));
    bus.transport_mut().now = Instant::from_micros(60_000_000);
    assert_eq!(stop(&mut bus), Ok(()));
}

#[test]
fn a_stop_spends_its_retries_on_connections_that_fail() {
    use Connect::{ClosedAtOnce, Refused, Served};
    for bad in [ClosedAtOnce, Refused] {
        let mut bus = gateway(&[ClosedAtOnce, bad, bad, Served]);
        assert_eq!(stop(&mut bus), Ok(()));
        assert_eq!(bus.transport_mut().requests, 1);
    }
    assert_eq!(
        stop(&mut gateway(&[ClosedAtOnce])),
        Err(Error::Transport("refused"))
    );
}

#[test]
fn a_write_that_went_out_is_not_reported_as_a_failure_to_connect() {
    let pulled = || {
        let mut bus = gateway(&[Connect::Served]);
        bus.transport_mut().is_silent = true;
        bus
    };
    let setpoint = pulled()
        .device::<N700>(1)
        .write(n700::FREQUENCY_COMMAND, quantity!(60 Hz));
    assert!(matches!(setpoint, Err(Error::Timeout(_))));
    assert!(matches!(stop(&mut pulled()), Err(Error::OutcomeUnknown(_))));
}

#[test]
fn a_refused_retry_leaves_the_first_try_of_a_stop_in_doubt() {
    let stop = || Target::<N700>::new(1).write(n700::RUN_COMMAND, RunCommand::Stop);
    let retried = serial().retrying(2).answer(stop(), &["", "86 03"]);
    assert!(matches!(retried, Err(Error::OutcomeUnknown(_))));
    let at_once = serial().retrying(2).answer(stop(), &["86 03"]);
    assert!(matches!(at_once, Err(Error::Exception(_))));
}

#[test]
fn a_command_that_stops_is_retried_and_then_in_doubt() {
    let mut rig = serial().retrying(2);
    let jog_stop = rig.run(Target::<Fda7000>::new(1).execute(fda7000::JOG_STOP), []);
    assert!(matches!(jog_stop, Err(Error::OutcomeUnknown(_))));
    assert_eq!(rig.link.sent.len(), 3);
}
