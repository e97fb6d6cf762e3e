//! Class 1 I/O, on a virtual clock.

use std::time::Duration;

use regbus::{
    Error,
    devices::tesys_tera::{self as tera, BasicMotorStarterOutput, TesysTera},
    enip::{Assemblies, Event, ScanSettings, Scanner},
    exchange::Loss,
    map::{Refusal, Setting},
};

use crate::{
    common::hex,
    peer::{Kind, OUTPUT_ID},
    rig::{Rig, SETTINGS, packet},
};

const IDLE: [u8; 5] = [0, 0, 0, 0, 0];
const STOP: [u8; 5] = [1, 0, 0, 0, 0];
const RUN: [u8; 5] = [1, 0, 0, 0, 1];

fn forward() -> BasicMotorStarterOutput {
    BasicMotorStarterOutput::default().with_run_forward(true)
}

fn running() -> Rig<impl Assemblies<Output = BasicMotorStarterOutput>> {
    let mut rig = Rig::new(tera::BASIC_MOTOR_STARTER);
    rig.scanner.set_output(forward()).unwrap();
    assert_eq!(rig.cycle(&[0]), RUN);
    rig.sent.clear();
    rig
}

/// From the multiplier on.
fn forward_open(connection: impl Assemblies, settings: ScanSettings) -> Vec<u8> {
    let mut rig = Rig::closed(connection, settings);
    rig.open();
    rig.bus.transport_mut().last()[64..].to_vec()
}

#[test]
fn all_connections_are_those_of_the_manual() {
    macro_rules! table {
        ($($name:ident $output:literal $output_size:literal $input:literal $input_size:literal,)*) => {
            assert_eq!([$($output),*].len(), TesysTera::DESCRIPTOR.connections.len());
            $(
                // Times 16; twice 10 ms and the size, scheduled, point to point; class 1, cyclic.
                let expected = hex(&format!(
                    "02000000 10270000 {:02x}48 10270000 {:02x}48 01 03 2004 2c{:02x} 2c{:02x}",
                    $output_size + 6, $input_size + 2, $output, $input,
                ));
                assert_eq!(forward_open(tera::$name, SETTINGS), expected);
                let entry = TesysTera::DESCRIPTOR.find_connection(stringify!($name));
                assert_eq!(forward_open(entry.unwrap(), SETTINGS), expected);
            )*
        };
    }
    table! {
        TERA_PROFILE 107 4 117 40,
        BASIC_OVERLOAD 2 1 50 1,
        EXTENDED_OVERLOAD 2 1 51 1,
        BASIC_MOTOR_STARTER 3 1 52 1,
        EXTENDED_CONTACTOR 4 1 53 1,
        EXTENDED_MOTOR_STARTER_1 4 1 54 1,
        EXTENDED_MOTOR_STARTER_2 5 1 54 1,
        CONTROL_AND_MONITORING 100 6 110 8,
        PKW 101 8 111 8,
        PKW_AND_EXTENDED_MOTOR_STARTER 102 10 112 10,
        PKW_AND_MANAGEMENT 103 14 113 16,
        FAST_ACCESS 105 6 115 12,
        EIOS 106 10 116 128,
    }
}

#[test]
fn the_configuration_instance_and_both_ports_can_be_chosen() {
    let settings = SETTINGS.with_configuration(0x197).with_port(0xC001);
    let mut rig = Rig::closed(tera::BASIC_OVERLOAD, settings);
    rig.bus.transport_mut().device.port = Some(0xC002);
    rig.open();
    let frame = rig.bus.transport_mut().last();
    assert_eq!(frame[30], 3);
    let tail = "05 2004 25009701 2c02 2c32  0180 1000 0002 c001 00000000 0000000000000000";
    assert_eq!(frame[81..], hex(tail));
    rig.pass(0);
    assert_eq!(rig.port, 0xC002);
}

#[test]
fn the_interval_must_be_one_that_the_device_takes() {
    let new = |rpi| Scanner::new(tera::PKW, ScanSettings::new(rpi), 1).map(drop);
    for micros in [0, 7_999, 3_200_001, (1 << 32) + 10_000] {
        let error = new(Duration::from_micros(micros)).unwrap_err();
        assert_eq!(
            error.to_string(),
            "the packet interval must be from 8 to 3200 ms"
        );
    }
    new(Duration::from_millis(8)).unwrap();
    new(Duration::from_millis(3200)).unwrap();
}

#[test]
fn the_timeout_is_rounded_to_a_multiplier() {
    for (millis, multiplier) in [(0, 0), (40, 0), (41, 1), (5120, 7), (u64::MAX, 7)] {
        let settings = SETTINGS.with_timeout(Duration::from_millis(millis));
        assert_eq!(forward_open(tera::PKW, settings)[0], multiplier);
    }
}

