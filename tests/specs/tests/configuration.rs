//! A connection's configuration instance, from the spec to the scanner and the simulator.

use std::sync::mpsc;
use std::time::Duration;

use regbus::enip::{Assemblies, ScanSettings};
use regbus::io::{blocking::Bus, serve};
use regbus::sim::{Adapter, Simulator};
use regbus::{Error, Timing};
use regbus_test_specs::configured::{BARE, Configured, EXCLUSIVE_OWNER};

const PATIENCE: Duration = Duration::from_secs(30);
const SETTINGS: ScanSettings = ScanSettings::new(Duration::from_millis(50))
    .with_timeout(PATIENCE)
    .with_port(0);

/// Checks that the Forward_Open has that connection path. An error is the extended status.
fn open(connection: impl Assemblies, settings: ScanSettings, path: &str) -> Result<(), u16> {
    let (sender, frames) = mpsc::channel();
    let adapter = Adapter::new(&Simulator::new(Configured))
        .with_tap(move |traffic| drop(sender.send(traffic.to_string())));
    let server = serve::enip(adapter, "127.0.0.1:0").unwrap();
    let bus = Bus::enip(server.address()).unwrap();
    let result = (bus.with_timing(Timing::new().with_timeout(PATIENCE))).scan(connection, settings);
    assert!(frames.try_iter().any(|frame| frame.contains(path)));
    result.map(drop).map_err(|error| match error {
        Error::Status(status) => status.extended().unwrap(),
        error => panic!("{error}"),
    })
}

#[test]
fn the_scanner_sends_the_instance_of_the_spec() {
    let path = "20 04 24 97 2C 96 2C 64";
    assert_eq!(open(EXCLUSIVE_OWNER, SETTINGS, path), Ok(()));
    let by_name = Configured::DESCRIPTOR.find_connection("exclusive_owner");
    assert_eq!(open(by_name.unwrap(), SETTINGS, path), Ok(()));
}

#[test]
fn the_simulator_refuses_another_instance() {
    let (settings, path) = (SETTINGS.with_configuration(1), "20 04 24 01 2C 96 2C 64");
    assert_eq!(open(EXCLUSIVE_OWNER, settings, path), Err(0x012F));
}

#[test]
fn a_connection_without_an_instance_takes_any_or_none() {
    assert_eq!(open(BARE, SETTINGS, "20 04 2C 96 2C 65"), Ok(()));
    let (settings, path) = (SETTINGS.with_configuration(1), "20 04 24 01 2C 96 2C 65");
    assert_eq!(open(BARE, settings, path), Ok(()));
}
