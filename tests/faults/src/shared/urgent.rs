//! An urgent call goes next, and no earlier start follows it.

use std::time::Duration;

use regbus::devices::n700::{self, N700, RunCommand};
use regbus::{Error, Target, exchange::Unsent};

use super::plant::{READ, START, STOP, call, gateway, line, pass, read, reply_to, start, stop};
use crate::meter::{self, Meter};
use crate::rig::{MS, Wire, soon};
use crate::{device, slow};

const OVERTAKEN: Result<(), Error<&str>> = Err(Error::Unsent(Unsent::Overtaken));

#[tokio::test(start_paused = true)]
async fn goes_ahead_of_the_queue() {
    let (plant, bus) = line();
    let reads = [2, 3, 4].map(|unit| call(&bus, read(unit)));
    pass(10).await;
    call(&bus.urgent(), stop(1)).await.unwrap().unwrap();
    for read in reads {
        read.await.unwrap().unwrap();
    }
    assert_eq!(plant.units(), [2, 1, 3, 4]);
}

#[tokio::test(start_paused = true)]
async fn goes_between_the_requests_of_a_long_read() {
    let (plant, bus) = line();
    let long = call(&bus, device().read((meter::FIRST, meter::LEVEL)));
    pass(10).await;
    let urgent = call(&bus.urgent(), device().write(meter::LIMIT, 0));
    assert_eq!(long.await.unwrap(), Ok((0x10, 7)));
    assert_eq!(urgent.await.unwrap(), Ok(()));
    assert_eq!(plant.requests()[1].1, [6, 0, 0x50, 0, 0]);
    assert_eq!(plant.requests().len(), 3);
}

#[tokio::test(start_paused = true)]
async fn goes_ahead_of_another_units_retries_even_urgent_ones() {
    let (plant, bus) = line();
    plant.kill(2);
    let dead = call(&bus.urgent(), stop(2));
    pass(10).await;
    call(&bus.urgent(), stop(1)).await.unwrap().unwrap();
    assert!(plant.millis() < 600);
    assert!(matches!(dead.await.unwrap(), Err(Error::OutcomeUnknown(_))));
    assert_eq!(plant.units(), [2, 1, 2, 2]);
}

#[tokio::test(start_paused = true)]
async fn keeps_the_link_between_its_own_requests() {
    let (plant, bus) = line();
    plant.kill(2);
    let modify = call(&bus.urgent(), device().modify(meter::AT_10, |old| old + 1));
    call(&bus, read(2));
    modify.await.unwrap().unwrap();
    assert_eq!(plant.units()[..2], [1, 1]);
}

#[tokio::test(start_paused = true)]
async fn keeps_the_link_during_its_devices_pause() {
    let (plant, bus) = line();
    plant.kill(2);
    let paused = Target::<slow::Slow>::new(1);
    call(&bus, paused.read(slow::LEVEL)).await.unwrap().unwrap();
    let urgent = call(&bus.urgent(), paused.write(slow::LEVEL, 0));
    call(&bus, read(2));
    urgent.await.unwrap().unwrap();
    assert!((100..200).contains(&plant.millis()));
}

#[tokio::test(start_paused = true)]
async fn does_not_wait_for_the_late_reply_to_a_read_of_its_own_unit() {
    let (plant, bus) = line();
    plant.answer(|_, pdu| Some(if pdu == READ { 530 } else { 30 }));
    call(&bus, read(1));
    pass(10).await;
    call(&bus.urgent(), stop(1)).await.unwrap().unwrap();
    assert!(plant.millis() < 600);
    assert_eq!(plant.requests(), [(1, READ.into()), (1, STOP.into())]);
}

