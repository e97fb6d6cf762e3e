//! Codings, exponents in another register, and halves that lie apart.

use regbus::sim::Simulator;
use regbus_test_specs::inverter::{ENERGY_SF, Inverter, OUTPUT_POWER, POWER_SF};
use serde_json::json;

use crate::process::{assert_has, command, fails, finish, json, ok, serve};

const CODINGS: &str = "../../../tests/compat/codings";
const INVERTER: &str = "../../../tests/specs/specs/inverter";

#[test]
fn each_coding_is_written_and_read_back_as_it_prints() {
    for (assignment, words) in [
        ("volume=1234.56", "00 12 34 56"),
        ("clock=2026-12-31T23:59:58", "26 12 31 23 59 58"),
        ("air=-5", "00 07 80 05"),
        ("sensors.battery=-5", "00 08 00 85"),
        ("offsets.day=-5", "00 09 FB 00"),
        ("alarm.minute=59", "00 34 00 59"),
        ("heat=2623", "02 6F 00 02"),
        ("battery=12.5V", "00 0C 4A 40"),
        ("total=4295098371", "00 01 00 02 00 03"),
        ("started=2026-12-20T09:04:00", "6B 27 9A 00"),
        ("charge_start=06:45", "00 12 06 2D"),
        ("model=H1-5", "00 48 00 31 00 2D 00 35"),
    ] {
        let ended = ok(&format!(
            "write {CODINGS} {assignment} --sim --verify --trace"
        ));
        assert_has(&ended.stderr, words);
    }
}

#[test]
fn a_half_float_at_its_limit_is_in_range() {
    let ended = ok(&format!("read {CODINGS} float_voltage --sim"));
    assert_eq!(ended.stdout, "float_voltage  14.6015625 V\n");
}

#[test]
fn a_value_is_scaled_by_the_exponent_that_the_device_holds() {
    let device = Simulator::new(Inverter);
    device.set(POWER_SF, -1).unwrap();
    let (_server, link) = serve(&device);
    let inverter = format!("{INVERTER} {link} --timeout 30s");
    ok(&format!("write {inverter} output_power=1234.5W --verify"));
    assert_eq!(device.get(OUTPUT_POWER).unwrap().to_string(), "1234.5 W");
    let read = json(&format!("read {inverter} output_power --json"));
    assert_eq!(
        read,
        json!([{"name": "output_power", "raw": 12345, "value": 1234.5, "unit": "W"}])
    );

    let error = fails(1, &format!("write {inverter} mode=1 output_power=0.05"));
    assert_has(&error, "between two steps");
    assert_has(&error, "not sent: mode, output_power");

    device.set_raw("power_sf", &[0x00, 0x80]).unwrap();
    assert_eq!(
        ok(&format!("read {inverter} output_power")).stdout,
        "output_power  no value\n"
    );
}

#[test]
fn an_exponent_that_changes_during_a_read_is_named_as_the_reason() {
    let (device, mut powers) = (Simulator::new(Inverter), [0, 1, 1].into_iter().cycle());
    device.on_request(move |device, _| {
        device.set(ENERGY_SF, powers.next().unwrap()).unwrap();
        None
    });
    let (_server, link) = serve(&device);
    let line = format!("read {INVERTER} energy --partial {link} --timeout 30s");
    let error = finish(&mut command(&line), 1).stderr;
    assert_has(&error, "energy: its exponent changed during the read");
}

#[cfg(unix)]
#[test]
fn a_heartbeat_outlasts_a_missing_exponent() {
    let device = Simulator::new(Inverter);
    device.set_raw("power_sf", &[0x00, 0x80]).unwrap();
    let (_server, link) = serve(&device);
    let mut heartbeat = crate::process::Running::start(&format!(
        "write {INVERTER} output_power=5 --every 10ms {link} --timeout 30s"
    ));
    assert!(heartbeat.line().ends_with("failed"));
    device.set(POWER_SF, 0).unwrap();
    while !heartbeat.line().ends_with("written") {}
    heartbeat.signal("INT");
    assert_has(&heartbeat.ends_with(0), "exponent");
}

#[test]
fn csv_keeps_a_spreadsheet_from_running_a_device_text() {
    let device = Simulator::new(regbus::devices::tesys_tera::TesysTera);
    device
        .set_by_name("ntp_primary_server_name", "=1+1")
        .unwrap();
    let (_server, link) = serve(&device);
    let csv = ok(&format!(
        "read tesys-tera ntp_primary_server_name --csv {link} --timeout 30s"
    ))
    .stdout;
    assert_has(&csv, "Z,'=1+1,");
}

#[test]
fn list_shows_the_exponent_and_both_halves() {
    assert_has(
        &ok(&format!("list {INVERTER} output_power")).stdout,
        "10^power_sf",
    );
    let listed = json(&format!("list {INVERTER} phase_voltage --json"));
    assert_eq!(listed[1]["scale"], "10^phase_sf[1]");
    assert_has(
        &ok(&format!("list {INVERTER} total")).stdout,
        "0x004E 0x0050",
    );
}
