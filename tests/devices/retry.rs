//! A stop may be sent again, and a start or a reset never. The raw values are the manuals'.

use regbus::devices::{
    df51::Df51, dv51::Dv51, fda7000::Fda7000, n700::N700, tesys_tera::TesysTera,
};

use regbus::map::Descriptor;

use crate::Device;

fn may_retry(row: &Descriptor, value: u32) -> bool {
    row.may_retry(&value.to_le_bytes()[..row.encoding.size.into()])
}

#[track_caller]
fn assert_retries(device: Device, names: &[&str], retried: &[u32], sent_once: &[u32]) {
    for name in names {
        let row = device.find(name).expect(name).descriptor();
        for &value in retried {
            assert!(may_retry(row, value), "{name} = {value:#X}");
        }
        for &value in sent_once {
            assert!(!may_retry(row, value), "{name} = {value:#X}");
        }
    }
}

#[test]
fn n700() {
    assert_retries(N700::DESCRIPTOR, &["run_command"], &[0, 3], &[1, 2, 4]);
}

#[test]
fn df51_and_dv51() {
    for device in [Df51::DESCRIPTOR, Dv51::DESCRIPTOR] {
        assert_retries(device, &["run_command"], &[0], &[1]);
        assert_retries(device, &["external_trip"], &[1], &[0]);
        // Either edge can be the one that resets or starts, by C102 and C011 to C016.
        assert_retries(device, &["trip_reset", "digital_input_1"], &[], &[0, 1]);
        assert_retries(device, &["enter"], &[], &[0]);
    }
}

#[test]
fn fda7000() {
    let device = Fda7000::DESCRIPTOR;
    // SVONEN is bit 0 and ALMRST is bit 11, and each is inactive at 1.
    let (off, on): (Vec<_>, Vec<_>) = (0..0x1000).partition(|word| word & 0x0801 == 0x0801);
    assert_retries(device, &["io_command"], &off, &on);
    assert_retries(device, &["jog_stop", "jog_off"], &[0], &[]);
    let starts_and_resets = ["jog_on", "jog_forward", "jog_reverse", "clear_alarm"];
    assert_retries(device, &starts_and_resets, &[], &[0]);
    assert_retries(device, &["key_jog_mode", "auto_jog_mode"], &[0], &[1]);
    let moving = [1.0, -1.0].map(f32::to_bits);
    assert_retries(device, &["speed_command", "torque_command"], &[0], &moving);
    // The position may be absolute, and then 0 is a move.
    assert_retries(device, &["position_command"], &[], &[0, 1]);
}

#[test]
fn tesys_tera() {
    let device = TesysTera::DESCRIPTOR;
    // All bits start, reset, clear or test, but for the mode (2 and 4) and the stop (12).
    let (harmless, acting): (Vec<_>, Vec<_>) = (0..0x10000).partition(|word| word & !0x1014 == 0);
    let words = ["command_word_1", "mirror_command_word"];
    assert_retries(device, &words, &harmless, &acting);
    assert_retries(device, &["command_word_2"], &[0], &[0x0040, 0x4000]);
    let attributes = [
        "control_supervisor_run_forward",
        "control_supervisor_run_reverse",
        "control_supervisor_trip_reset",
    ];
    assert_retries(device, &attributes, &[0], &[1]);
    let assemblies = [
        "basic_overload_output",
        "basic_motor_starter_output",
        "extended_contactor_output",
        "extended_motor_starter_output",
    ];
    assert_retries(device, &assemblies, &[0], &[1, 2, 4]);
}
