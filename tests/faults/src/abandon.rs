//! Exchanges that are dropped midway, as a cancelled future drops them.

use regbus::exchange::{Machine, Step};
use regbus::map::Refusal;

use crate::common::hex;
use crate::rig::{MS, gateway, on_each_link, on_each_stream, tcp};
use crate::{device, meter};

#[test]
fn at_every_step_of_a_read_with_a_retry_and_two_requests() {
    on_each_stream!(|new| {
        for steps in 0.. {
            let mut rig = new().retrying(1);
            let (wire, mut requests) = (rig.link.wire, 0);
            let mut peer = |request: &[u8]| {
                requests += 1;
                let reply = wire.reply(request, &hex("03 02 006F"));
                let bytes = reply.into_iter().filter(|_| requests > 1);
                Vec::from_iter(bytes.map(|byte| (300 * MS, Some(vec![byte]))))
            };
            let read = device().read((meter::FIRST, meter::SECOND));
            let read = rig.run_for(steps, read, &mut peer);
            rig.assert_recovers();
            if let Some(read) = read {
                assert_eq!((read, requests), (Ok((111, 111)), 3));
                break;
            }
        }
    });
}

#[test]
fn an_abandoned_command_is_not_sent_later() {
    on_each_link!(|new| {
        for steps in 0..6 {
            let mut rig = new().retrying(2);
            rig.run_for(steps, device().execute(meter::RESET), &mut |_| vec![]);
            assert!(rig.link.sent.len() <= 1);
            rig.assert_recovers();
            assert_eq!(rig.link.pdus(), [hex("03 0020 0001")]);
        }
    });
}

/// The peer would complete the write with the start of the next request, and act on that value.
#[test]
fn an_abandoned_request_ends_its_connection() {
    macro_rules! check {
        ($rig:expr) => {
            let mut rig = $rig;
            let mut write = rig.client.start(device().write(meter::TRIGGER, 0));
            let now = rig.link.instant();
            while !matches!(rig.client.poll(&mut write, now), Step::Transmit(_)) {}
            rig.assert_recovers();
            assert_eq!(rig.link.reconnects, 1);
        };
    }
    check!(tcp());
    check!(gateway());

    let mut rig = tcp();
    rig.run_for(2, device().write(meter::TRIGGER, 0), &mut |_| vec![]);
    assert_eq!(rig.link.sent.len(), 1);
    assert!(rig.client.is_unanswered());
    rig.assert_recovers();
    assert!(!rig.client.is_unanswered());
    assert_eq!(rig.link.reconnects, 1, "a whole request can wait there too");
}

#[test]
fn an_abandoned_reconnect_is_asked_for_again() {
    let mut rig = tcp();
    rig.client.handle_disconnect();
    let mut read = rig.client.start(device().read(meter::FIRST));
    let step = rig.client.poll(&mut read, rig.link.instant());
    assert_eq!(step, Step::Reconnect);
    rig.assert_recovers();
    assert_eq!(rig.link.reconnects, 1);
}

#[test]
fn a_displaced_exchange_cannot_take_the_reply_of_the_next() {
    let mut rig = tcp();
    let (client, now) = (&mut rig.client, rig.link.instant());
    let [mut old, mut new] = [(); 2].map(|()| {
        let mut read = client.start(device().read(meter::FIRST));
        while !matches!(client.poll(&mut read, now), Step::Transmit(_)) {}
        client.handle_sent(now);
        read
    });
    client.handle_received(&hex("0002 0000 0005 01 03 02 0007"), now);
    let finished = Step::Done(Err(Refusal::Finished.into()));
    assert_eq!(client.poll(&mut old, now), finished);
    assert_eq!(client.poll(&mut new, now), Step::Done(Ok(7)));
    assert_eq!(client.poll(&mut new, now), finished);
}
