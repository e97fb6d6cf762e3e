//! TCP peers that close, fall silent or speak another protocol.

use regbus::exchange::Machine;
use regbus::modbus::{Format, Request};
use regbus::{Error, Target};

use crate::common::hex;
use crate::rig::{GAP, MS, TIMEOUT, Wire, after, gateway, message, sealed, serial, soon, tcp};
use crate::{device, meter};

#[test]
fn the_peer_closes_at_any_byte_of_its_reply() {
    let reply = hex("0001 0000 0005 01 03 02 0007");
    for kept in 0..=reply.len() {
        let mut rig = tcp();
        let arrivals = [soon(&reply[..kept]), (MS, None)];
        match rig.run(device().read(meter::FIRST), arrivals) {
            Ok(value) => assert_eq!((value, kept), (7, reply.len())),
            Err(Error::Disconnected(seen)) => {
                assert!(seen.disconnect() && kept < reply.len());
                assert_eq!(seen.cut_short(), kept > 0);
            }
            Err(other) => panic!("{other}"),
        }
        assert_eq!(rig.link.waited(), MS);
        rig.link.now += 1000 * MS;
        rig.assert_recovers();
        assert_eq!(rig.link.reconnects, 1);
    }
}

#[test]
fn a_read_is_repeated_on_a_new_connection_with_a_new_id() {
    let mut rig = tcp().retrying(1);
    let mut arrivals = [(MS, None), after(MS, "0002 0000 0005 01 03 02 0007")].into_iter();
    let mut peer = |_: &[u8]| Vec::from_iter(arrivals.next());
    assert_eq!(rig.run_with(device().read(meter::FIRST), &mut peer), Ok(7));
    assert_eq!(rig.link.reconnects, 1);
}

#[test]
fn a_command_is_not_repeated_on_a_new_connection() {
    let mut rig = tcp().retrying(2);
    assert_eq!(
        message(rig.run(device().execute(meter::RESET), [(MS, None)])),
        "no reply (the connection closed), so the outcome is unknown: \
         the device may or may not have acted on the command"
    );
    assert_eq!(rig.link.sent.len(), 1);
    rig.assert_recovers();
}

#[test]
fn a_connection_that_closed_while_idle_costs_no_command() {
    let mut rig = tcp();
    rig.assert_recovers();
    rig.link.bring([(MS, None)]);
    rig.link.now += 60_000 * MS;
    let command = rig.answer(device().execute(meter::RESET), &["06 0058 0001"]);
    assert_eq!((command, rig.link.reconnects), (Ok(()), 1));
}

#[test]
fn a_peer_that_hangs_up_on_every_connection_is_not_chased() {
    let mut rig = tcp().retrying(255);
    rig.link.hangs_up = true;
    rig.link.bring([(0, None)]);
    let command = rig.run(device().execute(meter::RESET), []);
    assert_eq!(message(command), "no reply: the connection closed");
    assert_eq!((rig.link.sent.len(), rig.link.reconnects), (0, 1));
    rig.link.hangs_up = false;
    rig.assert_recovers();
}

#[test]
fn a_bad_header_ends_the_attempt_and_the_connection_at_once() {
    for bytes in [
        hex("0001 0001 0005 01 03 02 0007"),
        hex("0001 0000 0105 01 03 02 0007"),
        hex("0001 0000 0000"),
        hex("0001 0000 0001 01"),
        hex("0001 0000 0002 01 03"),
        hex("0001 0000 00FF 01 03"),
        b"HTTP/1.1 400 Bad Request\r\n".to_vec(),
        sealed("01 03 02 0007"),
        // A reply that lacks its last byte, and a whole one.
        hex("0001 0000 0005 01 03 02 00  0001 0000 0005 01 03 02 0007"),
    ] {
        let mut rig = tcp();
        let read = rig.run(device().read(meter::FIRST), [soon(bytes)]);
        assert_eq!(message(read), "no reply: a frame had a bad header");
        assert_eq!(rig.link.waited(), MS);
        rig.assert_recovers();
        assert_eq!(rig.link.reconnects, 1);
    }
}

