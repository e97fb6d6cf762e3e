//! A bus that several callers share. But for `hosts`, the tests run on a virtual clock.

mod backoff;
mod events;
#[path = "../../../../benches/link/src/shared_bus.rs"]
mod figures;
mod firmware;
mod hosts;
mod overtaking;
mod periodic;
mod plant;
mod queue;
mod soak;
mod urgent;

use std::time::Duration;

#[test]
fn a_stop_waits_at_most_600_ms_beside_a_dead_unit() {
    let wait = figures::urgent_wait(Duration::from_millis(1_990));
    // It cannot be less than the timeout of the attempt in flight.
    assert!((500..600).contains(&wait.as_millis()), "{wait:?}");
}

#[test]
fn a_healthy_unit_gets_nine_in_ten_of_its_polls_beside_a_dead_one() {
    let share = figures::healthy_poll_share();
    assert!((0.9..1.0).contains(&share), "{share}");
}
