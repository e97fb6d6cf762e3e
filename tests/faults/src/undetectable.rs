//! Faults that Modbus gives no means to detect. Each test shows the wrong result that
//! docs/modbus.md warns of, and the remedy if there is one.

use std::time::Duration;

use regbus::Target;

use crate::common::rtu;
use crate::device;
use crate::meter::{self, Meter, WORD};
use crate::rig::{MS, TIMEOUT, after, ascii, echoing, sealed, serial, soon, tcp};

const IS_111: &str = "01 03 02 00 6F F8 68";
const IS_222: &str = "01 03 02 00 DE 38 1C";

#[test]
fn an_rtu_reply_later_than_the_quiet_period() {
    for (quiet, value) in [(500, 111), (1000, 222)] {
        let quiet = Duration::from_millis(quiet);
        let mut rig = serial().timed(|timing| timing.with_quiet_period(quiet));
        let late = after(2 * TIMEOUT + 50 * MS, IS_111);
        rig.run(device().read(meter::FIRST), [late]).unwrap_err();
        let read = rig.run(device().read(meter::SECOND), [after(100 * MS, IS_222)]);
        assert_eq!(read, Ok(value));
    }
}

#[test]
fn an_rtu_reply_repeated_after_the_next_request() {
    for (interval, value) in [(0, 111), (100, 222)] {
        let interval = Duration::from_millis(interval);
        let mut rig = serial().timed(|timing| timing.with_min_interval(interval));
        let twice = [after(MS, IS_111), after(20 * MS, IS_111)];
        assert_eq!(rig.run(device().read(meter::FIRST), twice), Ok(111));
        let read = rig.run(device().read(meter::SECOND), [after(30 * MS, IS_222)]);
        assert_eq!(read, Ok(value));
    }
}

#[test]
fn ascii_damage_that_leaves_a_valid_lrc() {
    // The reply was `:010302002AD0`, and two of its bytes have changed places.
    let read = ascii().run(device().read(meter::FIRST), [soon(b":0103022A00D0\r\n")]);
    assert_eq!(read, Ok(0x2A00));
}

#[test]
fn rtu_damage_that_leaves_a_valid_crc() {
    let mut reply = sealed("01 03 04 0001 0002");
    // The CRC's own polynomial, 17 bits long.
    for (byte, flip) in reply[3..].iter_mut().zip([0x03, 0x40, 0x01]) {
        *byte ^= flip;
    }
    let read = serial().run(device().read(WORD.first::<2>()), [soon(reply)]);
    assert_eq!(read, Ok([0x0341, 0x0102]));
}

#[test]
fn the_image_of_a_reply_inside_another_rtu_frame() {
    let other = sealed(&format!("02 03 08 {IS_111} 00"));
    let arrivals = [soon(other), after(50 * MS, IS_222)];
    assert_eq!(
        serial().run(device().read(meter::SECOND), arrivals),
        Ok(111)
    );
}

#[test]
fn an_echo_that_is_not_configured() {
    let mut unaware = serial();
    unaware.link.echoes = true;
    let write = || device().write(meter::LIMIT, 5);
    assert_eq!(unaware.run(write(), []), Ok(()));
    assert!(echoing().run(write(), []).is_err());

    // A few reads begin with a sound reply to themselves.
    let request = sealed("04 03 02B0 0001");
    assert_eq!(request[..7], rtu(&request[..5]));
    let target = Target::<Meter>::new(4).with_address_offset(0x02B0);
    assert_eq!(unaware.run(target.read(WORD.at::<0>()), []), Ok(0xB000));
    assert!(echoing().run(target.read(WORD.at::<0>()), []).is_err());
}

#[test]
fn tcp_data_that_was_damaged_outside_the_network() {
    let was_006f = after(MS, "0001 0000 0005 01 03 02 016F");
    let read = tcp().run(device().read(meter::FIRST), [was_006f]);
    assert_eq!(read, Ok(0x016F));
}

#[test]
fn a_cut_tcp_reply_that_the_start_of_another_frame_completes() {
    let pieces = [
        after(MS, "0001 0000 0005 01 03 02"),
        after(2 * MS, "0001"),
        after(3 * MS, "0000 0005 01 03 02 006F"),
    ];
    assert_eq!(tcp().run(device().read(meter::FIRST), pieces), Ok(1));
}

#[test]
fn a_stale_tcp_reply_under_the_current_transaction_id() {
    let mut rig = tcp();
    rig.run(device().read(meter::FIRST), []).unwrap_err();
    let relabelled = after(MS, "0002 0000 0005 01 03 02 006F");
    assert_eq!(rig.run(device().read(meter::SECOND), [relabelled]), Ok(111));
}
