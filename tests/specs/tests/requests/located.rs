//! Errors that name the rows and addresses of their request.

use regbus::devices::tesys_tera::{self as tera, TesysTera};
use regbus::exchange::{Instant, Machine, Step};
use regbus::io::blocking::Bus;
use regbus::map::{Span, Table};
use regbus::modbus::Client;
use regbus::sim::{Fault, Line, Simulator};
use regbus::{Target, Timing};
use regbus_test_specs::particular::*;

use crate::rig::{Rig, over_enip, setting};

fn target() -> Target<Particular> {
    Target::new(1)
}

#[test]
fn a_read_names_the_request_that_failed_with_the_rows_that_it_bridges() {
    let read = target().read((PANEL_VOLTAGE, FLOW, OUTSIDE, HOURS));
    let error = Rig::lacking(11).bus.run_located(read).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the device answered with exception 0x02 (illegal_data_address); \
         in the read of flow, back, outside (holding 0x000A to 0x000C)"
    );
    assert_eq!(
        error.rows.unwrap().span(),
        Some(Span::new(Table::Holding, 10, 12))
    );
}

#[test]
fn a_list_of_writes_names_the_request_that_failed() {
    let mut rig = Rig::with_faults(|pdu| (pdu[0] == 16).then_some(Fault::LoseRequest));
    let list = ["single", "either", "multiple", "limit"].map(|name| setting(name, "1"));
    let error = rig.bus.run_located(target().write_all(list)).unwrap_err();
    assert_eq!((error.written, error.in_request), (1, 2));
    assert_eq!(
        error.rows.unwrap().to_string(),
        "either, multiple (holding 0x0021 to 0x0022)"
    );
}

#[test]
fn each_kind_of_request_has_its_own_rows() {
    let mut bus = Rig::with_faults(|_| Some(Fault::Exception(4))).bus;
    let rows = [
        bus.run_located(target().with_address_offset(-1).read(HOURS))
            .unwrap_err()
            .rows,
        bus.run_located(target().write(LIMIT, 1)).unwrap_err().rows,
        bus.run_located(target().execute(RESET_ENERGY))
            .unwrap_err()
            .rows,
    ];
    assert_eq!(
        rows.map(|rows| rows.unwrap().to_string()),
        [
            "hours (holding 0x0042, sent with offset -1)",
            "limit (holding 0x0042)",
            "reset_energy (function 0x42)"
        ]
    );
    let invalid = bus.run_located(target().write(ENERGY, 70_001)).unwrap_err();
    assert!(invalid.rows.is_none());
}

#[test]
fn a_cip_request_is_named_by_its_path() {
    let relay = Simulator::new(TesysTera);
    relay.on_request(|_, request| {
        request
            .reads(tera::STALLED_ROTOR_DELAY)
            .then_some(Fault::Exception(0x14))
    });
    let read =
        Target::<TesysTera>::new(1).read((tera::STALLED_ROTOR_PICKUP, tera::STALLED_ROTOR_DELAY));
    let (_server, mut bus) = over_enip(&relay);
    let rows = bus.run_located(read).unwrap_err().rows.unwrap();
    let path = tera::STALLED_ROTOR_DELAY.descriptor().cip.unwrap();
    assert_eq!(
        rows.to_string(),
        format!("stalled_rotor_delay (CIP {path})")
    );
}

#[test]
fn a_long_list_of_rows_is_cut_short() {
    let read = Target::<TesysTera>::new(1).read(tera::USER_MAP_ADDRESS.first::<13>());
    let error = Bus::simulated(Line::new())
        .run_located(read)
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("user_map_address[9] and 3 more (holding"),
        "{error}"
    );
}

#[test]
fn a_machine_locates_the_error_of_an_exchange() {
    let mut client = Client::rtu(9600);
    client.set_timing(Timing::new().with_retries(0));
    let (mut exchange, mut now) = (client.start(target().read(BACK)), Instant::from_micros(0));
    let error = loop {
        match client.poll(&mut exchange, now) {
            Step::Receive { until } => now = until,
            Step::Done(result) => break result.unwrap_err(),
            _ => client.handle_sent(now),
        }
    };
    assert_eq!(
        client.locate(&mut exchange, error).to_string(),
        "timeout: nothing came; in the read of back (holding 0x000B)"
    );
}
