//! Committed code with codings, exponents and halves still compiles, and means what its spec means.

use regbus::sim::Simulator;
use regbus::{io::blocking::Bus, quantity, sim::Line};

include!("../committed-codings.rs");
include!("../committed-scaled.rs");

mod fresh {
    regbus::include_device!(scaled);
}

#[test]
fn it_describes_the_same_devices() {
    for (committed, fresh) in [
        (
            codings::Codings::DESCRIPTOR,
            crate::codings::Codings::DESCRIPTOR,
        ),
        (
            scaled::Scaled::DESCRIPTOR,
            fresh::scaled::Scaled::DESCRIPTOR,
        ),
    ] {
        assert_eq!(
            crate::format::device(committed),
            crate::format::device(fresh)
        );
    }
}

#[test]
fn its_values_are_read_and_written() {
    let sensors = codings::Sensors::new().with_battery(-5).unwrap();
    assert_eq!((sensors.bits(), sensors.battery()), (0x85, -5));

    let device = Simulator::new(scaled::Scaled);
    device.set(scaled::POWER_SF, -1).unwrap();
    let mut bus = Bus::simulated(Line::new().with(1, &device));
    let mut inverter = bus.device::<scaled::Scaled>(1);
    inverter.write(scaled::POWER, quantity!(1234.5 W)).unwrap();
    assert_eq!(
        device.answer(&[3, 0, 0, 0, 1]),
        Some(vec![3, 2, 0x30, 0x39])
    );
    assert_eq!(
        inverter.read(scaled::OUTPUT).unwrap().power.unwrap(),
        quantity!(1234.5 W)
    );
}
