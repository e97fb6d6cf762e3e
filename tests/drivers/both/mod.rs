//! Tests that hold for both drivers. `wait` gives a call's result in either.

#[cfg(target_os = "linux")]
mod late;
#[cfg(unix)]
mod serial;
mod tcp;
mod uart;
mod udp;
mod wire_time;

use std::fmt::Debug;
use std::time::Duration;

use regbus::devices::n700::{self, N700, RunCommand};
use regbus::devices::{dv51::Dv51, fda7000, fda7000::Fda7000, tesys_tera, tesys_tera::TesysTera};
use regbus::{Error, exchange::Machine, map::Modbus, quantity, units::Hertz};

use super::{driver, wait};
use crate::device::{ABSENT, READ_FREQUENCY, READ_RAMP, RUN_FORWARD, WRITE_READ};
use driver::{Bus, Transport};

/// What a device hears of [`make_every_call`].
const EVERY_CALL: &[&str] = &[
    READ_FREQUENCY,
    "01 06 0004 1770",
    "01 06 020C 0064",
    "01 06 020E 012C",
    "02 46 0898 00000001",
    "03 08 0000 A537",
    WRITE_READ,
    READ_RAMP,
    "09 03 0101 0001",
    READ_FREQUENCY,
];

fn make_every_call<T: Transport<Error: Debug>>(bus: &mut Bus<T, impl Machine<Protocol = Modbus>>) {
    assert_reads(bus);
    let mut drive = bus.device::<N700>(1);
    wait(drive.write(n700::FREQUENCY_COMMAND, quantity!(60 Hz))).unwrap();
    let too_high = wait(drive.write(n700::FREQUENCY_COMMAND, Hertz::whole(700)));
    assert!(matches!(too_high, Err(Error::Value(_))), "{too_high:?}");
    let ramps = (
        n700::ACCELERATION_TIME.set(quantity!(10 s)),
        n700::DECELERATION_TIME.set(quantity!(30 s)),
    );
    wait(drive.write_all(ramps)).unwrap();
    wait(bus.device::<Fda7000>(2).execute(fda7000::JOG_ON)).unwrap();
    wait(bus.device::<Dv51>(3).ping(0xA537)).unwrap();

    let level = tesys_tera::VOLTAGE_DIP_LEVEL;
    let mut relay = bus.device::<TesysTera>(4);
    let read = wait(relay.write_read(level.set(quantity!(80 tesys_tera::units::PercentVn)), level));
    assert_eq!(read.unwrap().to_string(), "80 %Vn");

    let refused = wait(bus.device::<N700>(1).read(n700::ACCELERATION_TIME));
    assert!(matches!(refused, Err(Error::Exception(exception)) if exception.code() == 2));

    let usual = bus.timing();
    bus.set_timing(
        usual
            .with_timeout(Duration::from_millis(200))
            .with_retries(0),
    );
    let silent = wait(bus.device::<N700>(ABSENT).read(n700::OUTPUT_FREQUENCY));
    assert!(matches!(silent, Err(Error::Timeout(_))), "{silent:?}");
    bus.set_timing(usual);
    assert_reads(bus);
}

fn read<T: Transport>(
    bus: &mut Bus<T, impl Machine<Protocol = Modbus>>,
) -> Result<String, Error<T::Error>> {
    wait(bus.device::<N700>(1).read(n700::OUTPUT_FREQUENCY)).map(|value| value.to_string())
}

#[track_caller]
fn assert_reads<T: Transport<Error: Debug>>(bus: &mut Bus<T, impl Machine<Protocol = Modbus>>) {
    assert_eq!(read(bus).unwrap(), "60.00 Hz");
}

/// A command that is never repeated.
fn run_forward<T: Transport>(
    bus: &mut Bus<T, impl Machine<Protocol = Modbus>>,
) -> Result<(), Error<T::Error>> {
    let mut drive = bus.device::<N700>(1);
    wait(drive.write(n700::RUN_COMMAND, RunCommand::Forward))
}
