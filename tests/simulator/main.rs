//! The simulator, its line in memory and its servers.

mod aliases;
mod any_input;
mod clock;
#[path = "../common/mod.rs"]
mod common;
mod dialects;
mod framing;
mod hooks;
mod identification;
mod manuals;
mod second_opinion;
#[cfg(unix)]
mod serial;
mod servers;
mod slow;
mod values;

use common::hex;
use regbus::io::{Simulated, blocking::Bus};
use regbus::map::Device;
use regbus::modbus::{Client, Rtu};
use regbus::sim::{Line, Reply, Simulator};
use regbus::{Error, Timing};

/// The device as unit 1.
fn line<D>(simulator: &Simulator<D>) -> Line {
    Line::new().with(1, simulator)
}

/// A bus that tries once.
fn bus<D>(simulator: &Simulator<D>) -> Bus<Simulated, Client<Rtu>> {
    Bus::simulated(line(simulator)).with_timing(Timing::new().with_retries(0))
}

/// Checks the reply to a PDU. An empty one is silence.
#[track_caller]
fn answers<D: Device>(simulator: &Simulator<D>, request: &str, reply: &str) {
    let answer = simulator.answer(&hex(request)).unwrap_or_default();
    assert_eq!(answer, hex(reply), "{request} got {answer:02X?}");
}

fn frames(replies: Vec<Reply>) -> Vec<Vec<u8>> {
    replies.into_iter().map(|reply| reply.bytes).collect()
}

#[track_caller]
fn exception<T: std::fmt::Debug>(result: Result<T, Error>) -> u8 {
    match result {
        Err(Error::Exception(exception)) => exception.code(),
        other => panic!("{other:?} is no exception"),
    }
}
