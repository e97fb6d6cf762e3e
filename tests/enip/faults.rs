//! Explicit messages that go wrong: the right value or an error that names the cause, and the next
//! exchange works.

use std::time::Duration;

use regbus::{
    Error, Target, Timing,
    devices::tesys_tera::{self as tera, CommandWord1, TesysTera},
    enip::{Client, Path, Reset, Service},
    exchange::{Machine, Step},
    io::{Arrival, blocking::Transport},
};

use crate::peer::{Kind, Link, TestBus, assert_works, both, bus, reframe, rejection, tera};

const ONCE: Timing = Timing::new().with_retries(0);

fn run_forward(bus: &mut TestBus) -> Result<(), Error> {
    tera(bus).write(
        tera::COMMAND_WORD_1,
        CommandWord1::default().with_run_forward(true),
    )
}

fn read_error(bus: &mut TestBus) -> String {
    tera(bus).read(tera::L2_CURRENT).unwrap_err().to_string()
}

#[test]
fn a_silent_target_times_out_after_the_retries() {
    for (mut bus, kind) in both() {
        assert_works(&mut bus);
        let link = bus.transport_mut();
        link.kinds();
        link.lose(kind, 3);
        let start = link.micros;
        assert_eq!(read_error(&mut bus), "timeout: nothing came");
        let link = bus.transport_mut();
        assert!((1_500_000..1_510_000).contains(&(link.micros - start)));
        assert_eq!(link.kinds().iter().filter(|sent| **sent == kind).count(), 3);
        assert_works(&mut bus);
    }
}

#[test]
fn each_timeout_replaces_the_link() {
    let mut bus = bus(Client::unconnected());
    bus.transport_mut().lose(Kind::Unconnected, 3);
    read_error(&mut bus);
    assert_works(&mut bus);
    assert_eq!(bus.transport_mut().reconnects, 3);
}

#[test]
fn a_late_or_repeated_reply_is_not_taken_for_the_next() {
    for (bus, kind) in both() {
        let mut bus = bus.with_timing(ONCE);
        bus.transport_mut().fault(kind, |reply| vec![(501, reply)]);
        read_error(&mut bus);
        assert_works(&mut bus);

        bus.transport_mut()
            .fault(kind, |reply| vec![(1, reply.clone()), (2, reply)]);
        tera(&mut bus).read(tera::L2_CURRENT).unwrap();
        assert_works(&mut bus);
    }
}

#[test]
fn a_reply_of_another_session_connection_or_service_is_named() {
    const OTHER: &str = "timeout: a frame belonged to another request or connection";
    const SHAPE: &str = "timeout: a reply had the wrong function or length";
    for (kind, byte, expected) in [
        (Kind::Unconnected, 4, OTHER),
        (Kind::Unconnected, 16, OTHER),
        (Kind::Unconnected, 38, SHAPE),
        (Kind::Unconnected, 40, SHAPE),
        (Kind::Connected, 36, OTHER),
        (Kind::Connected, 44, OTHER),
        (Kind::Connected, 46, SHAPE),
    ] {
        let (bus, _) = both().into_iter().find(|(_, of)| *of == kind).unwrap();
        let mut bus = bus.with_timing(ONCE);
        bus.transport_mut().fault(kind, move |mut reply| {
            reply[byte] ^= 1;
            vec![(1, reply)]
        });
        assert_eq!(read_error(&mut bus), expected, "{kind:?}, byte {byte}");
        assert_works(&mut bus);
    }
}

#[test]
fn a_reply_may_come_in_pieces_or_glued_to_other_frames() {
    for (mut bus, kind) in both() {
        let bytewise = |reply: Vec<u8>| reply.iter().map(|byte| (1, vec![*byte])).collect();
        bus.transport_mut().fault(kind, bytewise);
        assert_works(&mut bus);

        bus.transport_mut().fault(kind, |reply| {
            let mut nop = reframe(&reply, &[0xEE; 40]);
            nop[0] = 0;
            vec![(1, [&nop[..], &reply, &nop].concat())]
        });
        assert_works(&mut bus);
        let link = bus.transport_mut();
        assert_eq!(link.kinds().iter().filter(|sent| **sent == kind).count(), 2);
    }
}

#[test]
fn a_reply_cut_at_any_byte_is_an_error() {
    for cut in 1..48 {
        for (bus, kind) in both() {
            let mut bus = bus.with_timing(ONCE);
            bus.transport_mut()
                .fault(kind, move |reply| vec![(1, reply[..cut].to_vec())]);
            assert_eq!(read_error(&mut bus), "timeout: a frame was cut short");
            assert_works(&mut bus);
        }
    }
}