#[test]
fn a_reply_from_another_unit_is_dropped() {
    let reply = [after(MS, "0001 0000 0005 02 03 02 0007")];
    let read = tcp().run(device().read(meter::FIRST), reply);
    assert_eq!(message(read), "timeout: unit 2 answered");
}

/// The TCP implementation guide, 4.4.1.3: the connection alone identifies such a server.
#[test]
fn unit_255_may_answer_with_any_unit_id() {
    let read = || Target::<meter::Meter>::new(255).read(meter::FIRST);
    let reply = "0001 0000 0005 01 03 02 0007";
    assert_eq!(tcp().run(read(), [after(MS, reply)]), Ok(7));
    let request = Request::new(read(), Format::Tcp(1)).unwrap();
    assert_eq!(request.decode(&hex(reply)), Ok(7));
}

#[test]
fn each_timeout_renews_the_connection() {
    let mut rig = tcp().retrying(2);
    rig.run(device().read(meter::FIRST), []).unwrap_err();
    assert_eq!((rig.link.now, rig.link.reconnects), (3 * TIMEOUT, 3));
    rig.assert_recovers();
    assert_eq!(rig.link.reconnects, 3);

    let mut rig = serial().retrying(9);
    rig.run(device().read(meter::FIRST), []).unwrap_err();
    assert_eq!((rig.link.sent.len(), rig.link.reconnects), (10, 0));
}

#[test]
fn a_request_with_one_attempt_gets_a_new_connection_after_a_pause() {
    // The retries, whether it is a command, the pause in milliseconds, and the reconnects.
    for (retries, is_command, pause, reconnects) in [
        (2, true, 900, 0),
        (2, true, 1_100, 1),
        (0, false, 9_000, 0),
        (0, false, 11_000, 1),
        (2, false, 600_000, 0),
    ] {
        let mut rig = tcp().retrying(retries);
        rig.assert_recovers();
        rig.link.now += pause * MS;
        if is_command {
            rig.answer(device().execute(meter::RESET), &["06 0058 0001"])
                .unwrap();
        }
        rig.assert_recovers();
        assert_eq!(rig.link.reconnects, reconnects, "after {pause} ms");
    }
}

#[test]
fn transaction_ids_wrap() {
    let mut rig = tcp();
    for id in 1..=65_537_u32 {
        rig.assert_recovers();
        assert_eq!(rig.link.sent[0].1[..2], (id as u16).to_be_bytes());
    }
}

#[test]
fn rtu_over_tcp_sends_rtu_frames_with_no_gap() {
    let mut rig = gateway();
    for start in [0, MS] {
        let reply = [after(MS, "01 03 02 00 6F F8 68")];
        assert_eq!(rig.run(device().read(meter::FIRST), reply), Ok(111));
        assert_eq!(rig.link.sent, [(start, hex("01 03 00 10 00 01 85 CF"))]);
    }
}

#[test]
fn rtu_over_tcp_keeps_the_quiet_period_on_a_new_connection() {
    let mut rig = gateway();
    let late = Wire::Rtu.reply(&[1], &hex("03 02 006F"));
    let arrivals = [(MS, None), (900 * MS, Some(late))];
    let read = rig.run(device().read(meter::FIRST), arrivals);
    assert_eq!(message(read), "no reply: the connection closed");
    rig.assert_recovers();
    assert_eq!((rig.link.sent[0].0, rig.link.reconnects), (2 * TIMEOUT, 1));
}

#[test]
fn the_gap_holds_after_a_serial_port_has_failed() {
    let mut rig = serial();
    rig.assert_recovers();
    rig.client.handle_disconnect();
    rig.link.now = 1000 * MS;
    rig.client.handle_received(&[0x55], rig.link.instant());
    rig.assert_recovers();
    assert_eq!(rig.link.sent[0].0, 1000 * MS + GAP);
}
