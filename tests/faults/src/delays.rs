//! `connect_delay`, `pause` and `busy_pause`. The slow device's spec has 1000, 100 and 300 ms.

use std::time::Duration;

use regbus::exchange::Machine;
use regbus::map::Modbus;
use regbus::{Error, Target};

use crate::rig::{MS, Rig, TIMEOUT, gateway, message, on_each_link, serial, soon, tcp, udp};
use crate::slow::{LEVEL, START, Slow};
use crate::{device, meter};

const BUSY: &str = "86 06";
const STARTED: &str = "06 0001 0001";

fn slow(unit: u8) -> Target<Slow> {
    Target::new(unit)
}

/// Reads from the device, and returns the milliseconds for which the request was held back.
#[track_caller]
fn wait(rig: &mut Rig<impl Machine<Protocol = Modbus>>, target: Target<Slow>) -> u64 {
    let start = rig.link.now;
    assert_eq!(rig.answer(target.read(LEVEL), &["03 02 002A"]), Ok(42));
    (rig.link.sent[0].0 - start) / MS
}

#[test]
fn a_pause_holds_for_its_device_alone() {
    on_each_link!(|new| {
        let mut rig = new();
        wait(&mut rig, slow(2));
        assert_eq!(wait(&mut rig, slow(2)), 100);

        let replied_at = rig.link.now;
        rig.assert_recovers();
        assert!(rig.link.sent[0].0 - replied_at < 5 * MS);
        assert!(wait(&mut rig, slow(3)) < 5);
        wait(&mut rig, slow(2));
        assert_eq!(rig.link.sent[0].0 - replied_at, 100 * MS);
    });
}

#[test]
fn a_target_replaces_the_delays_of_the_spec() {
    let hasty = slow(1)
        .with_connect_delay(Duration::ZERO)
        .with_pause(Duration::ZERO);
    let mut rig = tcp();
    assert_eq!([wait(&mut rig, hasty), wait(&mut rig, hasty)], [0, 0]);

    for (pause, millis) in [(Duration::from_micros(2001), 3), (Duration::MAX, 60_000)] {
        let (mut rig, target) = (udp(), slow(1).with_pause(pause));
        assert_eq!(
            [wait(&mut rig, target), wait(&mut rig, target)],
            [0, millis]
        );
    }
}

#[test]
fn a_broadcast_waits_for_the_pause_too() {
    let mut rig = serial();
    wait(&mut rig, slow(5));
    let replied_at = rig.link.now;
    rig.run(Target::<Slow>::broadcast().write(LEVEL, 1), [])
        .unwrap();
    assert_eq!(rig.link.sent[0].0 - replied_at, 100 * MS);
}

#[test]
fn each_new_connection_warms_up_and_its_greeting_is_dropped() {
    let mut rig = tcp();
    for reconnects in 0..2 {
        rig.link.greeting = Some(b"Welcome\r\n");
        rig.link
            .bring((reconnects == 0).then(|| soon(b"Welcome\r\n")));
        assert_eq!(wait(&mut rig, slow(1)), 1000);
        assert_eq!(
            (wait(&mut rig, slow(1)), rig.link.reconnects),
            (100, reconnects)
        );
        rig.client.handle_disconnect();
    }
    assert_eq!(wait(&mut gateway(), slow(1)), 1000);
    assert!(wait(&mut serial(), slow(1)) < 5 && wait(&mut udp(), slow(1)) == 0);
}

#[test]
fn a_retry_and_a_command_after_a_silence_wait_for_the_warm_up() {
    let mut rig = tcp().retrying(1);
    assert_eq!(rig.answer(slow(1).read(LEVEL), &["", "03 02 002A"]), Ok(42));
    assert_eq!(rig.link.sent[1].0 - rig.link.sent[0].0, TIMEOUT + 1000 * MS);

    rig.link.now += 5000 * MS;
    let start = rig.link.now;
    assert_eq!(rig.answer(slow(1).write(START, 1), &[STARTED]), Ok(()));
    assert_eq!(
        (rig.link.sent[0].0 - start, rig.link.reconnects),
        (1000 * MS, 2)
    );
}

#[test]
fn the_warm_up_counts_from_the_opening_and_never_comes_back() {
    let mut rig = tcp();
    rig.assert_recovers();
    wait(&mut rig, slow(2));
    assert_eq!(rig.link.sent[0].0, 1000 * MS);
    // The clock wraps after 4295 s.
    for _ in 0..10_000 {
        rig.link.now += 500 * MS;
        assert_eq!(wait(&mut rig, slow(2)), 0);
    }
}

#[test]
fn a_busy_device_gets_even_a_command_again_within_the_retries() {
    on_each_link!(|new| {
        let mut rig = new().retrying(2);
        let start = || slow(1).write(START, 1);
        assert_eq!(rig.answer(start(), &[BUSY, BUSY, STARTED]), Ok(()));
        let apart = (rig.link.sent[2].0 - rig.link.sent[1].0) / MS;
        assert!((300..330).contains(&apart), "{apart}");
        assert_eq!(wait(&mut rig, slow(1)), 100);

        let refused = rig.answer(start(), &[BUSY, BUSY, BUSY, STARTED]);
        assert!(message(refused).contains("server_device_busy"));
        assert_eq!(rig.link.sent.len(), 3);

        // Silence is not a refusal: the device may have acted.
        let unknown = rig.answer(start(), &[BUSY, "", STARTED]);
        assert!(matches!(unknown, Err(Error::OutcomeUnknown(_))));
        assert_eq!(rig.link.sent.len(), 2);

        for other in ["86 05", "86 04"] {
            rig.answer(start(), &[other, STARTED]).unwrap_err();
        }
        rig.answer(device().read(meter::FIRST), &["83 06", "03 02 0000"])
            .unwrap_err();
    });
}

#[test]
fn a_command_that_only_found_the_device_busy_is_not_in_doubt() {
    let mut rig = tcp().retrying(2);
    rig.link.hangs_up = true;
    let start = rig.run_with(slow(1).write(START, 1), &mut |request| {
        vec![
            soon(crate::rig::Wire::Tcp.reply(request, &[0x86, 6])),
            (2 * MS, None),
        ]
    });
    assert!(matches!(start, Err(Error::Disconnected(_))), "{start:?}");
}
