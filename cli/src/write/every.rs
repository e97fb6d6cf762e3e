//! `regbus write --every`, for a device that falls back unless a setpoint keeps coming.

use std::time::Duration;

use super::item::Item;
use crate::cadence::{self, Cadence};
use crate::failure::Outcome;
use crate::link::{Delivery, Fault};
use crate::output;

/// Refuses what the spec does not let one send twice. Fields of such a register never come this far.
pub fn check(item: &Item) -> Result<(), String> {
    match item.whole() {
        Some(setting) if !setting.is_repeatable() => Err(format!(
            "this write to `{}` acts, so --every must not repeat it\n  \
             `regbus list` shows under RETRY what may be sent again",
            setting.entry()
        )),
        _ => Ok(()),
    }
}

pub fn run(period: Duration, mut write: impl FnMut() -> Result<(), Fault>) -> Outcome {
    let cadence = Cadence::start(period)?;
    let mut last_error = None;
    loop {
        let error = match write() {
            Ok(()) => None,
            Err(fault) if fault.delivery == Delivery::Impossible => return Err(fault.into()),
            Err(fault) => Some(fault.message),
        };
        if let Some(message) = error.as_ref().filter(|_| error != last_error) {
            output::note(format_args!("error: {message}"));
        }
        let outcome = if error.is_some() { "failed" } else { "written" };
        output::print(format_args!("{}  {outcome}\n", cadence::timestamp()))?;
        last_error = error;
        if !cadence.wait() {
            return Ok(());
        }
    }
}
