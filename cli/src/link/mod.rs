//! The way to a device: the options that choose it, and reads and writes over it.

mod args;
mod fault;
mod session;
mod trace;

use std::io;

use regbus::io::blocking::{Bus, Tcp};
use regbus::map::{Entry, Reading, Setting};
use regbus::modbus::Client;
use regbus::sim::Line;
use regbus::{Target, Timing, enip};

pub use self::args::{Args, Options, parse_address, parse_duration};
pub use self::fault::{Fate, Fault, Unwritten};
use self::session::Session;
use self::trace::Trace;
use crate::device::Device;

/// A kind of link, with its path or address.
pub enum Route {
    Rtu(String),
    Tcp(String),
    RtuOverTcp(String),
    Enip(String),
    /// A simulator in memory, by RTU frames.
    SimRtu,
    /// A simulator in memory, by Modbus TCP frames.
    SimTcp,
}

impl Route {
    /// The link of `--sim`. Modbus TCP keeps the unit id 255 for a device that is itself on the
    /// network, and not behind a gateway.
    const fn simulated(device: Device) -> Self {
        match device.tcp_unit {
            255 => Self::SimTcp,
            _ => Self::SimRtu,
        }
    }

    /// Whether the link's frames are RTU, with a serial line's unit ids and broadcast.
    fn is_serial_line(&self) -> bool {
        matches!(self, Self::Rtu(_) | Self::RtuOverTcp(_) | Self::SimRtu)
    }
}

pub struct Link {
    device: Device,
    route: Route,
    options: Options,
    timing: Timing,
    /// Once it is open, its transport reconnects by itself.
    session: Option<Box<dyn Session>>,
}

impl Link {
    fn new(device: Device, route: Route, options: Options, timing: Timing) -> Self {
        Self {
            device,
            route,
            options,
            timing,
            session: None,
        }
    }

    pub fn is_traced(&self) -> bool {
        self.options.trace
    }

    pub fn is_broadcast(&self) -> bool {
        self.options.is_broadcast(self.device, &self.route)
    }

    /// Whether this link's protocol has an address for that value.
    pub fn check_reach(&self, entry: Entry) -> Result<(), String> {
        match (&self.route, entry.span(), entry.cip()) {
            (Route::Enip(_), _, None) => {
                Err(format!("`{entry}` has no CIP path: it takes a Modbus link"))
            }
            (Route::Enip(_), _, Some(_)) | (_, Some(_), _) => Ok(()),
            (_, None, _) => Err(format!("`{entry}` has no Modbus address: it takes --enip")),
        }
    }

    pub fn read(&mut self, readings: &mut [Reading]) -> Result<(), Fault> {
        let target = self.target();
        self.session()?.read(target, readings)
    }

    pub fn write(&mut self, settings: &[Setting]) -> Result<(), Unwritten> {
        let target = self.target();
        let session = self.session().map_err(|fault| Unwritten {
            written: 0,
            in_request: 0,
            fault,
        })?;
        session.write(target, settings)
    }

    fn target(&self) -> Target<Device> {
        self.options.target(self.device, &self.route)
    }

    fn session(&mut self) -> Result<&mut dyn Session, Fault> {
        let session = match self.session.take() {
            Some(session) => session,
            None => self.open().map_err(|error| Fault {
                message: error.to_string(),
                fate: Fate::NotSent,
            })?,
        };
        Ok(self.session.insert(session).as_mut())
    }

    fn open(&self) -> io::Result<Box<dyn Session>> {
        let Self {
            device,
            options,
            timing,
            ..
        } = *self;
        let trace = options.trace.then(|| Trace::new(options.echo));
        let connect = |address| Tcp::connect(address, timing.timeout());
        Ok(match &self.route {
            Route::Rtu(path) => {
                session::start(Bus::rtu(path, options.serial(device))?, timing, trace)
            }
            Route::Tcp(address) => {
                session::start(Bus::new(connect(address)?, Client::tcp()), timing, trace)
            }
            Route::RtuOverTcp(address) => session::start(
                Bus::new(connect(address)?, Client::rtu_over_tcp()),
                timing,
                trace,
            ),
            Route::Enip(address) => session::start(
                Bus::new(connect(address)?, enip::Client::unconnected()),
                timing,
                trace,
            ),
            Route::SimRtu => session::start(Bus::simulated(self.simulated()), timing, trace),
            Route::SimTcp => session::start(Bus::simulated_tcp(self.simulated()), timing, trace),
        })
    }

    /// A line with a new simulator, which has the unit id that the requests go to.
    fn simulated(&self) -> Line {
        let unit = if self.is_broadcast() {
            self.device.unit
        } else {
            self.options.unit(self.device, &self.route)
        };
        Line::new().with(unit, &self.options.simulator(self.device))
    }
}
