//! Operations that only Modbus has, on a session of either protocol.

use regbus::Error;
use regbus::exchange::{Machine, Operation, Protocol};
use regbus::io::blocking::{Bus, Transport};
use regbus::map::{Cip, Modbus, Refusal};

/// A protocol that runs a Modbus operation, or refuses it.
pub trait RunsModbus: Protocol {
    fn run_modbus<T: Transport, O: Operation<Modbus>>(
        bus: &mut Bus<T, impl Machine<Protocol = Self>>,
        operation: O,
    ) -> Result<O::Output, Error<T::Error>>;
}

impl RunsModbus for Modbus {
    fn run_modbus<T: Transport, O: Operation<Modbus>>(
        bus: &mut Bus<T, impl Machine<Protocol = Self>>,
        operation: O,
    ) -> Result<O::Output, Error<T::Error>> {
        bus.run(operation)
    }
}

impl RunsModbus for Cip {
    fn run_modbus<T: Transport, O: Operation<Modbus>>(
        _: &mut Bus<T, impl Machine<Protocol = Self>>,
        _: O,
    ) -> Result<O::Output, Error<T::Error>> {
        Err(Refusal::Unreachable.into())
    }
}