#[test]
fn packets_start_at_zero_and_idle_and_keep_the_interval() {
    let mut rig = Rig::new(tera::BASIC_MOTOR_STARTER);
    rig.pass(45);
    let expected: Vec<_> = (1..=5)
        .map(|n| packet(OUTPUT_ID, n, n as u16, &IDLE))
        .collect();
    assert_eq!((rig.sent, rig.port), (expected, 2222));
}

#[test]
fn the_interval_is_the_one_that_the_device_answers_with() {
    let mut rig = Rig::closed(tera::BASIC_MOTOR_STARTER, SETTINGS);
    rig.bus.transport_mut().fault(Kind::Open, |mut reply| {
        reply[60..64].copy_from_slice(&50_000_u32.to_le_bytes());
        vec![(1, reply)]
    });
    rig.open();
    rig.pass(120);
    assert_eq!(rig.sent.len(), 3);
}

#[test]
fn a_run_command_waits_for_the_first_input() {
    let mut rig = Rig::new(tera::BASIC_MOTOR_STARTER);
    rig.scanner.set_output(forward()).unwrap();
    rig.pass(15);
    assert_eq!(
        (rig.outputs(), rig.scanner.input()),
        (vec![IDLE.to_vec(); 2], None)
    );
    assert_eq!(rig.cycle(&[0b100]), RUN);
    assert!(rig.scanner.input().unwrap().running_forward());
}

#[test]
fn going_idle_first_sends_zeros_at_once() {
    let mut rig = running();
    rig.scanner.idle();
    rig.pass(0);
    assert_eq!(rig.outputs(), [STOP]);
    rig.pass(25);
    assert_eq!(rig.outputs(), [IDLE; 2]);
    rig.scanner.run().unwrap();
    assert_eq!(rig.cycle(&[0]), STOP);
}

#[test]
fn old_and_repeated_packets_are_dropped() {
    let mut rig = Rig::new(tera::BASIC_MOTOR_STARTER);
    for (sequence, count, is_tripped, is_valid, shows_trip) in [
        (u32::MAX, 7, false, true, false),
        (u32::MAX, 8, true, false, false),
        (u32::MAX - 1, 6, true, false, false),
        // The next packet, but no new data.
        (0, 7, true, true, false),
        (5, 8, true, true, true),
        (4, 9, false, false, true),
    ] {
        rig.inputs = 0;
        rig.receive(sequence, count, &[is_tripped.into()]);
        rig.pass(1);
        assert_eq!(rig.inputs, usize::from(is_valid), "{sequence}");
        assert_eq!(
            rig.scanner.input().unwrap().tripped(),
            shows_trip,
            "{sequence}"
        );
    }
}

#[test]
fn the_watchdog_ends_the_connection_and_names_what_came() {
    type Datagram = fn([u8; 4], u32) -> Vec<u8>;
    const OTHER: &str = "the watchdog ran out: a frame belonged to another request or connection";
    let cases: [(Datagram, &str); 4] = [
        (|id, _| packet(id, 1, 1, &[0]), OTHER),
        (|_, n| packet([9; 4], n, 2, &[0]), OTHER),
        (
            |id, n| packet(id, n, 2, &[0; 5]),
            "the device sent 5 bytes for an input of 1",
        ),
        (
            |_, _| vec![2, 0],
            "the watchdog ran out: bytes came that were no frame",
        ),
    ];
    for (datagram, expected) in cases {
        let mut rig = running();
        for sequence in 2..17 {
            assert_eq!(rig.loss, None);
            let datagram = datagram(rig.id(), sequence);
            rig.scanner.handle_received(&datagram, rig.now);
            rig.pass(10);
        }
        assert_eq!(rig.loss.unwrap().to_string(), expected);
        assert_eq!(rig.outputs().last().unwrap(), &STOP);
        assert!(rig.scanner.input().is_none());
        assert_eq!(rig.scanner.poll(rig.now), Event::Closed);
    }
}

#[test]
fn the_first_packet_may_take_ten_seconds() {
    let mut rig = Rig::new(tera::BASIC_MOTOR_STARTER);
    rig.pass(9_999);
    assert_eq!(rig.loss, None);
    rig.pass(1);
    assert_eq!(
        rig.loss.unwrap().to_string(),
        "the watchdog ran out: nothing came"
    );
}

#[test]
fn a_program_that_stalled_does_not_restart_the_motor() {
    let mut rig = running();
    rig.now = rig.now + Duration::from_millis(160);
    rig.cycle(&[0b100]);
    assert_eq!(
        (rig.loss, rig.outputs()),
        (Some(Loss::Stalled), vec![STOP.to_vec()])
    );
    assert_eq!(
        rig.scanner.set_output(forward()),
        Err(Refusal::NotOpen.into())
    );

    let old = rig.id();
    rig.bus.transport_mut().kinds();
    rig.open();
    assert_eq!(rig.bus.transport_mut().kinds(), [Kind::Close, Kind::Open]);
    rig.scanner
        .handle_received(&packet(old, 99, 99, &[0]), rig.now);
    assert!(rig.scanner.input().is_none());
    assert_eq!(rig.cycle(&[0]), IDLE);
}

