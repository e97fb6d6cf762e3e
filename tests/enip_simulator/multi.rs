//! The scanner of many connections, on a virtual clock.

use regbus::{
    Error, Timing,
    devices::tesys_tera::{self as tera, BasicMotorStarterOutput},
    enip::{AddError, MultiScanner, Numbering, Pkw, ScanEvent::*, ScanSettings, ScanStep},
    exchange::Loss,
    map::Refusal,
    quantity,
};

use crate::{
    plant::{Cable, Plant, Relay},
    rig::ms,
};

// The run/idle header, and the basic motor starter's output, whose bit 0 runs the motor.
const IDLE: [u8; 5] = [0, 0, 0, 0, 0];
const ZEROS: [u8; 5] = [1, 0, 0, 0, 0];
const FORWARD: [u8; 5] = [1, 0, 0, 0, 1];

const OPENING: [&str; 3] = ["connect", "RegisterSession", "Forward_Open"];
const CLOSING: [&str; 3] = ["Forward_Close", "UnRegisterSession", "disconnect"];

fn forward() -> BasicMotorStarterOutput {
    BasicMotorStarterOutput::default().with_run_forward(true)
}

/// What the relay was sent, with repeats left out.
fn outputs(relay: &Relay) -> Vec<&[u8]> {
    let mut outputs = Vec::from_iter(relay.packets.iter().map(|(_, data)| &data[..]));
    outputs.dedup();
    outputs
}

fn tcp(plant: &Plant, index: usize) -> Vec<&'static str> {
    plant.tcp[index].iter().map(|(_, action)| *action).collect()
}

/// Asserts that the relay was sent a packet every `rpi` exactly, from the start until now.
#[track_caller]
fn assert_steady(plant: &Plant, relay: usize, rpi: u64) {
    let times = Vec::from_iter(plant.relays[relay].packets.iter().map(|(at, _)| *at));
    assert!(times[0] < ms(10) && plant.now - times[times.len() - 1] < ms(rpi));
    assert_eq!(times.windows(2).find(|it| it[1] - it[0] != ms(rpi)), None);
}

#[test]
fn each_connection_has_its_own_assemblies_and_interval() {
    let mut plant = Plant::new(3);
    let first = plant.add(0, tera::TERA_PROFILE, 10);
    let second = plant.add(1, tera::TERA_PROFILE, 25);
    let starter = plant.add(2, tera::BASIC_MOTOR_STARTER, 100);
    let by_name = tera::TesysTera::DESCRIPTOR.find_connection("eios").unwrap();
    let beside = plant.add(2, by_name, 50);
    let [a, b, _] = &plant.relays[..] else {
        panic!()
    };
    a.tera.set(tera::L1_CURRENT, quantity!(1.5 A)).unwrap();
    b.tera.set(tera::L1_CURRENT, quantity!(2.5 A)).unwrap();
    plant.pass(200);

    assert_eq!(
        plant.at(first).input().unwrap().l1_current,
        quantity!(1.5 A)
    );
    assert_eq!(
        plant.at(second).input().unwrap().l1_current,
        quantity!(2.5 A)
    );
    assert_eq!(plant.at(beside).input().unwrap().raw().unwrap().len(), 128);
    plant.at(starter).set_output(forward()).unwrap();
    plant.inputs = [0; 4];
    plant.pass(1000);
    assert_eq!(plant.inputs, [100, 40, 10, 20]);
    assert!(
        plant.relays[2]
            .tera
            .get(tera::CONTROL_SUPERVISOR_RUN_FORWARD)
    );
    assert_eq!(outputs(&plant.relays[0]), [[0; 8]]);
    assert_steady(&plant, 0, 10);
    assert_steady(&plant, 1, 25);
    assert_eq!(plant.events(beside), [Opened]);
    assert_eq!(tcp(&plant, 3), OPENING);
}

