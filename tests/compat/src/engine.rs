//! `set!`, the `modbus-core` feature, and how far a list of writes had come.

use modbus_core::{Response, ResponsePdu};
use regbus::devices::n700::{self, N700, RunCommand};
use regbus::devices::tesys_tera as tera;
use regbus::io::blocking::Bus;
use regbus::modbus::{Format, Request};
use regbus::sim::Line;
use regbus::{Error, Target, quantity, set};

#[test]
fn set_takes_amounts_indices_and_expressions() -> Result<(), Error> {
    set!(n700::FREQUENCY_COMMAND, 60.5 Hz).check()?;
    set!(n700::FREQUENCY_COMMAND.allow_unsure(), 60 Hz).check()?;
    set!(n700::RUN_COMMAND, RunCommand::Stop).check()?;
    set!(tera::CONTROL_SUPERVISOR_RUN_FORWARD, false).check()?;
    set!(tera::MOTOR_TAG, ("PUMP")).check()?;
    let address = 0x0400_u16;
    let repeat = set!(tera::USER_MAP_ADDRESS[3], address);
    assert_eq!(
        format!("{repeat:?}"),
        format!(
            "{:?}",
            set!(tera::USER_MAP_ADDRESS[1 + 2].allow_unsure(), 1024)
        )
    );
    assert_eq!(
        format!("{repeat:?}"),
        format!("{:?}", tera::USER_MAP_ADDRESS.at::<3>().set(address))
    );
    Ok(())
}

#[test]
fn a_request_goes_through_modbus_core() -> Result<(), Error> {
    let write = || {
        Request::new(
            Target::<N700>::new(1).write(n700::FREQUENCY_COMMAND, quantity!(60 Hz)),
            Format::Rtu,
        )
    };
    assert_eq!(
        write()?.to_modbus_core()?,
        modbus_core::Request::WriteSingleRegister(4, 6000)
    );
    let reply = ResponsePdu(Ok(Response::WriteSingleRegister(4, 6000)));
    assert!(!write()?.advance_modbus_core(reply)?);
    write()?.decode_modbus_core(reply)
}

#[test]
fn a_failed_list_says_how_many_values_its_last_request_carried() {
    let mut bus = Bus::simulated(Line::new());
    let values = (
        set!(n700::FREQUENCY_COMMAND, 60 Hz),
        set!(n700::RUN_COMMAND, RunCommand::Forward),
    );
    let partial = bus.device::<N700>(1).write_all(values).unwrap_err();
    assert_eq!((partial.written, partial.in_request), (0, 1));
}

/// Compiles only while the futures are `Send` and `Sync`.
fn _async_calls_are_send_and_sync() {
    fn shareable(_: impl Future + Send + Sync) {}

    let mut bus = regbus::io::asynch::Bus::simulated(Line::new());
    let mut drive = bus.device::<N700>(1);
    shareable(drive.read((n700::OUTPUT_FREQUENCY, n700::FREQUENCY_SETTING)));
    shareable(drive.write(n700::RUN_COMMAND, RunCommand::Stop));
}