#[test]
fn garbage_a_closed_connection_and_a_huge_frame_are_named() {
    type Fault = fn(Vec<u8>) -> Vec<u8>;
    let faults: [(Fault, &str); 3] = [
        (
            |_| b"HTTP/1.1 400 Bad Request\r\n\r\n".to_vec(),
            "no reply: a frame had a bad header",
        ),
        (|_| vec![], "no reply: the connection closed"),
        (
            |reply| reframe(&reply, &[0; 60_000]),
            "timeout: a frame was too long for the buffer",
        ),
    ];
    for (fault, expected) in faults {
        for (bus, kind) in both() {
            let mut bus = bus.with_timing(ONCE);
            bus.transport_mut()
                .fault(kind, move |reply| vec![(1, fault(reply))]);
            assert_eq!(read_error(&mut bus), expected);
            assert_works(&mut bus);
        }
    }
}

#[test]
fn a_stop_is_retried_and_then_in_doubt() {
    let stop = CommandWord1::new().with_stop(true);
    for lost in [2, 3] {
        for (mut bus, kind) in both() {
            bus.transport_mut().lose(kind, lost);
            let result = tera(&mut bus).write(tera::COMMAND_WORD_1, stop);
            match lost {
                2 => assert_eq!(result, Ok(())),
                _ => assert!(matches!(result, Err(Error::OutcomeUnknown(_)))),
            }
            assert_eq!(bus.transport_mut().device.commands.len(), 3);
        }
    }
}

#[test]
fn a_command_is_never_sent_twice() {
    type Command = fn(&mut TestBus) -> Result<(), Error>;
    let commands: [Command; 3] = [
        run_forward,
        |bus| bus.run(Reset::new()),
        |bus| {
            bus.run(Service::new(0x10, Path::object(0x64, 1), &[]))
                .map(drop)
        },
    ];
    for command in commands {
        for delivery in [vec![], vec![(1, vec![])]] {
            for (mut bus, kind) in both() {
                let delivery = delivery.clone();
                bus.transport_mut().fault(kind, |_| delivery);
                assert!(matches!(command(&mut bus), Err(Error::OutcomeUnknown(_))));
                assert_works(&mut bus);
                assert_eq!(bus.transport_mut().device.commands.len(), 1);
            }
        }
    }
}

#[test]
fn the_steps_before_a_command_are_retried() {
    let mut bus = bus(Client::connected());
    bus.transport_mut().lose(Kind::Register, 1);
    bus.transport_mut().lose(Kind::Open, 1);
    run_forward(&mut bus).unwrap();
    use Kind::{Connected, Open, Register};
    let link = bus.transport_mut();
    assert_eq!(
        link.kinds(),
        [Register, Register, Open, Register, Open, Connected]
    );
    assert_eq!((link.reconnects, link.device.commands.len()), (2, 1));
}

#[test]
fn a_command_that_never_left_is_not_in_doubt() {
    let mut bus = bus(Client::unconnected());
    bus.transport_mut().lose(Kind::Register, 3);
    assert!(matches!(run_forward(&mut bus), Err(Error::Timeout(_))));
}

#[test]
fn what_expired_while_idle_is_renewed_even_for_a_command() {
    let expiries: [fn(&mut Link); 3] = [
        |link| link.device.session = None,
        |link| {
            link.micros += 20_000;
            link.hang_up();
        },
        |link| {
            link.micros += 32_000_000;
            link.device.input_id = None;
        },
    ];
    for expire in expiries {
        for (bus, _) in both() {
            let mut bus = bus.with_timing(ONCE);
            assert_works(&mut bus);
            expire(bus.transport_mut());
            run_forward(&mut bus).unwrap();
            assert_eq!(bus.transport_mut().device.commands.len(), 1);
        }
    }
}

#[test]
fn a_connection_that_the_target_dropped_is_renewed() {
    let mut bus = bus(Client::connected());
    assert_works(&mut bus);
    bus.transport_mut().device.input_id = None;
    assert_works(&mut bus);

    bus.transport_mut().replace(Kind::Connected, "8e000700");
    assert_works(&mut bus);

    bus.transport_mut().replace(Kind::Connected, "90000700");
    let error = run_forward(&mut bus).unwrap_err().to_string();
    assert_eq!(
        error,
        "the device answered with status 0x07 (connection_lost)"
    );
    assert_works(&mut bus);
}

