//! An open bus, with its transport and its protocol out of the type.

use std::cell::RefCell;
use std::fmt::Display;
use std::rc::Rc;

use regbus::exchange::{LocatedError, Machine, Operation, PartialReading};
use regbus::io::blocking::{Bus, Transport};
use regbus::io::{CheckError, Traffic};
use regbus::map::{Entry, Reading, Setting};
use regbus::modbus::{Presence, Probe, RawValues, ReadRaw};
use regbus::value::ValueError;
use regbus::{Target, Timing};

use super::fault::{Delivery, Fault, Unwritten};
use super::identity::{Check, Identifies, Identity};
use super::raw::RunsModbus;
use super::trace::Trace;
use crate::device::Device;

/// Makes the value to write of the one that was read.
pub type Change<'a> = &'a mut (dyn FnMut(Reading) -> Result<Setting, ValueError> + Send + Sync);

pub trait Session {
    fn read(&mut self, target: Target<Device>, readings: &mut [Reading]) -> Result<(), Fault>;

    fn read_partial(
        &mut self,
        target: Target<Device>,
        readings: &mut [PartialReading],
    ) -> Result<(), Fault>;

    fn write(&mut self, target: Target<Device>, settings: &[Setting]) -> Result<(), Unwritten>;

    fn modify(
        &mut self,
        target: Target<Device>,
        entry: Entry,
        change: Change<'_>,
    ) -> Result<(), Unwritten>;

    fn identify(&mut self, target: Target<Device>) -> Result<Identity, Fault>;

    fn check_device(&mut self, target: Target<Device>) -> Result<Check, Fault>;

    fn read_raw(&mut self, read: ReadRaw) -> Result<RawValues, Fault>;

    fn probe(&mut self, probe: Probe) -> Result<Presence, Fault>;

    fn disconnect(&mut self);
}

pub fn start<T, M>(bus: Bus<T, M>, timing: Timing, trace: Option<Trace>) -> Box<dyn Session>
where
    T: Transport<Error: Display> + 'static,
    M: Machine<Protocol: Identifies + RunsModbus> + 'static,
{
    let trace = trace.map(|trace| Rc::new(RefCell::new(trace)));
    let tapped = trace.clone();
    let bus = bus
        .with_timing(timing)
        .with_tap(move |traffic: Traffic<'_>| {
            if let Some(trace) = &tapped {
                trace.borrow_mut().watch(traffic);
            }
        });
    Box::new(Traced { bus, trace })
}

struct Traced<T, M> {
    bus: Bus<T, M>,
    trace: Option<Rc<RefCell<Trace>>>,
}

impl<T: Transport, M: Machine> Traced<T, M> {
    fn run<O: Operation<M::Protocol>>(
        &mut self,
        operation: O,
    ) -> Result<O::Output, LocatedError<T::Error>> {
        let result = self.bus.run_located(operation);
        self.flush();
        result
    }

    fn flush(&self) {
        if let Some(trace) = &self.trace {
            trace.borrow_mut().flush();
        }
    }
}

impl<T, M> Session for Traced<T, M>
where
    T: Transport<Error: Display>,
    M: Machine<Protocol: Identifies + RunsModbus>,
{
    fn identify(&mut self, target: Target<Device>) -> Result<Identity, Fault> {
        let result = M::Protocol::identify(&mut self.bus, target);
        self.flush();
        Ok(result?)
    }

    fn check_device(&mut self, target: Target<Device>) -> Result<Check, Fault> {
        let result = self.bus.target(target).check_device();
        self.flush();
        match result {
            Ok(()) => Ok(Check::Match),
            Err(CheckError::Mismatch(mismatch)) => Ok(Check::Mismatch(mismatch)),
            Err(CheckError::NothingExpected) => Ok(Check::NothingExpected),
            Err(unread) => Err(Fault {
                message: unread.to_string(),
                delivery: Delivery::Unknown,
            }),
        }
    }

    fn read_raw(&mut self, read: ReadRaw) -> Result<RawValues, Fault> {
        let result = M::Protocol::run_modbus(&mut self.bus, read);
        self.flush();
        Ok(result?)
    }

    fn probe(&mut self, probe: Probe) -> Result<Presence, Fault> {
        let result = M::Protocol::run_modbus(&mut self.bus, probe);
        self.flush();
        Ok(result?)
    }

    fn disconnect(&mut self) {
        self.bus.disconnect();
    }

    fn read(&mut self, target: Target<Device>, readings: &mut [Reading]) -> Result<(), Fault> {
        Ok(self.run(target.read(readings))?)
    }

    fn read_partial(
        &mut self,
        target: Target<Device>,
        readings: &mut [PartialReading],
    ) -> Result<(), Fault> {
        Ok(self.run(target.read_partial(readings))?)
    }

    fn write(&mut self, target: Target<Device>, settings: &[Setting]) -> Result<(), Unwritten> {
        Ok(self.run(target.write_all(settings))?)
    }

    fn modify(
        &mut self,
        target: Target<Device>,
        entry: Entry,
        change: Change<'_>,
    ) -> Result<(), Unwritten> {
        Ok(self.run(target.modify(entry, change))?)
    }
}
