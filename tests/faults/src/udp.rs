//! Modbus over UDP.

use regbus::Error;

use crate::rig::{MS, after, message, udp};
use crate::{device, meter};

const IS_42: &str = "0001 0000 0005 01 03 02 002A";

#[test]
fn a_bad_datagram_does_not_affect_the_next() {
    for (bad, cause) in [
        ("0001 0000 0005 01 03 02 00", "a frame had a bad header"),
        (
            "0001 0000 0005 01 03 02 0007 00",
            "a frame had a bad header",
        ),
        ("0001 0001 0005 01 03 02 0007", "a frame had a bad header"),
        (
            "0009 0000 0005 01 03 02 0007",
            "a reply had transaction id 9",
        ),
        ("0001 0000 0005 07 03 02 0007", "unit 7 answered"),
        (
            "0001 0000 0005 01 04 02 0007",
            "a reply had the wrong function or length",
        ),
    ] {
        let read = || device().read(meter::FIRST);
        assert_eq!(
            message(udp().run(read(), [after(MS, bad)])),
            format!("timeout: {cause}")
        );
        assert_eq!(
            udp().run(read(), [after(MS, bad), after(MS, IS_42)]),
            Ok(42)
        );
    }
}

#[test]
fn a_command_that_is_stuck_in_the_socket_is_discarded_before_the_call_returns() {
    let mut rig = udp().retrying(2);
    rig.link.is_dead = true;
    let start = rig.run(device().write(meter::TRIGGER, 1), []);
    assert!(matches!(start, Err(Error::OutcomeUnknown(_))));
    assert_eq!((rig.link.sent.len(), rig.link.stuck), (1, 0));
}

#[test]
fn a_closed_port_is_named() {
    let read = udp().run(device().read(meter::FIRST), [(MS, None)]);
    assert_eq!(message(read), "no reply: nothing listens on the UDP port");
}
