//! What the meter does. It knows values and their units, and no address.

use regbus::server::{Handler, Read, Rejection, Write};
use regbus::units::{Ampere, Hertz, Volt, Watt, WattHour};

use crate::meter::{self, Meter};

/// The meter's electronics.
pub trait Frontend {
    fn decivolts(&mut self) -> u16;
    fn milliamperes(&mut self) -> u32;
    fn watts(&mut self) -> i32;
    /// `None` while the line is dead.
    fn centihertz(&mut self) -> Option<u16>;
    fn watt_hours(&mut self) -> u32;
    fn clear_energy(&mut self);
    fn switch_relay(&mut self, is_on: bool);
}

pub struct Behaviour<F>(pub F);

impl<F: Frontend> Handler<Meter> for Behaviour<F> {
    fn read(&mut self, read: &mut Read<'_, Meter>) -> Result<(), Rejection> {
        let Self(frontend) = self;
        read.answer(meter::VOLTAGE, || Volt::tenths(frontend.decivolts()))?;
        read.answer(meter::CURRENT, || {
            Ampere::thousandths(frontend.milliamperes())
        })?;
        read.answer(meter::POWER, || Watt::whole(frontend.watts()))?;
        read.answer(meter::ENERGY, || WattHour::whole(frontend.watt_hours()))?;

        let limit = read.state().get(meter::POWER_LIMIT);
        read.answer(meter::OVERLOAD, || {
            frontend.watts().unsigned_abs() > limit.scaled()
        })?;
        if read.covers(meter::FREQUENCY) {
            let frequency = frontend.centihertz().map(Hertz::hundredths);
            read.state_mut().put(meter::FREQUENCY, frequency)?;
        }
        Ok(())
    }

    fn write(&mut self, write: &mut Write<'_, Meter>) -> Result<(), Rejection> {
        // The wiring may change only while the load is off.
        if write.value(meter::WIRING).is_some() && write.state().get(meter::RELAY) {
            return Err(Rejection::Busy);
        }
        if let Some(is_on) = write.value(meter::RELAY) {
            self.0.switch_relay(is_on);
        }
        if write.executes(meter::RESET_ENERGY) {
            self.0.clear_energy();
        }
        Ok(())
    }
}
