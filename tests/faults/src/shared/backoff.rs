//! A unit that stops answering, and comes back.

use std::time::Duration;

use regbus::io::asynch::Bus;
use regbus::schedule::{Backoff, Event};
use regbus::{Error, exchange::Unsent, modbus::Client};

use super::plant::{Plant, READ, START, STOP, call, gateway, line, pass, read, start, stop};
use crate::rig::{Wire, soon};
use crate::{device, meter};

#[tokio::test(start_paused = true)]
async fn calls_fail_at_once_except_urgent_ones() {
    let (plant, mut bus) = line();
    plant.kill(2);
    let (first, queued) = (call(&bus, read(2)), call(&bus, start(2)));
    assert!(matches!(first.await.unwrap(), Err(Error::Timeout(_))));
    assert_eq!(
        queued.await.unwrap(),
        Err(Error::Unsent(Unsent::BackedOff(2)))
    );
    assert_eq!(bus.try_next_event(), Some(Event::Down(2)));
    assert!(bus.is_down(2) && !bus.is_down(1));

    let before = plant.millis();
    assert_eq!(
        bus.run(start(2)).await.unwrap_err().to_string(),
        "unit 2 has stopped answering, so the request was not sent"
    );
    assert_eq!(plant.millis(), before);

    plant.kill(0);
    assert_eq!(bus.urgent().run(stop(2)).await, Ok(()));
    assert_eq!(bus.try_next_event(), Some(Event::Up(2)));
    assert_eq!(bus.run(start(2)).await, Ok(()));
    assert_eq!(
        plant.requests(),
        [READ, READ, READ, STOP, START].map(|pdu| (2, pdu.into()))
    );
}

#[tokio::test(start_paused = true)]
async fn one_lost_reply_to_a_start_backs_nothing_off() {
    let (plant, mut bus) = line();
    plant.answer(|_, pdu| (pdu != START).then_some(10));
    for _ in 0..4 {
        assert!(matches!(
            bus.run(start(1)).await,
            Err(Error::OutcomeUnknown(_))
        ));
        bus.run(read(1)).await.unwrap();
    }
    assert_eq!(bus.try_next_event(), None);
}

#[tokio::test(start_paused = true)]
async fn a_timeout_is_not_taken_for_a_busy_reply() {
    let (plant, mut bus) = line();
    plant.kill(1);
    let pause = Duration::from_millis(50);
    let paused = device().with_pause(pause).with_busy_pause(pause);
    bus.run(paused.read(meter::FIRST)).await.unwrap_err();
    assert!(bus.is_down(1));
}

#[tokio::test(start_paused = true)]
async fn probes_need_no_call_and_come_ever_more_seldom() {
    let plant = Plant::new(Wire::Tcp);
    let (mut bus, runner) = Bus::new(plant.clone(), Client::tcp()).share();
    let backoff = Backoff::new().with_waits(Duration::from_secs(3), Duration::from_secs(20));
    tokio::spawn(runner.with_backoff(backoff).run(tokio::time::sleep));
    plant.kill(2);
    bus.run(read(2)).await.unwrap_err();
    assert_eq!(bus.next_event().await, Some(Event::Down(2)));
    pass(50_000).await;
    plant.kill(0);
    assert_eq!(bus.next_event().await, Some(Event::Up(2)));

    // Each wait begins when an attempt has timed out, 500 ms after it began.
    let times = plant.times();
    let waits = Vec::from_iter(times[2..].windows(2).map(|pair| pair[1] - pair[0] - 500));
    assert_eq!(waits, [3_000, 6_000, 12_000, 20_000, 20_000]);
    assert!(plant.requests().iter().all(|(_, pdu)| *pdu == READ));
}

#[tokio::test(start_paused = true)]
async fn a_read_that_the_device_ignores_does_not_keep_it_down() {
    for has_answered in [true, false] {
        let (plant, mut bus) = line();
        plant.answer(|_, pdu| (pdu == READ).then_some(10));
        if has_answered {
            bus.run(read(1)).await.unwrap();
        }
        bus.run(device().read(meter::FIRST)).await.unwrap_err();
        if !has_answered {
            bus.run(read(1)).await.unwrap_err();
        }
        pass(1500).await;
        assert_eq!(bus.try_next_event(), Some(Event::Down(1)));
        assert_eq!(bus.try_next_event(), Some(Event::Up(1)));
    }
}

#[tokio::test(start_paused = true)]
async fn a_write_is_never_repeated_as_a_probe_but_a_call_gets_through_in_its_place() {
    let (plant, mut bus) = line();
    plant.kill(1);
    bus.run(stop(1)).await.unwrap_err();
    pass(60_000).await;
    assert!(matches!(
        bus.run(stop(1)).await,
        Err(Error::OutcomeUnknown(_))
    ));
    assert_eq!(
        bus.run(stop(1)).await,
        Err(Error::Unsent(Unsent::BackedOff(1)))
    );
    assert_eq!(plant.requests().len(), 4);
    plant.kill(0);
    pass(60_000).await;
    assert_eq!(bus.run(stop(1)).await, Ok(()));
    assert!(!bus.is_down(1));
}

#[tokio::test(start_paused = true)]
async fn a_gateways_exception_is_no_answer_but_a_devices_is() {
    let (plant, mut bus) = gateway();
    plant.link().peer = Box::new(|request| {
        let code = if request[6] == 1 { 0x02 } else { 0x0B };
        vec![soon(Wire::Tcp.reply(request, &[0x83, code]))]
    });
    for unit in [1, 2, 1, 2, 1, 2] {
        assert!(matches!(
            bus.run(read(unit)).await,
            Err(Error::Exception(_))
        ));
    }
    assert!(!bus.is_down(1) && bus.is_down(2));
}

#[tokio::test(start_paused = true)]
async fn probes_of_many_dead_units_take_a_fifth_of_the_line_and_reach_each() {
    let (plant, bus) = line();
    plant.answer(|_, _| None);
    for read in Vec::from_iter((1..=20).map(|unit| call(&bus, read(unit)))) {
        read.await.unwrap().unwrap_err();
    }
    plant.link().sent.clear();
    pass(100_000).await;
    let units = plant.units();
    assert!(units.len() * 500 <= 20_000 && (1..=20).all(|unit| units.contains(&unit)));
}
