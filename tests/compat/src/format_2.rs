//! What `format-2/` means: `retry` = `only`, and a connection's `configuration`.

use regbus::map::BitPattern;

regbus::include_device!(second);
use second::Second;

/// Every raw form of that many bytes that may be sent again, as a number.
fn retried(name: &str, size: usize) -> Vec<u32> {
    let row = Second::DESCRIPTOR.find(name).unwrap().descriptor();
    assert!(!row.retry);
    (0..1_u32 << (8 * size))
        .filter(|raw| row.may_retry(&raw.to_le_bytes()[..size]))
        .collect()
}

#[test]
fn only_the_listed_values_are_retried() {
    assert_eq!(retried("run", 2), [0, 3]);
    // 0 Hz is 100 counts above the offset, and -20 Hz is 100 below it.
    assert_eq!(retried("speed", 2), [100, 0xFF9C]);
    assert_eq!(retried("enable", 1), [1]);
    assert_eq!(retried("inputs", 2), [0; 0]);

    let torque = Second::DESCRIPTOR.find("torque").unwrap().descriptor();
    assert!(torque.may_retry(&1.5_f32.to_le_bytes()));
    assert!(!torque.may_retry(&1.25_f32.to_le_bytes()));
}

#[test]
fn field_names_leave_every_other_bit_idle() {
    // Bits 2 and 3 are active low, so the idle word is 0x000C.
    assert_eq!(retried("control", 2), [0x0C, 0x0E]);
    assert_eq!(
        retried("state", 2),
        [0x06, 0x08, 0x0C, 0x108, 0x10C, 0x208, 0x20C, 0x308, 0x30C]
    );
}

#[test]
fn the_coils_of_a_word_follow_it() {
    assert_eq!(retried("control_start", 1), [0]);
    assert_eq!(retried("control_stop", 1), [0, 1]);
    assert_eq!(retried("control_reset", 1), [1]);
}

#[test]
fn a_pattern_needs_all_of_its_bytes() {
    const ZERO: BitPattern = BitPattern {
        mask: 0xFFFF,
        bits: 0,
    };
    const { assert!(ZERO.matches(&[0, 0]) && !ZERO.matches(&[0])) };

    let outputs = Second::DESCRIPTOR.find("outputs").unwrap().descriptor();
    assert!(outputs.retry_only.is_empty() && outputs.may_retry(&[1, 2]));
}

#[test]
fn a_connection_has_its_configuration_instance() {
    let connections = Second::DESCRIPTOR.connections.iter();
    let instances: Vec<Option<u16>> = connections.map(|pair| pair.configuration).collect();
    assert_eq!(instances, [Some(151), None]);
}
