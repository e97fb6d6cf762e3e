//! Ordinary calls: their order, a full queue, dropped calls, and the end of the bus.

use std::{pin::pin, sync::Arc, time::Duration};

use regbus::devices::n700::{self, N700, RunCommand};
use regbus::{Error, Target, exchange::Unsent, map::Refusal, modbus::Client, schedule::Queue};
use regbus::{exchange::Partial, io::asynch::Bus};
use tokio::time;

use super::plant::{
    Plant, READ, START, STOP, call, gateway, line, pass, read, reply_to, start, stop,
};
use crate::rig::{Wire, soon};
use crate::{device, meter, slow};

const CLOSED: Result<(), Error<&str>> = Err(Error::Unsent(Unsent::Closed));

#[tokio::test(start_paused = true)]
async fn no_call_comes_between_the_read_and_the_write_of_a_modify() {
    let (plant, bus) = line();
    let calls = [1, 2].map(|bit| call(&bus, device().modify(meter::AT_10, move |old| old | bit)));
    for call in calls {
        call.await.unwrap().unwrap();
    }
    let functions = Vec::from_iter(plant.requests().iter().map(|(_, pdu)| pdu[0]));
    assert_eq!(functions, [3, 6, 3, 6]);
}

#[tokio::test(start_paused = true)]
async fn a_devices_pause_holds_up_no_other() {
    let (plant, bus) = line();
    let paused = || call(&bus, Target::<slow::Slow>::new(1).read(slow::LEVEL));
    let (_, second) = (paused(), paused());
    pass(40).await;
    call(&bus, read(2));
    second.await.unwrap().unwrap();
    assert_eq!(plant.units(), [1, 2, 1]);
    // The first reply ends 20 ms after its request began, and the spec's pause is 100 ms.
    let times = plant.times();
    assert!(
        times[1] < 50 && (120..130).contains(&(times[2] - times[0])),
        "{times:?}"
    );
}

#[tokio::test(start_paused = true)]
async fn a_units_quiet_period_holds_up_its_own_calls_and_broadcasts() {
    let (plant, bus) = line();
    plant.answer(|unit, pdu| (pdu == READ && unit < 3).then_some(10));
    call(&bus, start(1));
    call(&bus, read(2));
    call(&bus, read(1)).await.unwrap().unwrap();
    assert_eq!(plant.units(), [1, 2, 1]);
    assert!(matches!(plant.times()[..], [_, 500..600, 1000..1100]));

    call(&bus, start(3));
    let to_all = Target::<N700>::broadcast().write(n700::RUN_COMMAND, RunCommand::Forward);
    call(&bus, to_all).await.unwrap().unwrap();
    assert!(plant.times()[4] - plant.times()[3] > 1000);
}

#[tokio::test(start_paused = true)]
async fn a_full_queue_is_an_error_that_locks_no_stop_out() {
    let plant = Plant::new(Wire::Rtu);
    let queue = Arc::new(Queue::<_, _, 4, 1>::new());
    let (bus, runner) = Bus::new(plant.clone(), Client::rtu(9600)).share_through(queue);
    let calls = [1, 2, 3, 4].map(|unit| {
        let mut bus = bus.clone();
        tokio::spawn(async move { bus.run(start(unit)).await })
    });
    pass(1).await;
    tokio::spawn(runner.run(time::sleep));
    bus.urgent().run(stop(5)).await.unwrap();
    for (call, is_queued) in calls.into_iter().zip([true, true, true, false]) {
        let full = Error::Unsent(Unsent::QueueFull);
        assert_eq!(call.await.unwrap(), is_queued.then_some(()).ok_or(full));
    }
    assert_eq!(plant.units(), [5, 1, 2, 3]);
}

#[tokio::test(start_paused = true)]
async fn a_request_that_the_link_cannot_carry_is_refused() {
    let plant = Plant::new(Wire::Rtu);
    let (bus, _) = plant.share(Client::<_, 8>::new(regbus::modbus::Rtu::new(9600)));
    assert_eq!(
        call(&bus, start(33)).await.unwrap(),
        Err(Refusal::Unit(33).into())
    );
    let long = call(&bus, device().read(meter::TOTAL));
    assert_eq!(long.await.unwrap(), Err(Refusal::TooLong.into()));
    assert_eq!(call(&bus, start(1)).await.unwrap(), Ok(()));
    assert_eq!(plant.units(), [1]);
}

#[tokio::test(start_paused = true)]
async fn a_call_that_is_dropped_in_the_queue_is_never_sent() {
    let (plant, mut bus) = line();
    call(&bus, read(2));
    pass(10).await;
    let start = time::timeout(Duration::from_millis(5), bus.run(start(1)));
    start.await.unwrap_err();
    pass(5000).await;
    bus.run(stop(1)).await.unwrap();
    assert_eq!(plant.requests(), [(2, READ.into()), (1, STOP.into())]);
}

