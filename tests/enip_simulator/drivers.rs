//! Our client, scanner and PKW against the server. `wait` gives a call's result in either driver.

use std::{fmt::Debug, io, mem, time::Duration};

use regbus::{
    Error, Timing,
    devices::tesys_tera::{self as tera, TesysTera},
    enip::{
        Client, Close, KeepAlive, ListIdentity, Messaging, Numbering, Path, Pkw, Reset,
        ScanSettings, Service,
    },
    exchange::Loss,
    io::serve::{self, Server},
    map::{DeviceDescriptor, Entry, Reading, Setting},
    quantity,
    sim::{Adapter, Fault, Line, Simulator},
};

use super::{
    driver::{Bus, Tcp},
    wait,
};
use crate::{common::hex, rig::ms};

/// Only a test that fails waits this long.
const PATIENCE: Duration = ms(25_000);
const TIMING: Timing = Timing::new().with_timeout(PATIENCE).with_retries(0);
const SETTINGS: ScanSettings = ScanSettings::new(ms(25))
    .with_timeout(PATIENCE)
    .with_port(0);

const DEVICE: &DeviceDescriptor = TesysTera::DESCRIPTOR;

fn start() -> (Simulator<TesysTera>, Server) {
    let tera = Simulator::new(TesysTera);
    let server = serve::enip(&tera, "127.0.0.1:0").unwrap();
    (tera, server)
}

fn connect(server: &Server, messaging: Messaging) -> Bus<Tcp, Client<1046>> {
    let tcp = wait(Tcp::connect(server.address(), PATIENCE)).unwrap();
    Bus::new(tcp, Client::new(messaging)).with_timing(TIMING)
}

