//! Whole Modbus exchanges allocate nothing, whether they succeed or fail.

use std::fmt::Write;

use allocation_counter::measure;
use regbus::devices::dv51::{self, Dv51};
use regbus::devices::n700::{self, N700, RunCommand};
use regbus::exchange::{Instant, Machine, Operation, Step};
use regbus::map::{Device, Modbus, Setting};
use regbus::modbus::{Client, Format, Request};
use regbus::{Error, Target, quantity};

const SIXTY_HERTZ: &[u8] = &[0x01, 0x03, 0x02, 0x17, 0x70, 0xB6, 0x50];

/// Each request gets the next of `replies`, or nothing.
fn run<O: Operation<Modbus>>(
    mut client: impl Machine<Protocol = Modbus>,
    operation: O,
    replies: &[&[u8]],
) -> Result<O::Output, Error> {
    let (mut now, mut replies) = (Instant::default(), replies.iter());
    let mut exchange = client.start(operation);
    loop {
        match client.poll(&mut exchange, now) {
            Step::Transmit(_) => {
                client.handle_sent(now);
                client.handle_received(replies.next().copied().unwrap_or_default(), now);
            }
            Step::Receive { until } => now = until,
            Step::Reconnect => {}
            Step::Done(result) => return result,
        }
    }
}

#[track_caller]
fn assert_no_allocation(work: impl FnOnce()) {
    assert_eq!(measure(work).count_total, 0);
}

#[test]
fn the_counter_counts() {
    let boxed = measure(|| drop(std::hint::black_box(Box::new(1))));
    assert_eq!(boxed.count_total, 1);
}

#[test]
fn typed_reads_on_each_framing_with_noise_and_retries() {
    assert_no_allocation(|| {
        let read = || Target::<N700>::new(1).read(n700::OUTPUT_FREQUENCY);
        let on_tcp: &[u8] = &[0, 2, 0, 0, 0, 5, 1, 3, 2, 0x17, 0x70];
        let results = [
            run(Client::rtu(9600), read(), &[b"noise", SIXTY_HERTZ]),
            run(Client::rtu_over_tcp(), read(), &[b"", SIXTY_HERTZ]),
            run(Client::tcp(), read(), &[b"bad header", on_tcp]),
            run(Client::udp(), read(), &[b"bad header", on_tcp]),
            run(Client::ascii(9600), read(), &[b":01", b":010302177073\r\n"]),
            Request::new(read(), Format::Rtu).and_then(|request| request.decode(SIXTY_HERTZ)),
        ];
        for result in results {
            assert_eq!(result.unwrap(), quantity!(60 Hz));
        }
    });
}

#[test]
fn an_identification_in_two_replies() {
    assert_no_allocation(|| {
        let first = b"\0\x01\0\0\0\x0B\x01\x2B\x0E\x01\x01\xFF\x01\x01\x00\x01A";
        let last = b"\0\x02\0\0\0\x0B\x01\x2B\x0E\x01\x01\x00\x00\x01\x01\x01B";
        let found = run(
            Client::tcp(),
            Target::<N700>::new(1).identify(),
            &[first, last],
        );
        assert_eq!(found.unwrap().product_code().unwrap(), "B");
    });
}

#[test]
fn a_write_of_several_requests() {
    assert_no_allocation(|| {
        let values = (
            dv51::ACCELERATION_TIME.set(quantity!(10 s)),
            dv51::RUN_COMMAND.set(true),
        );
        let replies: [&[u8]; 2] = [
            &[0, 1, 0, 0, 0, 6, 1, 0x10, 0x10, 0x14, 0, 2],
            &[0, 2, 0, 0, 0, 6, 1, 0x05, 0, 1, 0xFF, 0],
        ];
        let write = Target::<Dv51>::new(1).write_all(values);
        assert_eq!(run(Client::tcp(), write, &replies), Ok(()));
    });
}

#[test]
fn by_descriptor_from_text_and_to_text() {
    let mut text = String::with_capacity(100);
    assert_no_allocation(|| {
        let drive = Target::of(N700.descriptor(), 1);
        let entry = |name| N700.descriptor().find(name).unwrap();
        let setting = Setting::parse(entry("frequency_command"), "60 Hz").unwrap();
        let echo: &[u8] = &[0x01, 0x06, 0x00, 0x04, 0x17, 0x70, 0xC6, 0x1F];
        run(Client::rtu(9600), drive.write_all(setting), &[echo]).unwrap();
        let read = drive.read(entry("output_frequency"));
        let reading = run(Client::rtu(9600), read, &[SIXTY_HERTZ]).unwrap();
        write!(text, "{}", reading.value()).unwrap();
    });
    assert_eq!(text, "60.00 Hz");
}

#[test]
fn failures_and_their_messages() {
    let mut text = String::with_capacity(1000);
    assert_no_allocation(|| {
        let start = || Target::<N700>::new(1).write(n700::RUN_COMMAND, RunCommand::Forward);
        let exception: &[u8] = &[0, 1, 0, 0, 0, 3, 1, 0x86, 2];
        let wrong_echo: &[u8] = &[0, 1, 0, 0, 0, 6, 1, 6, 0, 2, 0, 0];
        for reply in [&[], exception, wrong_echo] {
            let error = run(Client::tcp(), start(), &[reply]).unwrap_err();
            writeln!(text, "{error}").unwrap();
        }
    });
    for cause in ["outcome is unknown", "illegal_data_address", "wrong echo"] {
        assert!(text.contains(cause), "{text}");
    }
}
