//! Saves a device's settings, and restores them to another.
//!
//! A setting is a row that its spec marks in the column `backup`. Nothing else is ever restored, so
//! a backup of a running drive cannot start its spare. Nothing here allocates or does I/O.
//!
//! ```
//! use regbus::backup::{self, Change, Options, Restore, Saved, Step, WriteOutcome};
//! use regbus::devices::n700::N700;
//! use regbus::io::blocking::Bus;
//! use regbus::sim::{Line, Simulator};
//!
//! let (old, spare) = (Simulator::new(N700), Simulator::new(N700));
//! old.set_by_name("acceleration_time", "12.5 s")?;
//! let mut bus = Bus::simulated(Line::new().with(1, &old).with(2, &spare));
//!
//! let mut changes = Vec::new();
//! for entry in backup::settings(N700::DESCRIPTOR) {
//!     let wanted = Saved::of(&bus.device::<N700>(1).read(entry)?);
//!     let held = Saved::of(&bus.device::<N700>(2).read(entry)?);
//!     changes.extend(wanted.map(|wanted| Change::new(wanted, held, Options::new())));
//! }
//!
//! let mut drive = bus.device::<N700>(2);
//! let mut restore = Restore::new(N700::DESCRIPTOR, &mut changes);
//! while let Some(step) = restore.next_step() {
//!     match step {
//!         Step::Write(setting) => restore.handle_write(WriteOutcome::of(&drive.write_all(setting))),
//!         Step::Read(entry) => restore.handle_read(drive.read(entry).ok().as_ref()),
//!     }
//! }
//! assert!(restore.is_complete());
//! assert_eq!(spare.get_by_name("acceleration_time")?.value().to_string(), "12.5 s");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod change;
mod restore;
mod saved;
mod text;

pub use change::{Change, Options, Status};
pub use restore::{Restore, Step, WriteOutcome};
pub use saved::Saved;

use crate::map::{Backup, DeviceDescriptor, Entry};

/// Returns every setting of the device, with repeats expanded, in the spec's order.
pub fn settings(device: &'static DeviceDescriptor) -> impl Iterator<Item = Entry> + Clone {
    (device.entries()).filter(|entry| entry.descriptor().backup != Backup::No)
}
