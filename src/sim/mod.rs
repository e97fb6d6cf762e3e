//! Simulated devices, made from their specs, to test a program without hardware.
//!
//! A [`Simulator`] is one device: its defaults, rights, ranges, aliases, dialect and exceptions. It
//! has no behaviour until a hook gives it some. A [`Line`] gives simulators their unit ids, and
//! goes to `Bus::simulated` or to a server in [`io::serve`](crate::io::serve).
//!
//! ```
//! use regbus::devices::n700::{self, N700, RunCommand};
//! use regbus::sim::{Fault, Line, Simulator};
//! use regbus::{Error, io::blocking::Bus, quantity};
//!
//! let simulator = Simulator::new(N700);
//! simulator.set(n700::OUTPUT_FREQUENCY, quantity!(50 Hz))?;
//!
//! let mut bus = Bus::simulated(Line::new().with(1, &simulator));
//! let mut drive = bus.device::<N700>(1);
//! assert_eq!(drive.read(n700::OUTPUT_FREQUENCY)?, quantity!(50 Hz));
//!
//! simulator.fail_next(Fault::LoseReply);
//! let result = drive.write(n700::RUN_COMMAND, RunCommand::Forward);
//! assert!(matches!(result, Err(Error::OutcomeUnknown(_))));
//! assert_eq!(simulator.get(n700::RUN_COMMAND), RunCommand::Forward);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod address_map;
mod addresses;
mod aliases;
mod enip;
mod error;
mod hooks;
mod line;
mod lock;
mod modbus;
mod pace;
mod simulator;
mod store;
mod unit;

pub use enip::Adapter;
pub use error::Error;
pub use hooks::{Fault, Request};
pub use line::Line;
pub(crate) use lock::lock;
pub(crate) use pace::Pace;
pub use simulator::Simulator;

// The servers' sans-I/O halves, for this crate's tests and fuzz targets. They are no part of the API.
#[doc(hidden)]
pub use {
    enip::Session,
    modbus::{Reply, Responder},
};
