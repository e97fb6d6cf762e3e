//! `regbus list` with no device: the built-in devices.

use regbus::devices;
use serde_json::{Value, json};

use crate::device::{self, Device};
use crate::{json, output};

pub fn table() -> String {
    let line = |&device: &Device| {
        [
            device::name(device),
            device.title.to_owned(),
            device.registers.len().to_string(),
            protocols(device).join(", "),
        ]
    };
    let lines = Vec::from_iter(devices::ALL.iter().map(line));
    output::table(Some(["DEVICE", "TITLE", "REGISTERS", "PROTOCOLS"]), &lines)
}

pub fn objects() -> impl Iterator<Item = Value> {
    devices::ALL.iter().map(|&device| {
        json!({
            "name": device::name(device),
            "title": device.title,
            "manual": json::text(device.manual),
            "registers": device.registers.len(),
            "protocols": protocols(device),
        })
    })
}

/// The protocols that reach at least one of the device's registers.
fn protocols(device: Device) -> Vec<&'static str> {
    let rows = || device.registers.iter();
    let modbus = rows().any(|row| row.is_on_modbus()).then_some("modbus");
    let enip = rows().any(|row| row.cip.is_some()).then_some("enip");
    modbus.into_iter().chain(enip).collect()
}
