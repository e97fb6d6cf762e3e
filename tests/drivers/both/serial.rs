use std::io::{ErrorKind, Read, Write};
use std::os::unix::fs::symlink;
use std::{fs, thread};

use regbus::io::{Rts, SerialSettings};
use serialport::{SerialPort, StopBits, TTYPort};

use super::*;
use crate::common::{hex, rtu};
use crate::device::{Device, Framing};
use crate::server::{PATIENT, serve};

/// A pty, which stands for an adapter with devices behind it.
struct Adapter {
    far_end: TTYPort,
    /// While nobody has the near end open, the far end only fails.
    near_end: TTYPort,
}

impl Adapter {
    fn new() -> Self {
        let (far_end, near_end) = TTYPort::pair().unwrap();
        Self { far_end, near_end }
    }

    fn path(&self) -> String {
        self.near_end.name().unwrap()
    }

    /// Checks that the device hears `requests` while `calls` runs.
    fn expect(&self, requests: &[&str], calls: impl FnOnce()) {
        self.expect_as(Framing::Rtu, requests, calls);
    }

    fn expect_as(&self, framing: Framing, requests: &[&str], calls: impl FnOnce()) {
        let (mut port, count) = (self.far_end.try_clone_native().unwrap(), requests.len());
        let server = thread::spawn(move || {
            let mut device = Device::new(framing);
            serve(&mut port, &mut device, count);
            device
        });
        calls();
        server.join().unwrap().assert_heard(requests);
    }
}

fn settings() -> SerialSettings {
    SerialSettings::of(N700)
}

#[test]
fn every_call() {
    let adapter = Adapter::new();
    let bus = wait(Bus::rtu(adapter.path(), settings())).unwrap();
    let mut bus = bus.with_timing(PATIENT);
    adapter.expect(EVERY_CALL, || make_every_call(&mut bus));
}

#[test]
fn every_call_in_ascii_on_a_line_of_seven_bits() {
    let (adapter, settings) = (Adapter::new(), SerialSettings::new(9600).with_data_bits(7));
    let refused = wait(Bus::rtu(adapter.path(), settings)).unwrap_err();
    assert!(refused.to_string().contains("`data_bits`"), "{refused}");

    let mut bus = wait(Bus::ascii(adapter.path(), settings))
        .unwrap()
        .with_timing(PATIENT);
    adapter.expect_as(Framing::Ascii, EVERY_CALL, || make_every_call(&mut bus));
}

#[test]
fn the_settings_reach_the_port() {
    let adapter = Adapter::new();
    let settings = settings().with_baud(38400).with_stop_bits(2);
    let _bus = wait(Bus::rtu(adapter.path(), settings)).unwrap();
    assert_eq!(adapter.near_end.baud_rate().unwrap(), 38400);
    assert_eq!(adapter.near_end.stop_bits().unwrap(), StopBits::Two);
}

#[test]
fn the_echo_setting_reaches_the_client() {
    let adapter = Adapter::new();
    let bus = wait(Bus::rtu(adapter.path(), settings().with_echo(true))).unwrap();
    let mut bus = bus.with_timing(regbus::Timing::new());
    // The reply to a write is the same as its echo, so one copy of it is no reply.
    adapter.expect(&[RUN_FORWARD], || {
        assert!(matches!(
            run_forward(&mut bus),
            Err(Error::OutcomeUnknown(_))
        ));
    });
}

#[test]
fn a_reply_that_lay_waiting_is_not_taken_for_the_next() {
    let mut adapter = Adapter::new();
    let bus = wait(Bus::rtu(adapter.path(), settings())).unwrap();
    let mut bus = bus.with_timing(PATIENT);
    adapter.expect(&[READ_FREQUENCY], || assert_reads(&mut bus));
    let stale = rtu(&hex("01 03 02 006F"));
    adapter.far_end.write_all(&stale).unwrap();
    while adapter.near_end.bytes_to_read().unwrap() < stale.len() as u32 {
        thread::yield_now();
    }
    thread::sleep(Duration::from_millis(20));
    adapter.expect(&[READ_FREQUENCY], || assert_reads(&mut bus));
}

/// A pty's far end takes 4,095 bytes. What is written after those waits in the output queue.
#[test]
#[cfg(target_os = "linux")]
fn a_failed_command_leaves_the_output_queue() {
    let mut adapter = Adapter::new();
    let bus = wait(Bus::rtu(adapter.path(), settings())).unwrap();
    let mut bus = bus.with_timing(regbus::Timing::new().with_timeout(Duration::from_millis(50)));
    adapter.near_end.write_all(&[0; 4095]).unwrap();
    while adapter.far_end.bytes_to_read().unwrap() < 4095 {
        thread::yield_now();
    }
    let result = run_forward(&mut bus);
    assert!(
        matches!(result, Err(Error::OutcomeUnknown(_))),
        "{result:?}"
    );

    let mut arrived = Vec::new();
    let quiet = adapter.far_end.read_to_end(&mut arrived).unwrap_err();
    assert_eq!(quiet.kind(), ErrorKind::TimedOut);
    assert_eq!(arrived[4095..], []);
}

#[test]
fn an_unplugged_port_is_opened_again() {
    let name = format!("{}-{}", module_path!(), std::process::id());
    let path = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
    let plug_in = || {
        let adapter = Adapter::new();
        symlink(adapter.path(), &path).unwrap();
        adapter
    };
    let unplug = |adapter: Adapter| {
        fs::remove_file(&path).unwrap();
        drop(adapter);
    };
    let adapter = plug_in();
    let bus = wait(Bus::rtu(&path, settings())).unwrap();
    let mut bus = bus.with_timing(PATIENT);
    adapter.expect(&[READ_FREQUENCY], || assert_reads(&mut bus));

    unplug(adapter);
    let gone = read(&mut bus).unwrap_err().to_string();
    assert_eq!(
        gone,
        format!("cannot open {path}: No such file or directory")
    );
    let adapter = plug_in();
    adapter.expect(&[READ_FREQUENCY], || assert_reads(&mut bus));

    // Between two calls, it goes unnoticed.
    unplug(adapter);
    let adapter = plug_in();
    adapter.expect(&[RUN_FORWARD], || run_forward(&mut bus).unwrap());
    unplug(adapter);
}

#[test]
fn a_port_that_cannot_be_opened_gives_its_path_and_the_cause() {
    let adapter = Adapter::new();
    let path = adapter.path();
    let open = |settings| wait(Bus::rtu(&path, settings));
    for (settings, cause) in [
        (settings().with_baud(0), "the baud rate must not be 0"),
        (
            settings().with_stop_bits(3),
            "there must be 1 or 2 stop bits",
        ),
        // A pty has no RTS line.
        (settings().with_rts(Rts::OnToSend), "RTS cannot be switched"),
    ] {
        let error = open(settings).unwrap_err().to_string();
        let expected = format!("cannot open {path}: {cause}");
        assert!(error.starts_with(&expected), "{error}");
    }

    let _first = open(settings()).unwrap();
    let in_use = open(settings()).unwrap_err().to_string();
    assert!(in_use.starts_with(&format!("cannot open {path}: ")));

    let missing = concat!(env!("CARGO_TARGET_TMPDIR"), "/no-such-port");
    let error = wait(Bus::rtu(missing, settings())).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NotFound);
}
