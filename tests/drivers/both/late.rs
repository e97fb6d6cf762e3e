//! Pulled cables and forgotten connections, on real sockets.

use std::io::{self, BufRead, BufReader};
use std::process::{Command, Stdio};
use std::{env, thread};

use regbus::devices::tesys_tera::{COMMAND_WORD_1, COMMUNICATION_LOSS_DELAY, CommandWord1};
use regbus::{Target, Timing, enip, exchange::Instant, io::Arrival, modbus::Client};

use super::{driver::Tcp, *};
use crate::cable::{Cable, Protocol, on_each_connection};
use crate::common::{hex, rtu};
use crate::server::PATIENT;

const HASTY: Timing = Timing::new().with_timeout(Duration::from_millis(300));

/// Longer than a connection is trusted with a command.
const PAUSE: Duration = Duration::from_millis(1200);

type Outcome = Result<(), Error<io::Error>>;

fn start(bus: &mut Bus<impl Transport<Error = io::Error>, impl Machine>) -> Outcome {
    let run = CommandWord1::default().with_run_forward(true);
    wait(bus.run(Target::<TesysTera>::new(1).write(COMMAND_WORD_1, run)))
}

/// A write that may be repeated.
fn set_delay(bus: &mut Bus<impl Transport<Error = io::Error>, impl Machine>) -> Outcome {
    wait(bus.run(Target::<TesysTera>::new(1).write(COMMUNICATION_LOSS_DELAY, quantity!(5 s))))
}

/// A bus whose connection has just carried a request.
fn in_use<T: Transport<Error = io::Error>, M: Machine>(transport: T, client: M) -> Bus<T, M> {
    let mut bus = Bus::new(transport, client).with_timing(PATIENT);
    set_delay(&mut bus).unwrap();
    bus
}

fn assert_start_never_arrives(
    cable: &Cable,
    transport: impl Transport<Error = io::Error>,
    client: impl Machine,
) {
    let mut bus = in_use(transport, client).with_timing(HASTY);
    cable.pull();
    let result = start(&mut bus);
    assert!(
        matches!(result, Err(Error::OutcomeUnknown(_))),
        "{result:?}"
    );
    assert_eq!(cable.late_bytes(), []);
    start(&mut bus.with_timing(PATIENT)).unwrap();
}

#[test]
fn a_failed_start_never_arrives() {
    fn case(cable: Cable, client: impl Machine) {
        assert_start_never_arrives(&cable, Tcp::lazy(cable.address), client);
    }
    on_each_connection!(case);
}

/// A user's wrapper that does not pass `abort` on.
struct Wrapper(Tcp);

impl regbus::io::blocking::Transport for Wrapper {
    type Error = io::Error;

    fn now(&mut self) -> Instant {
        self.0.now()
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        wait(self.0.send(bytes))
    }

    fn receive(&mut self, buffer: &mut [u8], until: Instant) -> io::Result<Arrival> {
        wait(self.0.receive(buffer, until))
    }

    fn reconnect(&mut self, timeout: Duration) -> io::Result<()> {
        wait(self.0.reconnect(timeout))
    }
}

#[test]
fn a_failed_start_never_arrives_through_a_transport_without_abort() {
    let cable = Cable::to(Protocol::Tcp);
    let mut bus = regbus::io::blocking::Bus::new(Wrapper(Tcp::lazy(cable.address)), Client::tcp());
    let run = CommandWord1::default().with_run_forward(true);
    bus.set_timing(PATIENT);
    bus.device::<TesysTera>(1)
        .write(COMMAND_WORD_1, run)
        .unwrap();
    bus.set_timing(HASTY);
    cable.pull();
    let result = bus.device::<TesysTera>(1).write(COMMAND_WORD_1, run);
    assert!(
        matches!(result, Err(Error::OutcomeUnknown(_))),
        "{result:?}"
    );
    assert_eq!(cable.late_bytes(), []);
}

#[test]
fn a_retry_gets_a_new_connection_and_the_first_try_never_arrives() {
    fn case(cable: Cable, client: impl Machine) {
        let mut bus = in_use(Tcp::lazy(cable.address), client);
        bus.set_timing(Timing::new().with_timeout(Duration::from_secs(1)));
        cable.forget();
        set_delay(&mut bus).unwrap();
        assert_eq!(cable.late_bytes(), []);
    }
    on_each_connection!(case);
}

