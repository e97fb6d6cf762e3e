//! What a program sees of requests, and what it can do to them.

use regbus::map::Cause;
use regbus::server::{Handler, LocalDevice, Read, Rejection, Write};
use regbus::units::Watt;

use super::check;
use crate::kinds::{self, Kinds};

/// Notes what it is shown, and then gives its verdict.
#[derive(Default)]
struct Witness {
    seen: Vec<String>,
    verdict: Option<Rejection>,
    watts: i32,
}

impl Handler<Kinds> for Witness {
    fn read(&mut self, read: &mut Read<'_, Kinds>) -> Result<(), Rejection> {
        let covered = [
            read.covers(kinds::ABCD),
            read.covers(kinds::MIRROR),
            read.covers(kinds::CDAB),
        ];
        self.seen.push(format!("{covered:?}"));
        read.answer(kinds::POWER, || Watt::whole(self.watts))?;
        self.verdict.map_or(Ok(()), Err)
    }

    fn write(&mut self, write: &mut Write<'_, Kinds>) -> Result<(), Rejection> {
        let (word, run) = (write.value(kinds::CONTROL), write.value(kinds::CONTROL_RUN));
        let commands = [write.executes(kinds::JOG), write.executes(kinds::HALT)];
        self.seen.push(format!(
            "{:?} {run:?} {commands:?}",
            word.map(|word| word.bits())
        ));
        let hours = write.before().get(kinds::HOURS);
        write.state_mut().set(kinds::HOURS, hours + 1)?;
        self.verdict.map_or(Ok(()), Err)
    }
}

fn device() -> LocalDevice<Kinds, Witness> {
    LocalDevice::new(1, Witness::default())
}

#[test]
fn a_request_that_the_spec_rules_out_reaches_no_handler() {
    let mut device = device();
    check(
        &mut device,
        &[
            ("03 0028 0002", "83 02"),
            ("06 003C 000A", "86 03"),
            ("06 0024 0000", "86 02"),
            ("17 0100 0001 003C 0001 02 0005", "97 02"),
        ],
    );
    assert_eq!(device.handler().seen, [""; 0]);
}

#[test]
fn a_read_covers_its_rows_and_their_aliases() {
    let mut device = device();
    check(
        &mut device,
        &[
            ("03 0001 0001", "03 02 0000"),
            ("03 0027 0001", "03 02 0000"),
            ("03 0003 0001", "03 02 0000"),
        ],
    );
    let expected = [
        "[true, true, false]",
        "[true, true, false]",
        "[false, false, true]",
    ];
    assert_eq!(device.handler().seen, expected);
}

#[test]
fn a_variable_that_its_register_cannot_hold_gives_exception_4() {
    let mut device = device();
    device.handler_mut().watts = 100;
    check(&mut device, &[("03 0032 0001", "03 02 03E8")]);
    device.handler_mut().watts = 5001;
    check(
        &mut device,
        &[("03 0032 0001", "83 04"), ("03 0033 0001", "03 02 FFFF")],
    );
}

#[test]
fn a_write_shows_through_its_aliases() {
    let mut device = device();
    let requests = [
        "05 0010 FF00",
        "06 0026 0002",
        "06 0026 0102",
        "46 0898 0002",
    ];
    check(&mut device, &requests.map(|request| (request, "=")));
    let expected = [
        "Some(3) Some(true) [false, false]",
        "Some(2) Some(false) [false, false]",
        "Some(258) None [false, false]",
        "None None [false, true]",
    ];
    assert_eq!(device.handler().seen, expected);
    assert_eq!(device.state().get(kinds::HOURS), 7 + 4);
}

#[test]
fn a_rejection_undoes_the_write_and_the_handlers_own_changes() {
    for (verdict, code) in [
        (Rejection::Cause(Cause::Range), "03"),
        (Rejection::Busy, "06"),
        (Rejection::Failure, "04"),
        (Rejection::Code(0x22), "22"),
    ] {
        let mut device = device();
        device.handler_mut().verdict = Some(verdict);
        check(
            &mut device,
            &[
                ("06 0050 0001", &format!("86 {code}")),
                ("03 0050 0001", &format!("83 {code}")),
            ],
        );
        let state = device.state();
        assert_eq!((state.get(kinds::SINGLE), state.get(kinds::HOURS)), (0, 7));
    }
}

#[test]
fn function_23_reads_what_its_write_has_left() {
    check(
        &mut device(),
        &[("17 0052 0001 0052 0001 02 0005", "17 02 0008")],
    );
}

#[test]
fn function_23_does_not_deny_a_write_that_it_has_made() {
    struct RejectsReads(Rejection);

    impl Handler<Kinds> for RejectsReads {
        fn read(&mut self, _: &mut Read<'_, Kinds>) -> Result<(), Rejection> {
            Err(self.0)
        }
    }

    for rejection in [Rejection::Busy, Rejection::Code(6), Cause::Address.into()] {
        let mut device = LocalDevice::new(1, RejectsReads(rejection));
        check(&mut device, &[("17 0052 0001 003C 0001 02 0005", "97 04")]);
        assert_eq!(device.state().get(kinds::CHANNEL_GAIN.at::<0>()), 5);
    }
}