/// The reply to function 16 has no value in it, so that of the earlier write looks just the same.
#[tokio::test(start_paused = true)]
async fn is_not_confirmed_by_the_late_reply_to_another_write() {
    let (plant, bus) = line();
    plant.answer(|_, pdu| (pdu[9] == 1).then_some(600));
    let earlier = call(&bus, device().write(meter::TOTAL, 1));
    pass(10).await;
    let urgent = call(&bus.urgent(), device().write(meter::TOTAL, 0));
    assert!(matches!(urgent.await.unwrap(), Err(Error::Timeout(_))));
    assert!(matches!(earlier.await.unwrap(), Err(Error::Timeout(_))));
    let values = Vec::from_iter(plant.requests().iter().map(|(_, pdu)| pdu[9]));
    assert_eq!(values, [1, 0, 0, 0]);
    assert!(plant.times()[1] < 600);
}

#[tokio::test(start_paused = true)]
async fn a_stop_follows_an_unanswered_start_at_once() {
    for (start_delay, stops) in [(None, 1), (Some(520), 2)] {
        let (plant, bus) = line();
        plant.answer(move |_, pdu| if pdu == START { start_delay } else { Some(30) });
        let start = call(&bus, start(1));
        pass(10).await;
        call(&bus.urgent(), stop(1)).await.unwrap().unwrap();
        assert!(matches!(
            start.await.unwrap(),
            Err(Error::OutcomeUnknown(_))
        ));
        assert_eq!(plant.requests()[1..], vec![(1, STOP.into()); stops]);
        assert!(plant.times()[1] < 600);
    }
}

#[tokio::test(start_paused = true)]
async fn one_that_cannot_be_repeated_waits_out_a_reply_that_could_pass_for_its_own() {
    let (plant, bus) = line();
    plant.answer(|_, pdu| (pdu[4] == 2).then_some(10));
    call(&bus, device().write(meter::TRIGGER, 1));
    pass(10).await;
    let urgent = call(&bus.urgent(), device().write(meter::TRIGGER, 2));
    urgent.await.unwrap().unwrap();
    assert!(matches!(plant.times()[..], [_, 1000..1100]));
}

#[tokio::test(start_paused = true)]
async fn ends_the_queued_start_of_its_device_alone() {
    let (plant, bus) = line();
    call(&bus, read(3));
    let [own, other] = [1, 2].map(|unit| call(&bus, start(unit)));
    let own_read = call(&bus, read(1));
    pass(10).await;
    call(&bus.urgent(), stop(1));
    let later = call(&bus, start(1));
    assert_eq!(
        own.await.unwrap().unwrap_err().to_string(),
        "an urgent write to the device overtook this one, so the request was not sent"
    );
    assert_eq!(other.await.unwrap(), Ok(()));
    own_read.await.unwrap().unwrap();
    assert_eq!(later.await.unwrap(), Ok(()));
    let expected = [(3, READ), (1, STOP), (2, START), (1, READ), (1, START)];
    assert_eq!(
        plant.requests(),
        expected.map(|(unit, pdu)| (unit, pdu.into()))
    );
}

#[tokio::test(start_paused = true)]
async fn an_urgent_read_ends_nothing() {
    let (plant, bus) = line();
    let start = call(&bus, start(1));
    call(&bus.urgent(), read(1));
    assert_eq!(start.await.unwrap(), Ok(()));
    assert_eq!(plant.requests().len(), 2);
}

#[tokio::test(start_paused = true)]
async fn ends_the_rest_of_a_list_even_an_urgent_one() {
    for is_list_urgent in [false, true] {
        let (plant, bus) = line();
        let mut own = if is_list_urgent {
            bus.urgent()
        } else {
            bus.clone()
        };
        let list = tokio::spawn(async move {
            let values = (meter::LIMIT.set(5), meter::TOTAL.set(1));
            own.device::<Meter>(1).write_all(values).await
        });
        pass(10).await;
        call(&bus.urgent(), device().write(meter::TRIGGER, 0));
        let partial = list.await.unwrap().unwrap_err();
        assert_eq!((partial.written, Err(partial.error)), (1, OVERTAKEN));
        pass(2000).await;
        assert_eq!(plant.requests()[1..], [(1, vec![6, 0, 0x51, 0, 0])]);
    }
}

