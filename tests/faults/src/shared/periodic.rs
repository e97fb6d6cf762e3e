//! Periodic reads, and the age of their values.

use std::{sync::Arc, time::Duration};

use regbus::io::asynch::Bus;
use regbus::schedule::{Latest, Queue};
use regbus::{Error, Target, exchange::Unsent, modbus::Client};

use super::plant::{Plant, gateway, line, pass};
use crate::meter::{self, Meter};
use crate::{device, rig::Wire};

const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

#[tokio::test(start_paused = true)]
async fn each_has_its_own_interval_until_it_is_dropped() {
    let (plant, bus) = line();
    let both = (meter::FIRST, meter::LEVEL);
    let fast = bus.read_every(ms(200), device(), meter::SECOND).unwrap();
    let slow = bus
        .read_every(ms(1000), Target::<Meter>::new(2), both)
        .unwrap();
    assert_eq!(fast.get(), None);
    pass(9_950).await;
    let count = |unit| plant.units().iter().filter(|it| **it == unit).count();
    assert_eq!((count(1), count(2)), (50, 2 * 10));
    assert_eq!(fast.get().unwrap().fresh(), Some(0x20));
    assert_eq!(slow.get().unwrap().fresh(), Some((0x10, 7)));

    let kept = slow.clone();
    drop((fast, slow));
    pass(1000).await;
    assert_eq!((count(1), count(2)), (50, 2 * 11));
    drop(kept);
}

#[tokio::test(start_paused = true)]
async fn the_age_counts_from_the_request_not_from_the_reply_or_the_queue() {
    let (plant, bus) = gateway();
    plant.answer(|_, _| Some(300));
    let _ahead = bus.read_every(ms(5000), device(), meter::SECOND).unwrap();
    let value = bus.read_every(ms(5000), device(), meter::FIRST).unwrap();
    pass(1000).await;
    assert_eq!(plant.times(), [0, 300]);
    assert_eq!(value.get().unwrap().age, ms(700));
}

#[tokio::test(start_paused = true)]
async fn a_dead_units_value_is_stale_until_it_has_been_read_again() {
    let (plant, bus) = line();
    let value = bus.read_every(ms(200), device(), meter::FIRST).unwrap();
    pass(100).await;
    plant.kill(1);
    pass(350).await;
    assert!(value.get().unwrap().is_stale && value.take_error().is_none());

    // The microseconds of an `Instant` wrap in this time.
    pass((1 << 32) / 1000 - 350).await;
    let sample = value.get().unwrap();
    assert!(sample.value == 0x10 && sample.is_stale && sample.age.as_secs() > 4290);
    assert_eq!(
        value.take_error(),
        Some(Error::Unsent(Unsent::BackedOff(1)))
    );

    plant.kill(0);
    pass(12_000).await;
    assert!(value.get().unwrap().fresh().is_some() && value.take_error().is_none());
}

#[tokio::test(start_paused = true)]
async fn a_young_value_is_stale_after_a_failure_or_the_end_of_the_bus() {
    let (plant, bus) = line();
    let value = bus.read_every(ms(1000), device(), meter::FIRST).unwrap();
    pass(100).await;
    plant.link().fault = Some("unplugged");
    pass(1000).await;
    assert!(value.get().unwrap().is_stale);
    assert_eq!(value.take_error(), Some(Error::Transport("unplugged")));
    pass(1000).await;
    assert!(!value.get().unwrap().is_stale);
    bus.close();
    pass(1).await;
    assert!(value.get().unwrap().is_stale);
    assert_eq!(value.take_error(), Some(Error::Unsent(Unsent::Closed)));
}

#[tokio::test(start_paused = true)]
async fn one_that_asks_too_much_starves_no_call() {
    let (plant, mut bus) = line();
    let _greedy = bus.read_every(ms(0), device(), meter::FIRST).unwrap();
    pass(1000).await;
    bus.run(device().read(meter::SECOND)).await.unwrap();
    assert!(plant.millis() < 1100);
}

#[tokio::test(start_paused = true)]
async fn one_too_many_is_an_error() {
    let queue = Arc::new(Queue::<_, _, 2, 1>::new());
    let (bus, _runner) = Bus::new(Plant::new(Wire::Rtu), Client::rtu(9600)).share_through(queue);
    let read = || bus.read_every(ms(100), device(), meter::FIRST);
    let first = read().unwrap();
    assert_eq!(read().unwrap_err(), Unsent::QueueFull);
    drop(first);
    read().unwrap();
}

#[tokio::test(start_paused = true)]
async fn one_from_an_urgent_handle_is_ordinary() {
    let (plant, bus) = line();
    plant.kill(1);
    let urgent = bus.urgent();
    let latest = Latest::new(|| Duration::ZERO);
    let value = urgent.read_every(ms(200), device(), meter::FIRST).unwrap();
    let reads = urgent.read_every_into(ms(200), device(), meter::FIRST, &latest);
    tokio::time::timeout(ms(10_000), reads).await.unwrap_err();
    let backed_off = Some(Error::Unsent(Unsent::BackedOff(1)));
    assert_eq!([value.take_error(), latest.take_error()], [backed_off; 2]);
}