#[test]
fn a_short_stall_costs_only_its_packets() {
    let mut rig = running();
    rig.now = rig.now + Duration::from_millis(140);
    rig.cycle(&[0]);
    assert_eq!((rig.loss, rig.outputs()), (None, vec![RUN.to_vec(); 2]));
}

#[test]
fn a_refused_connection_is_named() {
    let mut rig = Rig::closed(tera::PKW, SETTINGS);
    rig.bus.transport_mut().device.input_id = Some([1; 4]);
    let Err(Error::Status(status)) = rig.bus.run(rig.scanner.open()) else {
        panic!("not refused");
    };
    assert_eq!(status.extended_name(), Some("ownership_conflict"));
    assert_eq!(rig.scanner.poll(rig.now), Event::Closed);
}

#[test]
fn an_open_without_a_good_reply_is_closed_before_the_next() {
    let mut rig = Rig::closed(tera::PKW, SETTINGS);
    rig.bus.transport_mut().lose(Kind::Open, 1);
    rig.bus.transport_mut().fault(Kind::Open, |mut reply| {
        reply[60..68].fill(0);
        vec![(1, reply)]
    });
    assert!(matches!(
        rig.bus.run(rig.scanner.open()),
        Err(Error::Timeout(_))
    ));
    assert!(matches!(
        rig.bus.run(rig.scanner.open()),
        Err(Error::BadReply(_))
    ));
    rig.open();
    use Kind::{Close, Open, Register};
    assert_eq!(
        rig.bus.transport_mut().kinds(),
        [Register, Open, Register, Close, Open, Close, Open]
    );
}

#[test]
fn closing_names_the_connection_that_was_opened() {
    let mut rig = running();
    let triad = rig.bus.transport_mut().last()[56..64].to_vec();
    rig.bus.run(rig.scanner.close()).unwrap();
    let expected = [
        hex("4e02 2006 2401 0a05"),
        triad,
        hex("0300 2004 2c03 2c34"),
    ];
    assert_eq!(rig.bus.transport_mut().last()[40..], expected.concat());
    assert_eq!(rig.scanner.poll(rig.now), Event::Closed);

    rig.open();
    rig.bus.transport_mut().device.input_id = None;
    rig.bus.run(rig.scanner.close()).unwrap();
}

#[test]
fn a_close_that_was_refused_is_sent_again() {
    let mut rig = running();
    rig.bus.transport_mut().kinds();
    rig.bus.transport_mut().replace(Kind::Close, "ce000200");
    let refused = rig.bus.run(rig.scanner.close());
    assert!(matches!(refused, Err(Error::Status(_))));
    assert_eq!(rig.scanner.poll(rig.now), Event::Closed);
    rig.bus.run(rig.scanner.close()).unwrap();
    assert_eq!(rig.bus.transport_mut().kinds(), [Kind::Close; 2]);
}

/// A packet would be due at every poll, and the driver would do nothing but send.
#[test]
fn an_interval_of_some_microseconds_is_a_bad_reply() {
    let mut rig = Rig::closed(tera::PKW, SETTINGS);
    rig.bus.transport_mut().fault(Kind::Open, |mut reply| {
        reply[60..64].copy_from_slice(&10_u32.to_le_bytes());
        vec![(1, reply)]
    });
    let opened = rig.bus.run(rig.scanner.open());
    assert!(matches!(opened, Err(Error::BadReply(_))), "{opened:?}");
}

#[test]
fn a_struct_is_read_from_its_assembly() {
    let mut rig = Rig::new(tera::TERA_PROFILE);
    rig.cycle(&[hex("39300000 07000000"), vec![0; 32]].concat());
    let input = rig.scanner.input().unwrap();
    assert_eq!(
        format!("{} {}", input.l1_current, input.l2_current),
        "12.345 A 0.007 A"
    );
}

#[test]
fn a_connection_can_be_chosen_at_run_time() {
    let device = TesysTera::DESCRIPTOR;
    let connection = device.find_connection("basic_motor_starter").unwrap();
    let mut rig = Rig::new(connection);
    let other = Setting::from_raw(device.find("extended_contactor_output").unwrap(), &[1]);
    assert_eq!(
        rig.scanner.set_output(other.unwrap()),
        Err(Refusal::OtherAssembly.into())
    );
    let run = Setting::from_raw(connection.output(), &[1]);
    rig.scanner.set_output(run.unwrap()).unwrap();
    assert_eq!(rig.cycle(&[0b100]), RUN);
    assert_eq!(rig.scanner.input().unwrap().raw().unwrap(), [0b100]);
}
