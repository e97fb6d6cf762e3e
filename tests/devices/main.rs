//! Every register of every device that ships, between the client and the simulator.

mod limits;
mod read;
mod retry;
mod settings;
mod write;

use regbus::Target;
use regbus::io::Simulated;
use regbus::io::blocking::{Bus, Handle};
use regbus::map::{DeviceDescriptor, Entry};
use regbus::modbus::{Client, Rtu};
use regbus::sim::{Line, Simulator};

type Device = &'static DeviceDescriptor;

/// `$range` and `$read_only` are the manual's exception codes; `None` is silence.
macro_rules! devices {
    ($($module:ident::$device:ident, $range:expr, $read_only:expr;)*) => {$(
        mod $module {
            const DEVICE: crate::Device = regbus::devices::$module::$device::DESCRIPTOR;

            #[test]
            fn starts_with_its_defaults() {
                crate::read::defaults(DEVICE);
            }

            #[test]
            fn every_readable_register_reads() {
                crate::read::patterns(DEVICE);
            }

            #[test]
            fn every_writable_register_takes_its_limits_and_no_more() {
                crate::write::limits(DEVICE, $range);
            }

            #[test]
            fn no_read_only_register_is_written() {
                crate::write::read_only(DEVICE, $read_only);
            }
        }
    )*};
}

devices! {
    n700::N700, None, None;
    fda7000::Fda7000, Some(3), Some(2);
    df51::Df51, Some(0x21), Some(0x22);
    dv51::Dv51, Some(0x21), Some(0x22);
    tesys_tera::TesysTera, Some(3), Some(2);
}

struct Bench {
    simulator: Simulator,
    bus: Bus<Simulated, Client<Rtu>>,
}

impl Bench {
    fn new(device: Device) -> Self {
        let simulator = Simulator::new(device);
        let bus = Bus::simulated(Line::new().with(1, &simulator));
        Self { simulator, bus }
    }

    fn client(&mut self) -> Handle<'_, Simulated, Client<Rtu>, Device> {
        self.bus.target(Target::of(self.simulator.descriptor(), 1))
    }

    /// The raw form that the simulator holds.
    fn held(&self, entry: Entry) -> Vec<u8> {
        let reading = self.simulator.get_by_name(&entry.to_string()).unwrap();
        reading.raw().unwrap().to_vec()
    }
}

/// All that Modbus reaches, with each unplaced register at an index that no other row has.
fn on_modbus(device: Device) -> Vec<Entry> {
    let rows = device.registers.iter().enumerate();
    let unplaced = rows.filter(|(_, row)| row.needs_index);
    let indices = (0x80..).step_by(4);
    let unplaced = unplaced.zip(indices);
    let unplaced = unplaced.map(|((row, _), index)| device.entry(row, index).unwrap());
    let entries = device.entries().chain(unplaced);
    let entries: Vec<_> = entries.filter(|entry| entry.span().is_some()).collect();
    assert!(!entries.is_empty());
    entries
}
