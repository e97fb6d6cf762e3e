//! `regbus import --sunspec`: lends the library a link to read registers over.

use std::path::Path;

use regbus::exchange::PartialReading;
use regbus::map::DeviceDescriptor;
use regbus_codegen::import::{Refusal, sunspec};

use crate::device::Device;
use crate::failure::Outcome;
use crate::link::{self, Link};
use crate::progress::Progress;

pub fn import(
    models: &Path,
    link: &link::Args,
    out: &Path,
    force: bool,
) -> Outcome<Result<String, Refusal>> {
    let device: Device = Box::leak(Box::new(DeviceDescriptor::from(sunspec::address_space())));
    let mut link = link.to(device)?;
    let options = sunspec::Options {
        models,
        out,
        unit: Some(link.unit()),
        force,
    };
    // Frames on standard error would tear the line, and they show progress by themselves.
    let progress = (!link.is_traced()).then(|| Progress::open_ended("Finding models"));
    let mut reads = 0;
    Ok(sunspec::import(&options, &mut |address, words| {
        if let Some(progress) = &progress {
            progress.show(reads, format_args!("address {address}"));
        }
        reads += 1;
        read(&mut link, device, address, words)
    }))
}

/// A partial read tells registers that the device refuses from a read that fails.
fn read(
    link: &mut Link,
    device: Device,
    address: u16,
    words: &mut [u16],
) -> Result<(), sunspec::ReadError> {
    let entries = device.entries().skip(address.into()).take(words.len());
    let mut readings = Vec::from_iter(entries.map(PartialReading::new));
    link.read_partial(&mut readings)
        .map_err(|fault| sunspec::ReadError::Failed(fault.message))?;
    for (index, word) in words.iter_mut().enumerate() {
        *word = match readings.get(index).and_then(PartialReading::result) {
            Some(Ok(reading)) if let Some(&[low, high]) = reading.raw() => {
                u16::from_le_bytes([low, high])
            }
            Some(Err(refusal)) => return Err(sunspec::ReadError::Absent(refusal.to_string())),
            _ => return Err(sunspec::ReadError::Failed("no value came".to_owned())),
        };
    }
    Ok(())
}
