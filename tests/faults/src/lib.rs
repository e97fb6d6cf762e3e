//! The Modbus client on bad lines, on a virtual clock and through the public API alone.
//!
//! The rule under test: the caller gets the right value or an error that names the cause, by the
//! deadline, and the next exchange works. A request that is never repeated is sent at most once.

#![cfg(test)]

#[path = "../../common/mod.rs"]
mod common;
mod rig;

mod abandon;
mod ascii;
mod connections;
mod damaged;
mod delays;
mod encodings;
mod functions;
mod identification;
mod properties;
mod reconnects;
mod remedies;
mod reported;
mod shared;
mod soak;
mod stops;
mod timing;
mod udp;
mod undetectable;
mod writes;

regbus::include_device!(meter);
regbus::include_device!(slow);

/// Unit 1.
fn device() -> regbus::Target<meter::Meter> {
    regbus::Target::new(1)
}

/// So many cases, the same ones in every run.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1979),
        failure_persistence: None,
        ..Default::default()
    }
}
