//! An open bus, with its transport and its protocol out of the type.

use std::cell::RefCell;
use std::fmt::Display;
use std::rc::Rc;

use regbus::exchange::Machine;
use regbus::io::Traffic;
use regbus::io::blocking::{Bus, Transport};
use regbus::map::{Reading, Setting};
use regbus::{Target, Timing};

use super::fault::{Fault, Unwritten};
use super::identity::{Identifies, Identity};
use super::trace::Trace;
use crate::device::Device;

pub trait Session {
    fn read(&mut self, target: Target<Device>, readings: &mut [Reading]) -> Result<(), Fault>;

    fn write(&mut self, target: Target<Device>, settings: &[Setting]) -> Result<(), Unwritten>;

    fn identify(&mut self, target: Target<Device>) -> Result<Identity, Fault>;

    fn disconnect(&mut self);
}

pub fn start<T, M>(bus: Bus<T, M>, timing: Timing, trace: Option<Trace>) -> Box<dyn Session>
where
    T: Transport<Error: Display> + 'static,
    M: Machine<Protocol: Identifies> + 'static,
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

impl<T, M> Traced<T, M> {
    fn flush(&self) {
        if let Some(trace) = &self.trace {
            trace.borrow_mut().flush();
        }
    }
}

impl<T: Transport<Error: Display>, M: Machine<Protocol: Identifies>> Session for Traced<T, M> {
    fn identify(&mut self, target: Target<Device>) -> Result<Identity, Fault> {
        let result = M::Protocol::identify(&mut self.bus, target);
        self.flush();
        Ok(result?)
    }

    fn disconnect(&mut self) {
        self.bus.disconnect();
    }

    fn read(&mut self, target: Target<Device>, readings: &mut [Reading]) -> Result<(), Fault> {
        let result = self.bus.target(target).read(readings);
        self.flush();
        Ok(result?)
    }

    fn write(&mut self, target: Target<Device>, settings: &[Setting]) -> Result<(), Unwritten> {
        let result = self.bus.target(target).write_all(settings);
        self.flush();
        result.map_err(|partial| Unwritten {
            written: partial.written,
            // A refusal that comes before any request concerns all that is left.
            in_request: match partial.in_request {
                0 => settings.len() - partial.written,
                count => count,
            },
            fault: partial.error.into(),
        })
    }
}