#[test]
fn no_trouble_of_one_device_delays_another_and_it_comes_back_idle() {
    for (cable, failure) in [
        (Cable::Pulled, "not opened: timeout"),
        (
            Cable::Refusing,
            "not opened: no reply: the connection closed",
        ),
        (Cable::Mute, "not opened: timeout"),
        (
            Cable::NoUdp,
            "not opened: the I/O connection ended: the watchdog",
        ),
    ] {
        let mut plant = Plant::new(3);
        let [before, troubled, after] =
            [0, 1, 2].map(|relay| plant.add(relay, tera::BASIC_MOTOR_STARTER, 20));
        plant.pass(100);
        plant.at(troubled).set_output(forward()).unwrap();
        plant.pass(100);

        plant.relays[1].cable = cable;
        plant.pass(13_000);
        let events = plant.events(troubled);
        let [Opened, Lost(Loss::Watchdog(_)), failures @ ..] = &events[..] else {
            panic!("{cable:?}: {events:?}");
        };
        let is_named = |event: &_| format!("{event}").starts_with(failure);
        assert!(
            !failures.is_empty() && failures.iter().all(is_named),
            "{events:?}"
        );
        let mut handle = plant.at(troubled);
        assert_eq!(handle.set_output(forward()), Err(Refusal::NotOpen.into()));
        assert_eq!(
            (handle.run(), handle.input()),
            (Err(Refusal::NotOpen), None)
        );

        plant.relays[1].cable = Cable::Sound;
        plant.pass(3000);
        assert_eq!(plant.events(troubled).last(), Some(&Opened), "{cable:?}");
        assert!(plant.at(troubled).is_open() && !plant.at(troubled).is_running());
        assert_eq!(outputs(&plant.relays[1]), [IDLE, FORWARD, ZEROS, IDLE]);
        for healthy in [before, after] {
            assert_eq!(plant.events(healthy), [Opened]);
            assert_steady(&plant, healthy.index(), 20);
        }
    }
}

#[test]
fn attempts_keep_to_the_timeout_and_the_reopen_delay() {
    let mut plant = Plant::new(1);
    plant
        .scanner
        .set_timing(Timing::new().with_timeout(ms(200)));
    plant.scanner.set_reopen_delay(ms(3000));
    plant.relays[0].cable = Cable::Pulled;
    plant.add(0, tera::BASIC_OVERLOAD, 20);
    plant.pass(3500);
    let attempts = [
        (0, "connect"),
        (200, "abort"),
        (3200, "connect"),
        (3400, "abort"),
    ];
    assert_eq!(plant.tcp[0], attempts.map(|(at, action)| (ms(at), action)));
}

#[test]
fn closing_gives_the_device_a_whole_interval_of_zeros_first() {
    let mut plant = Plant::new(2);
    let [motor, other] = [0, 1].map(|relay| plant.add(relay, tera::BASIC_MOTOR_STARTER, 20));
    plant.pass(50);
    plant.at(motor).set_output(forward()).unwrap();
    plant.pass(57);
    plant.at(motor).close();
    assert_eq!(
        plant.at(motor).set_output(forward()),
        Err(Refusal::NotOpen.into())
    );
    plant.pass(5000);

    let [.., (zeros_at, zeros), (idle_at, idle)] = &plant.relays[0].packets[..] else {
        panic!("too few packets");
    };
    assert_eq!((*zeros_at, &zeros[..]), (ms(107), &ZEROS[..]));
    assert_eq!((*idle_at, &idle[..]), (ms(127), &IDLE[..]));
    assert!(plant.tcp[0][3].0 > *idle_at);
    assert_eq!(tcp(&plant, 0), [OPENING, CLOSING].concat());
    assert_eq!(plant.events(motor), [Opened, Closed]);
    assert!(
        !plant.relays[0]
            .tera
            .get(tera::CONTROL_SUPERVISOR_RUN_FORWARD)
    );
    assert_steady(&plant, 1, 20);
    assert!(!plant.scanner.is_closed());

    plant.scanner.close();
    plant.pass(100);
    assert!(plant.scanner.is_closed());
    assert_eq!(
        (plant.events(motor), plant.events(other)),
        (vec![], vec![Opened, Closed])
    );
}

