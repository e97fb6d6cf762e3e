//! A warm-up, a pause and a busy device: a client without the setting fails, and one with it works.

use std::time::Duration;

use regbus::devices::tesys_tera::{self as tera, TesysTera};
use regbus::exchange::Machine;
use regbus::io::blocking::{Bus, Transport};
use regbus::io::serve;
use regbus::sim::Simulator;
use regbus::{Error, Target, Timing, quantity};

use crate::{bus, exception, line};

const ONCE: Timing = Timing::new().with_retries(0);
const DELAY: Duration = Duration::from_millis(400);
const LEVEL: regbus::map::Register<tera::row::VoltageDipLevel> = tera::VOLTAGE_DIP_LEVEL;

fn relay() -> Target<TesysTera> {
    Target::new(1)
}

/// Whether each of two reads in a row succeeds.
fn reads<M>(bus: Bus<impl Transport, M>, target: Target<TesysTera>) -> [bool; 2]
where
    M: Machine<Protocol = regbus::map::Modbus>,
{
    let mut bus = bus.with_timing(ONCE);
    [(); 2].map(|()| bus.run(target.read(LEVEL)).is_ok())
}

#[test]
fn a_pause_on_each_link_in_memory() {
    let line = || line(&Simulator::new(TesysTera).with_pause(DELAY));
    for (target, expected) in [
        (relay(), [true, false]),
        (relay().with_pause(DELAY), [true; 2]),
    ] {
        assert_eq!(reads(Bus::simulated(line()), target), expected);
        assert_eq!(reads(Bus::simulated_ascii(line()), target), expected);
        assert_eq!(reads(Bus::simulated_tcp(line()), target), expected);
        assert_eq!(reads(Bus::simulated_udp(line()), target), expected);
    }
}

#[test]
fn a_warm_up_on_each_new_connection() {
    let line = || line(&Simulator::new(TesysTera).with_connect_delay(DELAY));
    assert_eq!(reads(Bus::simulated_tcp(line()), relay()), [false; 2]);
    assert_eq!(
        reads(
            Bus::simulated_tcp(line()),
            relay().with_connect_delay(DELAY)
        ),
        [true; 2]
    );
    assert_eq!(reads(Bus::simulated(line()), relay()), [true; 2]);
}

#[test]
fn a_device_is_busy_after_a_write() {
    let mut bus = bus(&Simulator::new(TesysTera).with_busy_time(DELAY)).with_timing(Timing::new());
    let value = quantity!(80 tera::units::PercentVn);
    bus.run(relay().read(LEVEL)).unwrap();
    bus.run(relay().write(LEVEL, value)).unwrap();
    assert_eq!(exception(bus.run(relay().read(LEVEL))), 6);
    assert_eq!(
        bus.run(relay().with_busy_pause(DELAY / 2).read(LEVEL))
            .unwrap(),
        value
    );
}

#[test]
fn the_servers_keep_to_the_delays_too() {
    let hour = Duration::from_secs(3600);
    let brief = ONCE.with_timeout(Duration::from_millis(50));
    let cold = Simulator::new(TesysTera).with_connect_delay(hour);
    let server = serve::tcp(line(&cold), "127.0.0.1:0").unwrap();
    let mut bus = Bus::tcp(server.address()).unwrap().with_timing(brief);
    assert!(matches!(
        bus.run(relay().read(LEVEL)),
        Err(Error::Timeout(_))
    ));

    let server = serve::udp(
        line(&Simulator::new(TesysTera).with_pause(hour)),
        "127.0.0.1:0",
    )
    .unwrap();
    let mut bus = Bus::udp(server.address())
        .unwrap()
        .with_timing(ONCE.with_timeout(hour / 60));
    bus.run(relay().read(LEVEL)).unwrap();
    assert!(matches!(
        bus.with_timing(brief).run(relay().read(LEVEL)),
        Err(Error::Timeout(_))
    ));
}
