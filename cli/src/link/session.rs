//! An open bus, with its transport and its protocol out of the type.

use std::cell::RefCell;
use std::convert::Infallible;
use std::fmt::Display;
use std::rc::Rc;

use regbus::exchange::{Machine, Operation, Protocol};
use regbus::io::Traffic;
use regbus::io::blocking::{Bus, Transport};
use regbus::map::{Reading, Setting};
use regbus::{Target, Timing};

use super::fault::{Fault, Unwritten};
use super::trace::Trace;
use crate::device::Device;

pub trait Session {
    fn read(&mut self, target: Target<Device>, readings: &mut [Reading]) -> Result<(), Fault>;

    fn write(&mut self, target: Target<Device>, settings: &[Setting]) -> Result<(), Unwritten>;
}

pub fn start<T, M>(bus: Bus<T, M>, timing: Timing, trace: Option<Trace>) -> Box<dyn Session>
where
    T: Transport<Error: Display> + 'static,
    M: Machine + 'static,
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

impl<T: Transport<Error: Display>, M: Machine> Session for Traced<T, M> {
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
            in_request: values_in_first_request::<M::Protocol>(
                target,
                &settings[partial.written..],
            ),
            fault: partial.error.into(),
        })
    }
}

/// How many of the settings share the first request. A dry run of that request finds out.
fn values_in_first_request<P: Protocol>(target: Target<Device>, settings: &[Setting]) -> usize {
    let mut write = target.write_all(settings);
    let dry_run = Operation::<P>::encode::<Infallible>(&mut write, &mut [0; 512])
        .and_then(|_| Operation::<P>::decode(&mut write, &[]));
    dry_run.map_or(settings.len(), |()| write.written())
}