#[test]
fn a_session_that_is_refused_or_keeps_expiring_is_named() {
    for (kind, status, times, expected) in [
        (
            Kind::Register,
            0x69,
            1,
            "0x69 (unsupported_protocol_revision)",
        ),
        (Kind::Unconnected, 0x64, 2, "0x64 (invalid_session_handle)"),
    ] {
        let mut bus = bus(Client::unconnected());
        for _ in 0..times {
            bus.transport_mut()
                .fault(kind, move |reply| vec![(1, rejection(&reply, status))]);
        }
        let expected = format!("the device answered with encapsulation status {expected}");
        assert_eq!(read_error(&mut bus), expected);
        assert_works(&mut bus);
    }
}

#[test]
fn a_refused_connection_is_named() {
    let mut bus = bus(Client::connected());
    bus.transport_mut().replace(Kind::Open, "d4000101 1301");
    let Err(Error::Status(status)) = run_forward(&mut bus) else {
        panic!("not refused");
    };
    assert_eq!((status.general(), status.extended()), (0x01, Some(0x0113)));
    assert_eq!(
        status.to_string(),
        "status 0x01 (connection_failure), extended 0x0113 (out_of_connections)"
    );
    bus.transport_mut().device.input_id = None;
    assert_works(&mut bus);
}

#[test]
fn a_target_that_closes_after_each_step_is_given_up_on() {
    let mut bus = bus(Client::connected());
    for _ in 0..100 {
        bus.transport_mut()
            .fault(Kind::Register, |reply| vec![(1, reply), (1, vec![])]);
    }
    assert_eq!(read_error(&mut bus), "no reply: the connection closed");
    assert_eq!(bus.transport_mut().reconnects, 2);
}

#[test]
fn requests_keep_the_least_interval() {
    for (bus, kind) in both() {
        let mut bus = bus.with_timing(ONCE.with_min_interval(Duration::from_secs(40)));
        tera(&mut bus).read([tera::L1_CURRENT; 3]).unwrap();
        let sent = bus.transport_mut().sent.iter();
        let requests = sent.filter(|(_, frame)| crate::peer::kind(frame) == kind);
        let times: Vec<u64> = requests.map(|(at, _)| *at).collect();
        assert_eq!(times.len(), 3);
        assert!(times.windows(2).all(|pair| pair[1] - pair[0] >= 40_000_000));
    }
}

#[test]
fn an_exchange_can_be_abandoned_at_any_step() {
    for steps in 0..12 {
        for (bus, _) in both() {
            let (mut link, mut client) = bus.with_timing(ONCE).into_parts();
            link.hang_up();
            let mut read = client.start(Target::<TesysTera>::new(0).read(tera::L2_CURRENT));
            let mut buffer = [0; 30];
            for _ in 0..steps {
                match client.poll(&mut read, link.now()) {
                    Step::Transmit(frame) => {
                        link.send(frame).unwrap();
                        client.handle_sent(link.now());
                    }
                    Step::Reconnect => link.reconnect(Duration::ZERO).unwrap(),
                    Step::Receive { until } => match link.receive(&mut buffer, until).unwrap() {
                        Arrival::Bytes(count) => {
                            client.handle_received(&buffer[..count], link.now())
                        }
                        Arrival::Closed => client.handle_disconnect(),
                        Arrival::Nothing => {}
                    },
                    Step::Done(_) => break,
                }
            }
            assert_works(&mut TestBus::new(link, client));
        }
    }
}

/// The device would complete half a write with the start of the next frame, and take that as a value.
#[test]
fn a_frame_that_may_have_left_in_part_ends_the_connection() {
    for (mut bus, _) in both() {
        assert_works(&mut bus);
        let (mut link, mut client) = bus.into_parts();
        let stop = Target::<TesysTera>::new(0).write(tera::COMMAND_WORD_1, CommandWord1::default());
        let mut stop = client.start(stop);
        let step = client.poll(&mut stop, link.now());
        assert!(matches!(step, Step::Transmit(_)));

        let mut bus = TestBus::new(link, client);
        assert_works(&mut bus);
        assert_eq!(bus.transport_mut().reconnects, 1);
    }
}

#[test]
fn statuses_without_a_name_keep_their_codes() {
    let mut bus = bus(Client::unconnected());
    bus.transport_mut()
        .replace(Kind::Unconnected, "8e00d002 0001 3412");
    let error = read_error(&mut bus);
    assert_eq!(
        error,
        "the device answered with status 0xD0, extended 0x0100"
    );
}
