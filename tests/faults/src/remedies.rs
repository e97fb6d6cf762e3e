//! A refusal that a setting would mend names the setting.

use regbus::Target;

use crate::rig::{message, serial};
use crate::slow::{LEVEL, Slow};
use crate::{device, meter};

#[test]
fn an_exception_names_the_setting() {
    let write = serial().answer(device().write(meter::TRIGGER, 1), &["86 01"]);
    assert!(message(write).ends_with("take 6 out of the spec's `functions`"));
    let write = serial().answer(device().write(meter::TOTAL, 1), &["90 01"]);
    assert!(message(write).ends_with("take 16 out of the spec's `functions`"));
    let read = serial().answer(device().read(meter::TOTAL), &["83 03"]);
    assert!(message(read).contains("`max_read`"));
    // No setting makes a device take a value.
    let write = serial().answer(device().write(meter::TRIGGER, 1), &["86 03"]);
    assert!(message(write).ends_with("(illegal_data_value)"));
}

#[test]
fn a_refusal_of_our_own_names_the_setting() {
    let read = serial().run(Target::<Slow>::new(255).read(LEVEL), []);
    assert!(message(read).contains("`units`"));
    let ping = serial().run(Target::<Slow>::new(1).ping(0), []);
    assert!(message(ping).contains("add 8 to the spec's `functions`"));
}