#[track_caller]
fn assert_names(result: Result<impl Debug, Error<io::Error>>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

/// The register's maximum, if it has one that can be written over both protocols.
fn highest(entry: Entry) -> Option<Setting> {
    let row = entry.descriptor();
    let is_plain = row.access.is_writable() && row.alias.is_none() && entry.span().is_some();
    let max = row.encoding.max.filter(|_| is_plain)?;
    Some(Setting::parse(entry, &max.to_string()).ok()?.allow_unsure())
}

#[test]
fn every_register_reads_the_same_over_both_protocols() {
    let (tera, server) = start();
    let modbus = serve::tcp(Line::new().with(1, &tera), "127.0.0.1:0").unwrap();
    let mut modbus = wait(Bus::tcp(modbus.address()))
        .unwrap()
        .with_timing(TIMING);
    let mut enip = connect(&server, Messaging::Connected);
    let target = regbus::Target::of(DEVICE, 1);
    let entries = Vec::from_iter(DEVICE.entries().filter(|entry| entry.cip().is_some()));

    // Measurements get bytes that differ, and settings their maximum, by each protocol in turn.
    let mut written = 0;
    for (number, entry) in entries.iter().enumerate() {
        let row = entry.descriptor();
        if let Some(setting) = highest(*entry) {
            written += 1;
            match written % 2 {
                0 => wait(enip.target(target).write_all(&[setting][..])).unwrap(),
                _ => wait(modbus.target(target).write_all(&[setting][..])).unwrap(),
            }
            let held = tera.get_by_name(&entry.to_string()).unwrap();
            assert_eq!(held.value().to_string(), setting.value().to_string());
        } else if entry.span().is_some() && !row.access.is_writable() {
            let raw = Vec::from_iter((0..row.encoding.size).map(|at| at ^ number as u8));
            tera.set_raw(&entry.to_string(), &raw).unwrap();
        }
    }

    let readings = |entries: &[Entry]| Vec::from_iter(entries.iter().copied().map(Reading::new));
    let (shared, cip_only): (Vec<_>, Vec<_>) = entries.iter().partition(|it| it.span().is_some());
    let (mut by_enip, mut by_modbus) = (readings(&shared), readings(&shared));
    wait(enip.target(target).read(&mut by_enip[..])).unwrap();
    wait(modbus.target(target).read(&mut by_modbus[..])).unwrap();
    for (ours, theirs) in by_enip.iter().zip(&by_modbus) {
        assert!(ours.raw().is_some());
        assert_eq!(ours.raw(), theirs.raw(), "{}", ours.entry());
    }
    let mut others = readings(&cip_only);
    wait(enip.target(target).read(&mut others[..])).unwrap();
    for reading in others {
        let held = tera.get_by_name(&reading.entry().to_string()).unwrap();
        assert_eq!(reading.value().to_string(), held.value().to_string());
    }
    assert!(written > 300 && shared.len() > 1000 && cip_only.len() > 200);
}

#[test]
fn every_kind_of_messaging_serves_every_operation() {
    use Messaging::{Connected, LargeConnected, Unconnected};
    for messaging in [Unconnected, Connected, LargeConnected] {
        let (tera, server) = start();
        let mut bus = connect(&server, messaging);
        let identity = wait(bus.run(ListIdentity::new())).unwrap();
        assert_eq!((identity.vendor_id, identity.product_code), (243, 0x3401));
        assert_eq!(identity.address.to_string(), server.address().to_string());

        let mut relay = bus.device::<TesysTera>(1);
        wait(relay.write(tera::FULL_LOAD_CURRENT, quantity!(12.5 A))).unwrap();
        assert_eq!(tera.get(tera::FULL_LOAD_CURRENT), quantity!(12.5 A));
        let all = wait(bus.run(Service::get_attributes_all(Path::object(1, 1)))).unwrap();
        assert_eq!(all[..6], hex("f300 1600 0134"));
        wait(bus.run(Close::new())).unwrap();
        wait(bus.run(KeepAlive::new())).unwrap();
        wait(bus.run(Reset::new())).unwrap();
        let current = wait(bus.device::<TesysTera>(1).read(tera::FULL_LOAD_CURRENT));
        assert_eq!(current.unwrap(), quantity!(12.5 A));
    }
}

#[test]
fn errors_name_their_cause_and_the_next_exchange_works() {
    let (tera, server) = start();
    let mut bus = connect(&server, Messaging::Unconnected);
    let unknown = Service::new(0x0E, Path::attribute(1, 1, 99), &[]);
    assert_names(wait(bus.run(unknown)), "attribute_not_supported");

    let mut read = |timing| {
        bus.set_timing(timing);
        wait(bus.device::<TesysTera>(1).read(tera::IDENTITY_VENDOR_ID))
    };
    let mut fails = |fault, timing| {
        tera.fail_next(fault);
        let error = read(timing).unwrap_err();
        assert_eq!(read(TIMING).unwrap(), 243);
        error
    };
    let error = fails(Fault::ReplaceReply(hex("8e000000 f3")), TIMING);
    assert!(
        matches!(
            error,
            Error::WrongSize {
                expected: 2,
                received: 1
            }
        ),
        "{error}"
    );
    let error = fails(Fault::LoseRequest, TIMING.with_timeout(ms(100)));
    assert!(matches!(error, Error::Timeout(_)), "{error}");
    for fault in [Fault::Disconnect, Fault::Corrupt] {
        let error = fails(fault, TIMING);
        assert!(matches!(error, Error::Disconnected(_)), "{error}");
    }

    tera.fail_next(Fault::Exception(0x02));
    let refused = wait(connect(&server, Messaging::Connected).run(KeepAlive::new()));
    assert_names(refused, "resource_unavailable");
}

#[test]
fn a_session_that_the_device_has_ended_is_named_and_then_renewed() {
    let (_tera, server) = start();
    let mut bus = connect(&server, Messaging::Connected);
    wait(bus.run(KeepAlive::new())).unwrap();
    wait(connect(&server, Messaging::Unconnected).run(Reset::new())).unwrap();
    let ended = wait(bus.run(KeepAlive::new()));
    assert!(matches!(ended, Err(Error::Disconnected(_))), "{ended:?}");
    wait(bus.run(KeepAlive::new())).unwrap();
}

#[test]
fn all_thirteen_connections_carry_data_both_ways() {
    // The sizes in the manual's table of connections.
    let outputs = [4, 1, 1, 1, 1, 1, 1, 6, 8, 10, 14, 6, 10];
    let inputs = [40, 1, 1, 1, 1, 1, 1, 8, 8, 10, 16, 12, 128];
    assert_eq!(DEVICE.connections.len(), 13);
    let (sender, written) = std::sync::mpsc::channel();
    let (tera, server) = start();
    tera.on_write(move |_, request| sender.send(request.all_written().next().unwrap()).unwrap());

    for (number, connection) in DEVICE.connections.iter().enumerate() {
        let connection = DEVICE.find_connection(connection.name).unwrap();
        let name = connection.input().to_string();
        tera.set_raw(&name, &vec![0x01; inputs[number]]).unwrap();
        let bus = connect(&server, Messaging::Unconnected);
        let mut cyclic = wait(bus.scan(connection, SETTINGS)).unwrap();
        let (input, held) = (cyclic.input().unwrap(), tera.get_by_name(&name).unwrap());
        assert_eq!(input.raw(), held.raw());
        assert!(input.raw().unwrap().contains(&0x01), "{connection}");
        assert!(written.try_recv().is_err(), "an idle output was applied");

        // The words of a PKW channel are the scanner's own.
        let mut raw = vec![0x05; outputs[number]];
        if connection.to_string().starts_with("pkw") {
            raw[..8].fill(0);
        }
        let output = Setting::from_raw(connection.output(), &raw).unwrap();
        cyclic.set_output(output).unwrap();
        wait(cyclic.cycle()).unwrap();
        let applied = written.recv_timeout(PATIENCE).unwrap();
        assert_eq!(applied.entry(), connection.output());
        assert_eq!(applied.raw().unwrap(), raw);
        wait(cyclic.close()).unwrap();
        written.try_iter().for_each(drop);
    }
}

#[test]
fn a_second_owner_a_wrong_size_and_a_silent_device_are_named() {
    let (tera, server) = start();
    let scan = |connection, settings| {
        wait(connect(&server, Messaging::Unconnected).scan(connection, settings))
    };
    let [basic, extended, profile] = ["basic_overload", "extended_overload", "tera_profile"]
        .map(|name| DEVICE.find_connection(name).unwrap());
    let _owner = scan(basic, SETTINGS).unwrap();
    assert_names(scan(extended, SETTINGS), "ownership_conflict");

    let brief = SETTINGS.with_timeout(ms(1500));
    let lose = |connection, fault: Fault| {
        let mut cyclic = scan(connection, brief).unwrap();
        let input = connection.input();
        tera.on_request(move |_, it| it.all_read().any(|it| it == input).then(|| fault.clone()));
        let mut results = std::iter::repeat_with(|| wait(cyclic.cycle())).take(100);
        results.find_map(Result::err).unwrap()
    };
    let error = lose(profile, Fault::ReplaceReply(vec![0; 38]));
    assert_names(Err::<(), _>(error), "38 bytes for an input of 40");
    let error = lose(DEVICE.find_connection("eios").unwrap(), Fault::LoseReply);
    assert!(matches!(error, Error::Lost(Loss::Watchdog(_))), "{error}");
}

#[test]
fn a_restarted_program_gets_its_timed_out_connection_back() {
    let adapter = Adapter::new(&Simulator::new(TesysTera)).with_ownership_held();
    let server = serve::enip(adapter.clone(), "127.0.0.1:0").unwrap();
    let scan = |settings| {
        let bus = connect(&server, Messaging::Unconnected);
        wait(bus.scan(tera::BASIC_MOTOR_STARTER, settings)).map(drop)
    };
    scan(SETTINGS).unwrap();
    // The adapter's clock jumps past the timeout.
    adapter.poll(Duration::MAX);
    let another_host = SETTINGS.with_originator_serial(0x7F00_0002);
    assert_names(scan(another_host), "0x0106");
    scan(SETTINGS).unwrap();

    // The default is the host's address, so it differs between hosts.
    adapter.poll(Duration::MAX);
    scan(SETTINGS.with_originator_serial(0x7F00_0001)).unwrap();
}

#[test]
fn a_reopen_that_fails_leaves_no_input_and_takes_no_output() {
    let (_tera, server) = start();
    let bus = connect(&server, Messaging::Unconnected);
    let mut cyclic = wait(bus.scan(tera::BASIC_MOTOR_STARTER, SETTINGS)).unwrap();
    let working = mem::replace(cyclic.bus_mut().transport_mut(), Tcp::lazy("no port"));
    assert_names(wait(cyclic.reopen()), "cannot connect");
    assert_eq!(cyclic.input(), None);
    assert_names(cyclic.run(), "not open");

    *cyclic.bus_mut().transport_mut() = working;
    wait(cyclic.bus_mut().run(Close::new())).unwrap();
    wait(cyclic.reopen()).unwrap();
}

#[test]
fn a_pkw_command_that_loses_its_connection_has_an_unknown_outcome() {
    let (tera, server) = start();
    let bus = connect(&server, Messaging::Unconnected);
    let mut cyclic = wait(bus.scan(tera::PKW, SETTINGS.with_timeout(ms(1500)))).unwrap();
    tera.on_request(|_, _| Some(Fault::LoseReply));
    cyclic.run().unwrap();
    let run = tera::CommandWord1::default().with_run_forward(true);
    let pkw = Pkw::new(Numbering::Address).with_timeout(PATIENCE);
    let sent = wait(cyclic.pkw(pkw.write(tera::COMMAND_WORD_1, run)));
    assert!(matches!(sent, Err(Error::OutcomeUnknown(_))), "{sent:?}");
}

#[test]
fn pkw_reads_and_writes_the_same_store() {
    let (tera, server) = start();
    let pkw = Pkw::new(Numbering::Address).with_timeout(PATIENCE);
    tera.set(tera::L1_CURRENT, quantity!(70.001 A)).unwrap();
    for (name, text) in [
        ("pkw", "1.1"),
        ("pkw_and_extended_motor_starter", "2.2"),
        ("pkw_and_management", "3.3"),
    ] {
        let bus = connect(&server, Messaging::Unconnected);
        let mut cyclic = wait(bus.scan(DEVICE.find_connection(name).unwrap(), SETTINGS)).unwrap();
        cyclic.run().unwrap();
        let current = wait(cyclic.pkw(pkw.read_entry(DEVICE.find("l1_current").unwrap())));
        assert_eq!(current.unwrap().value().to_string(), "70.001 A");
        let setting = Setting::parse(DEVICE.find("full_load_current").unwrap(), text).unwrap();
        wait(cyclic.pkw(pkw.write_setting(setting))).unwrap();
        assert_eq!(
            tera.get(tera::FULL_LOAD_CURRENT).to_string(),
            format!("{text} A")
        );
        wait(cyclic.close()).unwrap();
    }

    let bus = connect(&server, Messaging::Unconnected);
    let mut cyclic = wait(bus.scan(tera::PKW, SETTINGS)).unwrap();
    cyclic.run().unwrap();
    tera.fail_next(Fault::Exception(3));
    assert_names(
        wait(cyclic.pkw(pkw.read(tera::L1_CURRENT))),
        "register_not_found",
    );
    let current = wait(cyclic.pkw(pkw.read(tera::L1_CURRENT)));
    assert_eq!(current.unwrap(), quantity!(70.001 A));
}

#[test]
fn a_slow_device_needs_its_delays() {
    let (level, value) = (tera::CONTROL_SUPERVISOR_RUN_FORWARD, false);
    let relay = regbus::Target::<TesysTera>::new(1);
    let slow = Simulator::new(TesysTera)
        .with_connect_delay(ms(1000))
        .with_pause(ms(30));
    let server = serve::enip(&slow, "127.0.0.1:0").unwrap();
    let mut bus = connect(&server, Messaging::Connected);
    let patient = relay.with_connect_delay(ms(1000)).with_pause(ms(30));
    wait(bus.run(patient.read(level))).unwrap();
    // An operation with no target keeps the delays.
    wait(bus.run(ListIdentity::new())).unwrap();

    let slow = slow.with_connect_delay(PATIENCE * 10).with_pause(ms(0));
    let mut bus = connect(&server, Messaging::Unconnected).with_timing(TIMING.with_timeout(ms(50)));
    assert_names(wait(bus.run(relay.read(level))), "timeout");

    let slow = slow.with_connect_delay(ms(0)).with_busy_time(PATIENCE * 10);
    let mut bus = connect(&server, Messaging::Unconnected).with_timing(TIMING.with_retries(1));
    wait(bus.run(relay.write(level, value))).unwrap();
    assert_names(wait(bus.run(relay.read(level))), "0x02");

    let slow = slow.with_busy_time(ms(0));
    slow.fail_next(Fault::Exception(0x02));
    let start = std::time::Instant::now();
    wait(bus.run(relay.with_busy_pause(ms(50)).write(level, value))).unwrap();
    assert!(start.elapsed() >= ms(50));
}
