//! What is repeated and what is not, and how `write_all` groups its values.

use regbus::devices::dv51::{self, Dv51};
use regbus::devices::n700::{self, N700, RunCommand};
use regbus::exchange::{Instant, Machine, Step};
use regbus::map::Refusal;
use regbus::modbus::Client;
use regbus::{Error, Target, quantity};

use crate::common::hex;
use crate::device;
use crate::meter::{self, BANK, WORD};
use crate::rig::{Wire, message, on_each_link, serial, soon};

#[test]
fn a_plain_write_is_repeated_and_a_command_never() {
    on_each_link!(|new| {
        let mut rig = new().retrying(2);
        let write = rig.run(device().write(meter::LIMIT, 1), []);
        assert_eq!(message(write), "timeout: nothing came");
        assert_eq!(rig.link.pdus(), ["06 0050 0001"; 3].map(hex));

        let run = Target::<N700>::new(1).write(n700::RUN_COMMAND, RunCommand::Forward);
        assert_eq!(
            message(rig.run(run, [])),
            "timeout (nothing came), so the outcome is unknown: \
             the device may or may not have acted on the command"
        );
        assert_eq!(rig.link.sent.len(), 1);
        rig.assert_recovers();
    });
}

#[test]
fn a_request_that_carries_a_command_is_never_repeated() {
    let mut rig = serial().retrying(2);
    let both = (meter::LIMIT.set(1), meter::TRIGGER.set(2));
    let write = rig.run(device().write_all(both), []);
    assert!(matches!(write, Err(Error::OutcomeUnknown(_))));
    assert_eq!(rig.link.pdus(), [hex("10 0050 0002 04 0001 0002")]);

    let write_read = device().write_read(meter::TRIGGER.set(2), meter::FIRST);
    let read = rig.run(write_read, []);
    assert!(matches!(read, Err(Error::OutcomeUnknown(_))));
    assert_eq!(rig.link.sent.len(), 1);
}

#[test]
fn only_neighbours_in_the_list_and_the_device_share_a_request() {
    let mut rig = serial();
    let values = [2, 3, 1, 5, 5].map(|index| WORD.get(index).unwrap().set(index as u16));
    // Address 14 may be read, but nobody set it.
    let values = (values, meter::AT_13.set(13), meter::AT_15.set(15));
    let mut confirm = |request: &[u8]| vec![soon(Wire::Rtu.reply(request, &request[1..6]))];
    assert_eq!(
        rig.run_with(device().write_all(values), &mut confirm),
        Ok(())
    );
    let expected = [
        "10 0002 0002 04 0002 0003",
        "06 0001 0001",
        "06 0005 0005",
        "06 0005 0005",
        "06 000D 000D",
        "06 000F 000F",
    ];
    assert_eq!(rig.link.pdus(), expected.map(hex));
}

#[test]
fn a_long_run_is_split_at_the_limit() {
    let mut rig = serial();
    let values = BANK.first::<124>().map(|word| word.set(7));
    let replies = ["10 1000 007B", "06 107B 0007"];
    assert_eq!(rig.answer(device().write_all(values), &replies), Ok(()));
    assert_eq!(rig.link.frames()[0].len(), 255);
}

#[test]
fn every_check_comes_before_the_first_request() {
    let mut rig = serial();
    let out_of_range = (WORD.at::<0>().set(1), meter::LIMIT.set(101));
    let write = rig.run(device().write_all(out_of_range), []);
    assert!(matches!(write, Err(Error::Value(_))));
    assert_eq!(rig.link.sent, []);

    let below_zero = (meter::LIMIT.set(1), WORD.at::<0>().set(1));
    let write = rig.run(device().with_address_offset(-1).write_all(below_zero), []);
    assert_eq!(write, Err(Refusal::AddressOffset.into()));
    assert_eq!(rig.link.sent, []);
}

#[test]
fn a_failed_write_stops_and_counts_what_was_confirmed() {
    let pair = WORD.first::<2>().map(|word| word.set(1));
    let values = (pair, meter::LIMIT.set(1), meter::RESET);
    let mut replies = ["10 0000 0002", "86 04"].into_iter();
    let (mut client, now) = (Client::tcp(), Instant::default());
    let mut write = client.start(device().write_all(values));
    let result = loop {
        match client.poll(&mut write, now) {
            Step::Transmit(request) => {
                let reply = Wire::Tcp.reply(request, &hex(replies.next().unwrap()));
                client.handle_received(&reply, now);
            }
            Step::Done(result) => break result,
            step => assert_eq!(step, Step::Receive { until: now }),
        }
    };
    assert!(matches!(result, Err(Error::Exception(exception)) if exception.code() == 4));
    assert_eq!(write.operation().unwrap().written(), 2);
}

#[test]
fn a_confirmation_of_another_address_or_quantity_is_an_error() {
    for reply in ["10 1015 0002", "10 1014 0001"] {
        let write = Target::<Dv51>::new(1).write(dv51::ACCELERATION_TIME, quantity!(10 s));
        let write = serial().answer(write, &[reply]);
        assert!(matches!(write, Err(Error::WrongEcho { .. })));
    }
}
