//! Finds a device's registers and blocks.

use regbus_schema::map::{parse_integer, same_name};

use super::{BlockEntry, ConnectionEntry, Entry};
use crate::map::DeviceDescriptor;

impl DeviceDescriptor {
    /// The register with that name, former name or manual's code, in any letter case.
    ///
    /// A row that repeats, or that needs an index, takes one in brackets: `trip_log_code[3]`.
    pub fn find(&'static self, name: &str) -> Option<Entry> {
        let (name, index) = split_index(name)?;
        let descriptor = self.registers.iter().find(|row| row.is_named(name))?;
        let index = valid_index(index, descriptor.repeat.map(|repeat| repeat.count))?;
        Some(Entry {
            device: self,
            descriptor,
            index,
        })
    }

    /// The block with that name or former name, in any letter case: `metering`, `trip_log[3]`.
    pub fn find_block(&'static self, name: &str) -> Option<BlockEntry> {
        let (name, index) = split_index(name)?;
        let descriptor = self.blocks.iter().find(|block| block.is_named(name))?;
        Some(BlockEntry {
            device: self,
            descriptor,
            index: valid_index(index, descriptor.count)?,
        })
    }

    /// The class 1 connection with that name, in any letter case.
    pub fn find_connection(&'static self, name: &str) -> Option<ConnectionEntry> {
        let mut connections = self.connections.iter();
        let descriptor = connections.find(|connection| same_name(connection.name, name))?;
        Some(ConnectionEntry {
            device: self,
            descriptor,
            output: self.entry(descriptor.output, 0)?,
            input: self.entry(descriptor.input, 0)?,
        })
    }

    /// Repeat `index` of `registers[row]`. A row that does not repeat has only index 0.
    pub fn entry(&'static self, row: usize, index: u16) -> Option<Entry> {
        let descriptor = self.registers.get(row)?;
        (index < descriptor.count()).then_some(Entry {
            device: self,
            descriptor,
            index,
        })
    }

    /// Every value whose address is known, repeats expanded, in the spec's order.
    pub fn entries(&'static self) -> impl Iterator<Item = Entry> + Clone {
        self.registers
            .iter()
            .filter(|row| !row.needs_index)
            .flat_map(move |descriptor| {
                (0..descriptor.count()).map(move |index| Entry {
                    device: self,
                    descriptor,
                    index,
                })
            })
    }
}

fn split_index(text: &str) -> Option<(&str, Option<u16>)> {
    let Some((name, index)) = text
        .strip_suffix(']')
        .and_then(|text| text.rsplit_once('['))
    else {
        return Some((text, None));
    };
    Some((
        name,
        Some(parse_integer(index).ok()?.mantissa().try_into().ok()?),
    ))
}

fn valid_index(index: Option<u16>, count: Option<u16>) -> Option<u16> {
    match (index, count) {
        (None, None) => Some(0),
        (Some(index), Some(count)) if index < count => Some(index),
        _ => None,
    }
}
