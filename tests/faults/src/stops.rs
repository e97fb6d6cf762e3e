//! A stop is retried, and a start never is.

use regbus::devices::df51::{self, Df51};
use regbus::devices::dv51::{self, Dv51};
use regbus::devices::fda7000::{self, Fda7000};
use regbus::devices::n700::{self, N700, RunCommand};
use regbus::devices::tesys_tera::{self as tera, CommandWord1, TesysTera};
use regbus::map::Setting;
use regbus::modbus::{Format, Request};
use regbus::{Error, Target};

use crate::common::hex;
use crate::rig::{on_each_link, serial, soon, tcp};

/// Each device's stop, and its start.
macro_rules! on_each_device {
    (|$stop:ident, $start:ident| $body:block) => {
        on_each_device!(@ N700, n700::RUN_COMMAND, RunCommand::Stop, RunCommand::Forward, $stop, $start, $body);
        on_each_device!(@ Df51, df51::RUN_COMMAND, false, true, $stop, $start, $body);
        on_each_device!(@ Dv51, dv51::RUN_COMMAND, false, true, $stop, $start, $body);
        let word = CommandWord1::new();
        on_each_device!(@ TesysTera, tera::COMMAND_WORD_1, word.with_stop(true), word.with_run_forward(true), $stop, $start, $body);
        let word = fda7000::IoCommand::new();
        on_each_device!(@ Fda7000, fda7000::IO_COMMAND, word, word.with_servo_on(true), $stop, $start, $body);
    };
    (@ $device:ty, $register:expr, $stops:expr, $starts:expr, $stop:ident, $start:ident, $body:block) => {
        let $stop = || Target::<$device>::new(1).write($register, $stops);
        let $start = || Target::<$device>::new(1).write($register, $starts);
        $body
    };
}

#[test]
fn a_stop_gets_through_on_its_last_try_and_a_start_has_one() {
    on_each_link!(|new| {
        on_each_device!(|stop, start| {
            let mut rig = new().retrying(2);
            let (wire, mut tries) = (rig.link.wire, 0);
            let mut answer_third = |request: &[u8]| {
                tries += 1;
                let echo = soon(wire.reply(request, &wire.open(request).1));
                Vec::from_iter((tries == 3).then_some(echo))
            };
            assert_eq!(rig.run_with(stop(), &mut answer_third), Ok(()));

            assert!(matches!(rig.run(stop(), []), Err(Error::OutcomeUnknown(_))));
            assert_eq!(rig.link.sent.len(), 3);

            assert!(matches!(
                rig.run(start(), []),
                Err(Error::OutcomeUnknown(_))
            ));
            assert_eq!(rig.link.sent.len(), 1);
        });
    });
}

#[test]
fn a_request_says_whether_it_is_repeatable() {
    on_each_device!(|stop, start| {
        assert!(Request::new(stop(), Format::Rtu).unwrap().is_repeatable());
        assert!(!Request::new(start(), Format::Rtu).unwrap().is_repeatable());
    });
}

#[test]
fn a_stop_by_name_is_retried_too() {
    let drive = Target::of(N700::DESCRIPTOR, 1);
    let register = N700::DESCRIPTOR.find("run_command").unwrap();
    for (value, tries) in [("stop", 3), ("forward", 1), ("reverse", 1)] {
        let mut rig = serial().retrying(2);
        let write = drive.write_all(Setting::parse(register, value).unwrap());
        assert!(matches!(rig.run(write, []), Err(Error::OutcomeUnknown(_))));
        assert_eq!(rig.link.sent.len(), tries, "{value}");
    }
}

#[test]
fn a_word_with_a_start_or_a_reset_beside_its_stop_is_sent_once() {
    let stop = CommandWord1::new().with_stop(true);
    for word in [stop.with_run_forward(true), stop.with_trip_reset(true)] {
        let mut rig = tcp().retrying(2);
        let write = Target::<TesysTera>::new(255).write(tera::COMMAND_WORD_1, word);
        assert!(matches!(rig.run(write, []), Err(Error::OutcomeUnknown(_))));
        assert_eq!(rig.link.sent.len(), 1);
    }
}

#[test]
fn a_request_of_several_values_is_retried_only_if_each_may_be() {
    let direction = dv51::DIRECTION_COMMAND.set(dv51::Direction::Forward);
    for (run, request, tries) in [
        (false, "0F 0001 0002 02 0200", 3),
        (true, "0F 0001 0002 02 0300", 1),
    ] {
        let mut rig = serial().retrying(2);
        let write = Target::<Dv51>::new(1).write_all((dv51::RUN_COMMAND.set(run), direction));
        assert!(matches!(rig.run(write, []), Err(Error::OutcomeUnknown(_))));
        assert_eq!(rig.link.pdus(), vec![hex(request); tries]);
    }
}

#[test]
fn a_stop_that_went_out_stays_in_doubt_when_its_retry_cannot_be_sent() {
    let mut rig = tcp().retrying(2);
    rig.link.hangs_up = true;
    let stop = Target::<N700>::new(1).write(n700::RUN_COMMAND, RunCommand::Stop);
    assert!(matches!(rig.run(stop, []), Err(Error::OutcomeUnknown(_))));
    assert_eq!(rig.link.sent.len(), 1);
}
