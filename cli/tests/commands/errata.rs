//! What the command line says where a built-in device's manual holds a trap.

use regbus::devices::dv51::Dv51;
use regbus::devices::tesys_tera::TesysTera;
use regbus::sim::Simulator;

use crate::process::{assert_has, json, ok, serve};

#[test]
fn a_raw_word_with_active_low_bits_says_what_it_turns_on() {
    let stderr = ok("write fda7000 io_command=0 --sim").stderr;
    assert_has(&stderr, "io_command=0 makes these active: servo_on, ");
}

#[test]
fn a_word_says_which_of_its_default_flags_it_drops() {
    assert_has(
        &ok("write fda7000 io_command=stop --sim").stderr,
        "active by default: ccw_allowed, cw_allowed, emergency_stop_released\n",
    );
    assert_has(
        &ok("write tesys-tera stalled_rotor_reset_mode=communication --sim").stderr,
        "active by default: reset_key, digital_input\n",
    );
}

#[test]
fn a_caution_in_the_spec_is_shown_on_a_write() {
    for (assignment, caution) in [
        ("temperature_protection_pt100_pickup=300", "25 to 180 in °C"),
        ("temperature_protection_pt100_alarm_level=30", "77 to 356"),
        ("mode_selection_source=communication", "also selects a mode"),
    ] {
        let stderr = ok(&format!("write tesys-tera {assignment} --sim")).stderr;
        assert_has(&stderr, caution);
    }
}

#[test]
fn every_reset_mode_says_that_the_factory_leaves_the_network_out() {
    let rows = TesysTera::DESCRIPTOR.registers.iter();
    let modes = Vec::from_iter(rows.filter(|row| row.name.ends_with("_reset_mode")));
    assert_eq!(modes.len(), 29);
    for row in modes {
        assert!(matches!(row.default, Some([3 | 8, 0])), "{}", row.name);
        assert_has(row.note, "the network cannot reset");
    }
}

#[test]
fn a_register_is_not_listed_as_printed_if_its_bits_or_codes_are_corrected() {
    for name in ["tesys-tera command_word_1", "dv51 C001", "df51 b031"] {
        let rows = json(&format!("list {name} --json"));
        assert_eq!(rows[0]["confidence"], "corrected", "{name}");
    }
}

#[test]
fn the_details_carry_the_doubts() {
    for (name, doubt) in [
        ("dv51 drive_status", "7 = ready (unsure)"),
        ("dv51 trip_log_current", "3.0 A"),
        ("dv51 A076", "take 3 for the calculator"),
        ("fda7000 io_command", "0 = servo_on (active low)"),
        ("tesys-tera last_start_log_interval", "160 ms for class 40"),
    ] {
        assert_has(&ok(&format!("list {name}")).stdout, doubt);
    }
}

#[test]
fn a_device_on_ethernet_is_simulated_with_tcp_frames() {
    let stderr = ok("write tesys-tera command_word_1=stop --sim --trace").stderr;
    let request = stderr.lines().next().unwrap();
    // After the transaction id: protocol 0, 6 bytes, unit 255, the PDU, and no CRC.
    assert_eq!(&request[8..], "00 00 00 06 FF 06 02 C0 10 00");
}

#[test]
fn the_check_of_the_address_offset_can_be_rehearsed() {
    for own in [0, -1] {
        let (_server, link) = serve(&Simulator::new(Dv51).with_address_offset(own));
        for tried in [0, -1] {
            let line = format!("read dv51 drive_status {link} --address-offset={tried}");
            let output = crate::process::command(&line).output().unwrap();
            let is_stopped = output.stdout == b"drive_status  stopped\n";
            assert_eq!(is_stopped, tried == own, "{line}");
        }
    }
}

#[test]
fn each_octet_of_an_address_has_its_own_default() {
    for (name, octets) in [
        ("client_ip_address", [192, 168, 1, 100]),
        ("subnet_mask", [255, 255, 0, 0]),
    ] {
        let read = json(&format!("read tesys-tera {name} --sim --json"));
        assert_eq!(read[0]["value"], serde_json::json!(octets));
        let listed = json(&format!("list tesys-tera {name}[3] --json"));
        assert_eq!(listed[0]["default"], octets[3]);
    }
    assert_has(
        &ok("list tesys-tera client_ip_address").stdout,
        "  192 168 1 100\n",
    );
}