#[test]
fn a_connection_outlives_its_session_and_is_closed_on_a_new_one() {
    let mut plant = Plant::new(1);
    let key = plant.add(0, tera::BASIC_OVERLOAD, 20);
    plant.pass(100);
    plant.end_tcp(0);
    plant.pass(1000);
    assert_steady(&plant, 0, 20);
    plant.scanner.close();
    plant.pass(100);
    assert_eq!(plant.events(key), [Opened, Closed]);
    assert_eq!(tcp(&plant, 0), [&OPENING, &OPENING[..2], &CLOSING].concat());
}

#[test]
fn closing_a_pulled_device_ends_and_says_so() {
    let mut plant = Plant::new(1);
    let key = plant.add(0, tera::BASIC_OVERLOAD, 20);
    plant.pass(100);
    plant.relays[0].cable = Cable::Pulled;
    plant.scanner.close();
    plant.pass(5000);
    assert!(matches!(
        plant.events(key)[..],
        [Opened, CloseFailed(Error::Timeout(_))]
    ));
    assert!(plant.scanner.is_closed());
    assert_eq!(tcp(&plant, 0).last(), Some(&"abort"));
}

#[test]
fn a_device_that_was_never_reached_has_nothing_to_close() {
    let mut plant = Plant::new(1);
    plant.relays[0].cable = Cable::Pulled;
    let key = plant.add(0, tera::BASIC_OVERLOAD, 20);
    plant.pass(100);
    plant.scanner.close();
    plant.pass(5000);
    assert!(matches!(
        plant.events(key)[..],
        [OpenFailed(Error::Timeout(_)), Closed]
    ));
    assert_eq!(tcp(&plant, 0), ["connect", "abort", "disconnect"]);
}

#[test]
fn the_last_of_close_and_reopen_wins_at_any_moment() {
    for delay in 0..50 {
        let mut plant = Plant::new(1);
        let key = plant.add(0, tera::BASIC_MOTOR_STARTER, 10);
        plant.pass(delay % 10);
        plant.at(key).close();
        plant.pass(100);
        assert_eq!(plant.events(key).last(), Some(&Closed), "{delay}");
        assert!(plant.scanner.is_closed() && tcp(&plant, 0).ends_with(&CLOSING));

        plant.at(key).reopen();
        plant.pass(20);
        plant.at(key).set_output(forward()).unwrap();
        plant.pass(20);
        plant.at(key).close();
        plant.pass(delay);
        plant.at(key).reopen();
        plant.pass(100);
        assert_eq!(plant.events(key).last(), Some(&Opened), "{delay}");
        assert_eq!(outputs(&plant.relays[0]), [IDLE, FORWARD, ZEROS, IDLE]);
    }
}

#[test]
fn a_refused_connection_is_named_and_opens_once_the_owner_has_gone() {
    let mut plant = Plant::new(1);
    let owner = plant.add(0, tera::BASIC_OVERLOAD, 20);
    let second = plant.add(0, tera::EXTENDED_OVERLOAD, 20);
    plant.pass(500);
    let [OpenFailed(Error::Status(status))] = plant.events(second)[..] else {
        panic!("the output has two owners");
    };
    assert_eq!(status.extended(), Some(0x0106));
    plant.at(owner).close();
    plant.pass(1000);
    assert_eq!(plant.events(second), [Opened]);
}

#[test]
fn a_program_that_has_hung_sends_zeros_and_starts_again_from_idle() {
    let mut plant = Plant::new(1);
    let key = plant.add(0, tera::BASIC_MOTOR_STARTER, 20);
    plant.pass(50);
    plant.at(key).set_output(forward()).unwrap();
    plant.pass(50);
    plant.now += ms(160);
    plant.pass(1100);
    assert_eq!(plant.events(key), [Opened, Lost(Loss::Stalled), Opened]);
    assert_eq!(outputs(&plant.relays[0]), [IDLE, FORWARD, ZEROS, IDLE]);
}

