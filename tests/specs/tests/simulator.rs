//! The simulator, on what a spec can say and no shipped device does.

#[path = "../../common/mod.rs"]
mod common;

use common::hex;
use regbus::sim::Simulator;
use regbus_test_specs::simulated::{self, Simulated};

#[track_caller]
fn answers(device: &Simulator<Simulated>, request: &str, reply: &str) {
    assert_eq!(device.answer(&hex(request)), Some(hex(reply)));
}

#[test]
fn without_a_default_a_register_holds_the_valid_value_nearest_zero() {
    let device = Simulator::new(Simulated);
    for (name, value) in [
        ("above_zero", "2.5"),
        ("below_zero", "-7"),
        ("stepped", "2"),
        ("shifted", "0.0"),
        ("marked", "1"),
        ("fractions", "[0.5, 0.5]"),
        ("contacts", "{}"),
        ("door_open_inverted", "false"),
    ] {
        assert_eq!(device.get_by_name(name).unwrap().value().to_string(), value);
    }
}

#[test]
fn aliases_of_opposite_polarity_hold_the_same_value() {
    let device = Simulator::new(Simulated);
    answers(&device, "03 001E 0001", "03 02 0008");
    answers(&device, "01 0000 0002", "01 01 02");
    answers(&device, "05 0001 0000", "05 0001 0000");
    answers(&device, "03 001E 0001", "03 02 0000");
    answers(&device, "01 0000 0002", "01 01 01");
    assert!(device.get(simulated::CONTACTS).door_open());
}

#[test]
fn the_halves_of_a_value_are_checked_together_through_a_user_map() {
    let device = Simulator::new(Simulated);
    answers(&device, "06 000B 0005", "06 000B 0005");
    answers(&device, "10 0014 0002 04 000A 000B", "10 0014 0002");
    answers(&device, "06 0016 0002", "86 03");
    answers(&device, "10 0016 0002 04 0002 0000", "10 0016 0002");
    assert_eq!(device.get(simulated::WIDE), 131_072);
}

#[test]
fn a_user_map_writes_a_write_only_register_and_does_not_show_it() {
    let device = Simulator::new(Simulated);
    answers(&device, "06 0014 000C", "06 0014 000C");
    answers(&device, "06 0016 1234", "06 0016 1234");
    answers(&device, "03 0016 0001", "03 02 0000");
    assert_eq!(device.get(simulated::SECRET), 0x1234);
}

#[test]
fn the_high_byte_of_a_u8_and_the_marker_are_out_of_range() {
    let device = Simulator::new(Simulated);
    answers(&device, "06 0005 00FF", "06 0005 00FF");
    answers(&device, "06 0005 0100", "86 03");
    answers(&device, "06 0004 0000", "86 03");
}

#[test]
fn input_registers_and_a_command_on_a_coil() {
    let device = Simulator::new(Simulated);
    device.set(simulated::LEVEL, -2).unwrap();
    answers(&device, "04 0000 0002", "04 04 FFFF FFFE");
    answers(&device, "05 0002 FF00", "05 0002 FF00");
    answers(&device, "05 0002 0000", "85 03");
}

#[test]
fn a_row_that_is_only_named_like_a_bit_of_its_word_starts_no_run_of_bits() {
    let device = Simulator::new(Simulated);
    answers(&device, "06 001E 00FF", "06 001E 00FF");
    answers(&device, "02 0000 0008", "02 01 01");
}
