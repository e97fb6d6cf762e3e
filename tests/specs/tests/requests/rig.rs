//! A simulated device on a bus, and a record of what it is sent.

use std::mem;
use std::ops::Range;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use regbus::Timing;
use regbus::io::blocking::{Bus, EnipBus};
use regbus::io::{Simulated, serve};
use regbus::map::{Entry, Setting};
use regbus::modbus::{Client, Rtu};
use regbus::sim::{Fault, Line, Simulator};
use regbus_test_specs::particular::Particular;

use crate::common::hex;

pub struct Rig {
    pub device: Simulator<Particular>,
    pub bus: Bus<Simulated, Client<Rtu>>,
    requests: Arc<Mutex<Vec<Vec<u8>>>>,
}

impl Rig {
    pub fn new() -> Self {
        Self::with_faults(|_| None)
    }

    /// `fault` is shown the PDU of each request.
    pub fn with_faults(mut fault: impl FnMut(&[u8]) -> Option<Fault> + Send + 'static) -> Self {
        let (device, requests) = (Simulator::new(Particular), Arc::new(Mutex::new(Vec::new())));
        let record = Arc::clone(&requests);
        device.on_request(move |_, request| {
            let pdu = request.pdu().unwrap();
            record.lock().unwrap().push(pdu.to_vec());
            fault(pdu)
        });
        Self {
            bus: Bus::simulated(Line::new().with(1, &device)),
            device,
            requests,
        }
    }

    /// A device that answers any read that touches `address` with exception 2.
    pub fn lacking(address: u16) -> Self {
        Self::with_faults(move |pdu| {
            addresses(pdu)
                .contains(&address)
                .then_some(Fault::Exception(2))
        })
    }

    /// Returns the PDUs since the last call.
    pub fn sent(&self) -> Vec<Vec<u8>> {
        mem::take(&mut *self.requests.lock().unwrap())
    }

    /// Asserts that these are all the PDUs since the last call.
    #[track_caller]
    pub fn assert_sent(&self, pdus: &[&str]) {
        assert_eq!(self.sent(), Vec::from_iter(pdus.iter().map(|pdu| hex(pdu))));
    }
}

/// Serves the device on loopback. The long timeout is for a loaded machine.
pub fn over_enip<D>(device: &Simulator<D>) -> (serve::Server, EnipBus) {
    let server = serve::enip(device, "127.0.0.1:0").unwrap();
    let timing = Timing::new().with_timeout(Duration::from_secs(30));
    let bus = Bus::enip(server.address()).unwrap().with_timing(timing);
    (server, bus)
}

pub fn entry(name: &str) -> Entry {
    Particular::DESCRIPTOR.find(name).unwrap()
}

pub fn setting(name: &str, value: &str) -> Setting {
    Setting::parse(entry(name), value).unwrap()
}

/// The addresses of a read's PDU.
pub fn addresses(pdu: &[u8]) -> Range<u16> {
    let [first, count] = [1, 3].map(|at| u16::from_be_bytes([pdu[at], pdu[at + 1]]));
    first..first + count
}