#[tokio::test(start_paused = true)]
async fn a_write_that_is_dropped_in_flight_is_discarded_at_once_and_not_retried() {
    let (plant, mut bus) = gateway();
    plant.kill(1);
    for _ in 0..3 {
        let stop = time::timeout(Duration::from_millis(100), bus.run(stop(1)));
        stop.await.unwrap_err();
    }
    pass(5000).await;
    plant.link().aborts.dedup();
    assert_eq!(plant.link().aborts, [100, 200, 300]);
    assert_eq!(plant.units(), [1, 1, 1]);
    assert!(!bus.is_down(1), "the unit had no time to answer");
}

#[tokio::test(start_paused = true)]
async fn the_line_stays_free_for_the_reply_to_a_dropped_call() {
    let (plant, mut bus) = line();
    plant.answer(|_, _| Some(200));
    let dropped = time::timeout(Duration::from_millis(50), bus.run(read(1)));
    dropped.await.unwrap_err();
    assert_eq!(bus.run(device().read(meter::FIRST)).await, Ok(0x10));
    assert!(matches!(plant.times()[..], [_, 200..250]));
}

#[tokio::test(start_paused = true)]
async fn a_failed_write_is_discarded_before_its_caller_hears_of_it() {
    let (plant, mut bus) = line();
    plant.kill(1);
    assert!(matches!(
        bus.run(start(1)).await,
        Err(Error::OutcomeUnknown(_))
    ));
    assert_eq!(plant.link().aborts.len(), 1);
}

#[tokio::test(start_paused = true)]
async fn a_transports_error_goes_to_its_call_and_the_bus_goes_on() {
    let (plant, mut bus) = line();
    plant.link().fault = Some("unplugged");
    assert_eq!(
        bus.run(start(1)).await,
        Err(Error::Interrupted("unplugged"))
    );
    assert_eq!(plant.link().aborts.len(), 1);
    plant.link().fault = Some("still unplugged");
    assert_eq!(
        bus.run(start(2)).await,
        Err(Error::Transport("still unplugged"))
    );
    assert_eq!(bus.run(stop(1)).await, Ok(()));
    assert_eq!(plant.requests(), [(1, START.into()), (1, STOP.into())]);
}

#[tokio::test(start_paused = true)]
async fn a_runner_that_is_dropped_tells_each_call_the_truth() {
    let plant = Plant::new(Wire::Tcp);
    let (bus, runner) = plant.share(Client::tcp());
    let [sent, queued] = [1, 2].map(|unit| call(&bus, start(unit)));
    pass(5).await;
    runner.abort();
    assert!(matches!(sent.await.unwrap(), Err(Error::OutcomeUnknown(_))));
    assert_eq!(plant.link().aborts, [5]);
    assert_eq!(queued.await.unwrap(), CLOSED);
    assert_eq!(bus.urgent().run(stop(1)).await, CLOSED);
    assert_eq!(bus.next_event().await, None);
}

#[tokio::test(start_paused = true)]
async fn closing_lets_the_attempt_in_flight_end() {
    let plant = Plant::new(Wire::Rtu);
    let (bus, runner) = plant.share(Client::rtu(9600));
    let [sent, queued] = [1, 2].map(|unit| call(&bus, start(unit)));
    pass(10).await;
    bus.close();
    runner.await.unwrap();
    assert_eq!(
        (sent.await.unwrap(), queued.await.unwrap()),
        (Ok(()), CLOSED)
    );
}

#[tokio::test(start_paused = true)]
async fn the_runner_ends_with_the_last_handle() {
    let (bus, runner) = Plant::new(Wire::Rtu).share(Client::rtu(9600));
    let mut runner = pin!(runner);
    let other = bus.urgent();
    drop(bus);
    let day = Duration::from_secs(86_400);
    time::timeout(day, &mut runner).await.unwrap_err();
    drop(other);
    time::timeout(Duration::from_millis(1), runner)
        .await
        .unwrap()
        .unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_partial_read_keeps_its_turn_through_a_refusal() {
    let (plant, mut bus) = line();
    plant.link().peer = Box::new(|request| {
        let (_, pdu) = Wire::Rtu.open(request);
        let reply = if pdu[2] == 0x10 {
            vec![0x83, 2]
        } else {
            reply_to(&pdu)
        };
        vec![soon(Wire::Rtu.reply(request, &reply))]
    });
    let later = call(&bus, start(1));
    let mut wanted = Partial::new((meter::FIRST, meter::LEVEL));
    let (first, level) = bus.run(device().read_partial(&mut wanted)).await.unwrap();
    assert!(first.is_err() && level == Ok(7));
    later.await.unwrap().unwrap();
    assert_eq!(plant.requests()[2..], [(1, START.into())]);

    // A call that cannot recover gives its turn up, though its handle lives on.
    bus.run(device().read(meter::FIRST)).await.unwrap_err();
    let next = time::timeout(Duration::from_secs(1), call(&bus, stop(1)));
    assert_eq!(next.await.unwrap().unwrap(), Ok(()));
}