#[test]
fn a_connection_that_cannot_be_made_costs_one_retry() {
    fn case(cable: Cable, client: impl Machine) {
        let mut bus = in_use(Tcp::lazy(cable.address), client).with_timing(HASTY.with_retries(50));
        cable.pull();
        thread::scope(|scope| {
            scope.spawn(|| {
                thread::sleep(4 * HASTY.timeout());
                cable.plug_in();
            });
            set_delay(&mut bus).unwrap();
        });
    }
    on_each_connection!(case);
}

#[test]
fn a_command_after_a_pause_is_not_spent_on_a_forgotten_connection() {
    fn case(cable: Cable, client: impl Machine) {
        let tcp = wait(Tcp::connect(cable.address, PATIENT.timeout())).unwrap();
        let timing = Timing::new().with_timeout(Duration::from_secs(10));
        let mut bus = Bus::new(tcp, client).with_timing(timing);
        // The first pause is before the connection was ever used.
        for connections in [2, 3] {
            thread::sleep(PAUSE);
            cable.forget();
            start(&mut bus).unwrap();
            assert_eq!(cable.connections(), connections);
        }
    }
    on_each_connection!(case);
}

#[test]
fn keepalive_is_on() {
    let cable = Cable::to(Protocol::Tcp);
    let _bus = in_use(Tcp::lazy(cable.address), Client::tcp());
    // proc_net_tcp(5): the third column is the peer, and the sixth the running timer and what is
    // left of it in hundredths of a second. Timer 2 is keepalive.
    let peer = format!("0100007F:{:04X}", cable.address.port());
    let has_timer = |line: &str| {
        let columns: Vec<_> = line.split_whitespace().collect();
        let left = columns[5]
            .strip_prefix("02:")
            .filter(|_| columns[2] == peer);
        left.is_some_and(|left| u32::from_str_radix(left, 16).unwrap() <= 1000)
    };
    // The table is no snapshot, so a line can be missed while other tests open sockets.
    let sockets = || std::fs::read_to_string("/proc/self/net/tcp").unwrap();
    assert!((0..10).any(|_| sockets().lines().any(has_timer)));
}

#[test]
fn a_frame_that_expects_no_reply_goes_out_before_an_orderly_close() {
    let cable = Cable::to(Protocol::RtuOverTcp);
    let timing = PATIENT.with_turnaround(Duration::ZERO);
    let mut bus = wait(Bus::rtu_over_tcp(cable.address))
        .unwrap()
        .with_timing(timing);
    wait(bus.run(Target::<N700>::broadcast().write(n700::FREQUENCY_COMMAND, quantity!(60 Hz))))
        .unwrap();
    drop(bus);
    assert_eq!(
        cable.bytes_before_orderly_close(),
        Some(rtu(&hex("FF 06 0004 1770")))
    );

    let cable = Cable::to(Protocol::Enip);
    let mut bus = in_use(Tcp::lazy(cable.address), enip::Client::unconnected());
    wait(bus.run(enip::Close::new())).unwrap();
    drop(bus);
    let bytes = cable.bytes_before_orderly_close().unwrap();
    assert_eq!(
        bytes[bytes.len() - 24..][..4],
        hex("6600 0000"),
        "UnRegisterSession"
    );
}

/// The test runs itself as a child, which sends a start and is killed while it waits for the reply.
#[test]
fn the_start_of_a_killed_process_never_arrives() {
    const ADDRESS: &str = "REGBUS_TEST_CHILD_ADDRESS";
    if let Ok(address) = env::var(ADDRESS) {
        let mut bus = in_use(Tcp::lazy(address), Client::tcp());
        eprintln!("connected");
        io::stdin().read_line(&mut String::new()).unwrap();
        // Not by the bus, so that the parent can be told once the kernel has the bytes.
        wait(
            bus.transport_mut()
                .send(&hex("0002 0000 0006 01 06 02C0 0001")),
        )
        .unwrap();
        eprintln!("sent");
        io::stdin().read_line(&mut String::new()).unwrap();
        return;
    }
    let cable = Cable::to(Protocol::Tcp);
    let mut child = Command::new(env::current_exe().unwrap())
        .args([thread::current().name().unwrap(), "--exact", "--nocapture"])
        .env(ADDRESS, cable.address.to_string())
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert_eq!(lines.next().unwrap().unwrap(), "connected");
    cable.pull();
    io::Write::write_all(child.stdin.as_mut().unwrap(), b"\n").unwrap();
    assert_eq!(lines.next().unwrap().unwrap(), "sent");
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(cable.late_bytes(), []);
}