#[test]
fn a_caller_that_takes_one_event_a_cycle_hears_of_every_connection() {
    let mut plant = Plant::new(3);
    for relay in 0..3 {
        plant.add(relay, tera::BASIC_OVERLOAD, 10);
    }
    plant.pass(50);
    let mut heard = [0; 3];
    for _ in 0..6 {
        plant.now += ms(10);
        plant.deliver();
        let now = plant.instant();
        let index = (0..10).find_map(|_| match plant.scanner.poll(now) {
            ScanStep::Event { index, .. } => Some(index),
            _ => None,
        });
        heard[index.unwrap()] += 1;
    }
    assert_eq!(heard, [2; 3]);
}

#[test]
fn a_packet_counts_only_from_its_own_device() {
    let mut plant = Plant::new(2);
    let keys = [0, 1].map(|relay| plant.add(relay, tera::BASIC_OVERLOAD, 20));
    plant.pass(50);
    // The first relay's next packet, with the bit that says "tripped".
    let mut packet = plant.relays[0].last_datagram.clone();
    (packet[10], packet[18], packet[20]) = (packet[10] + 1, packet[18] + 1, 1);
    for (sender, expected) in [(1, [false, false]), (0, [true, false])] {
        let (from, now) = (plant.relays[sender].address.ip(), plant.instant());
        plant.scanner.handle_datagram(&packet, from, now);
        assert_eq!(
            keys.map(|key| plant.at(key).input().unwrap().tripped()),
            expected
        );
    }
}

#[test]
fn a_device_that_gives_two_connections_one_id_keeps_only_the_first() {
    let mut plant = Plant::new(2);
    plant.input_id = Some(*b"same");
    let first = plant.add(0, tera::BASIC_OVERLOAD, 20);
    let second = plant.add(0, tera::PKW, 20);
    let elsewhere = plant.add(1, tera::PKW, 20);
    plant.pass(500);
    assert!(matches!(
        plant.events(second)[..],
        [OpenFailed(Error::BadReply(_))]
    ));
    assert_eq!(
        (plant.events(first), plant.events(elsewhere)),
        (vec![], vec![])
    );
}

#[test]
fn pkw_runs_on_each_connection_and_gives_no_other_its_answer() {
    let mut plant = Plant::new(2);
    let keys = [0, 1].map(|relay| plant.add(relay, tera::PKW, 20));
    let [a, b] = &plant.relays[..] else { panic!() };
    a.tera.set(tera::L1_CURRENT, quantity!(1.5 A)).unwrap();
    b.tera.set(tera::L1_CURRENT, quantity!(2.5 A)).unwrap();
    plant.pass(50);
    let [first, second] = keys.map(|key| {
        plant.at(key).run().unwrap();
        let read = Pkw::new(Numbering::Address).read(tera::L1_CURRENT);
        plant.at(key).start_pkw(read).unwrap()
    });
    plant.pass(100);
    let mut result = |key, exchange| plant.at(key).poll_pkw(exchange).unwrap();
    assert_eq!(result(keys[1], &first), Err(Refusal::OtherDevice.into()));
    assert_eq!(result(keys[0], &first).unwrap(), quantity!(1.5 A));
    assert_eq!(result(keys[1], &second).unwrap(), quantity!(2.5 A));
}

#[test]
fn a_full_table_a_wrong_interval_and_a_foreign_key_are_errors() {
    let mut plant = Plant::new(2);
    let ours = plant.add(0, tera::BASIC_OVERLOAD, 20);
    let mut other = MultiScanner::<1>::new(1);
    let address = plant.relays[1].address;
    let mut add = |rpi| other.add(address, tera::BASIC_OVERLOAD, ScanSettings::new(ms(rpi)));
    assert!(matches!(
        add(7),
        Err(AddError::Settings(Error::Rpi { min_ms: 8, .. }))
    ));
    let theirs = add(8).unwrap();
    assert_eq!(add(8).unwrap_err(), AddError::Full);

    assert_eq!(ours.index(), theirs.index());
    assert_eq!(
        plant.scanner.connection(theirs).unwrap_err(),
        Refusal::NotOpen
    );
}

#[test]
fn a_connection_takes_the_memory_that_the_docs_say() {
    let size = size_of::<MultiScanner<2>>() - size_of::<MultiScanner<1>>();
    assert!(size <= 2200, "{size}");
}