#[tokio::test(start_paused = true)]
async fn ends_a_modify_that_would_write_the_old_bits_back() {
    let (plant, bus) = line();
    let modify = call(&bus, device().modify(meter::AT_10, |old| old | 0x100));
    pass(10).await;
    let urgent = call(&bus.urgent(), device().write(meter::AT_10, 0));
    assert_eq!(modify.await.unwrap(), OVERTAKEN);
    assert_eq!(urgent.await.unwrap(), Ok(()));
    pass(2000).await;
    assert_eq!(plant.requests().len(), 2);
}

#[tokio::test(start_paused = true)]
async fn ends_the_repeat_of_a_start_that_found_its_device_busy() {
    let (plant, bus) = line();
    plant.link().peer = Box::new(|request| {
        let (_, pdu) = Wire::Rtu.open(request);
        let reply = if pdu == START {
            vec![0x86, 6]
        } else {
            reply_to(&pdu)
        };
        vec![soon(Wire::Rtu.reply(request, &reply))]
    });
    let drive = Target::<N700>::new(1).with_busy_pause(Duration::from_millis(300));
    let start = call(&bus, drive.write(n700::RUN_COMMAND, RunCommand::Forward));
    pass(100).await;
    call(&bus.urgent(), stop(1)).await.unwrap().unwrap();
    assert_eq!(start.await.unwrap(), OVERTAKEN);
    assert_eq!(plant.requests(), [(1, START.into()), (1, STOP.into())]);
}

#[tokio::test(start_paused = true)]
async fn a_later_start_waits_for_the_retries_of_a_stop() {
    let (plant, bus) = gateway();
    let mut answers = [None, Some(10), Some(10)].into_iter();
    plant.answer(move |_, _| answers.next().unwrap());
    call(&bus.urgent(), stop(1));
    call(&bus, start(1)).await.unwrap().unwrap();
    assert_eq!(
        plant.requests(),
        [STOP, STOP, START].map(|pdu| (1, pdu.into()))
    );
}

#[tokio::test(start_paused = true)]
async fn a_broadcast_counts_as_a_write_to_every_device() {
    let to_all = |command| Target::<N700>::broadcast().write(n700::RUN_COMMAND, command);
    let (plant, bus) = line();
    plant.kill(0xFF);
    let starts = [call(&bus, start(1)), call(&bus, start(2))];
    call(&bus.urgent(), to_all(RunCommand::Stop));
    for start in starts {
        assert_eq!(start.await.unwrap(), OVERTAKEN);
    }
    let start = call(&bus, to_all(RunCommand::Forward));
    call(&bus.urgent(), stop(1)).await.unwrap().unwrap();
    assert_eq!(start.await.unwrap(), OVERTAKEN);
    assert_eq!(plant.requests(), [(0xFF, STOP.into()), (1, STOP.into())]);
}

/// Nothing would show that the first had collided with the late reply.
#[tokio::test(start_paused = true)]
async fn a_broadcast_stop_goes_at_once_and_again_when_no_late_reply_can_come() {
    let (plant, bus) = line();
    plant.answer(|_, _| None);
    call(&bus, start(2));
    pass(10).await;
    let stop = Target::<N700>::broadcast().write(n700::RUN_COMMAND, RunCommand::Stop);
    call(&bus.urgent(), stop).await.unwrap().unwrap();
    assert_eq!(plant.units(), [2, 0xFF, 0xFF]);
    assert!(matches!(plant.times()[..], [_, 500..600, 1000..1100]));
}

#[tokio::test(start_paused = true)]
async fn is_not_answered_by_the_late_reply_of_another_unit() {
    let (plant, bus) = line();
    plant.link().peer = Box::new(|request| {
        let reply = Wire::Rtu.reply(request, &STOP);
        Vec::from_iter((request[0] == 2).then_some((600 * MS, Some(reply))))
    });
    call(&bus, stop(2));
    pass(10).await;
    let error = call(&bus.urgent(), stop(1)).await.unwrap().unwrap_err();
    assert!(matches!(error, Error::OutcomeUnknown(dropped) if dropped.other_unit() == Some(2)));
}
