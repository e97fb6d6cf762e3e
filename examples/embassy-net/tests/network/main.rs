//! The transport on a network that fails.

mod cable;
mod rig;

use embassy_net::tcp::ConnectError;
use embassy_time::{Duration, Instant, Timer, with_timeout};
use regbus::{
    Error,
    devices::n700::{self, N700, RunCommand},
    quantity,
    sim::Fault,
};
use regbus_example_embassy_net::TcpError;

use crate::rig::{DEVICE, Rig, run};

/// Plugs the cable back in, and waits for longer than TCP takes to retransmit. Returns whether the
/// drive has been started.
async fn starts_later(rig: &Rig) -> bool {
    rig.cable.is_pulled.set(false);
    Timer::after_secs(10).await;
    rig.drive.get(n700::RUN_COMMAND) == RunCommand::Forward
}

#[test]
fn calls_share_one_connection_until_it_is_closed() {
    run(1, async |rig| {
        let mut bus = rig.bus(502);
        let mut drive = bus.device::<N700>(1);
        drive
            .write(n700::FREQUENCY_COMMAND, quantity!(60 Hz))
            .await
            .unwrap();
        assert_eq!(rig.drive.get(n700::FREQUENCY_COMMAND), quantity!(60 Hz));
        rig.drive
            .set(n700::OUTPUT_FREQUENCY, quantity!(50 Hz))
            .unwrap();
        assert_eq!(
            drive.read(n700::OUTPUT_FREQUENCY).await.unwrap(),
            quantity!(50 Hz)
        );
        assert_eq!((rig.accepted.get(), rig.held.get()), (1, 1));

        bus.disconnect();
        Timer::after_millis(50).await;
        assert_eq!(rig.held.get(), 0);
        bus.device::<N700>(1)
            .read(n700::OUTPUT_FREQUENCY)
            .await
            .unwrap();
        Timer::after_secs(3).await;
        assert_eq!((rig.accepted.get(), rig.held.get()), (2, 1));
    });
}

#[test]
fn a_pulled_cable_fails_each_call_in_time_and_the_bus_comes_back() {
    run(2, async |rig| {
        let mut bus = rig.bus(502);
        let mut drive = bus.device::<N700>(1);
        drive.read(n700::OUTPUT_FREQUENCY).await.unwrap();

        // By default a read has three attempts of 500 ms, and one that cannot connect has one.
        rig.cable.is_pulled.set(true);
        let start = Instant::now();
        let lost = drive.read(n700::OUTPUT_FREQUENCY).await;
        assert!(matches!(lost, Err(Error::Timeout(_))), "{lost:?}");
        assert!((1500..1520).contains(&start.elapsed().as_millis()));
        let error = drive.read(n700::OUTPUT_FREQUENCY).await.unwrap_err();
        assert_eq!(error.to_string(), "cannot connect: timed out");
        assert!((2000..2030).contains(&start.elapsed().as_millis()));

        rig.cable.is_pulled.set(false);
        drive.read(n700::OUTPUT_FREQUENCY).await.unwrap();
    });
}

#[test]
fn a_start_that_has_failed_never_arrives() {
    run(2, async |rig| {
        let mut bus = rig.bus(502);
        let mut drive = bus.device::<N700>(1);
        drive.read(n700::OUTPUT_FREQUENCY).await.unwrap();
        rig.cable.is_pulled.set(true);
        let start = drive.write(n700::RUN_COMMAND, RunCommand::Forward).await;
        assert!(matches!(start, Err(Error::OutcomeUnknown(_))), "{start:?}");
        assert!(!starts_later(rig).await);
    });
}

#[test]
fn a_start_whose_call_was_dropped_never_arrives() {
    run(2, async |rig| {
        let mut bus = rig.bus(502);
        let mut drive = bus.device::<N700>(1);
        drive.read(n700::OUTPUT_FREQUENCY).await.unwrap();
        rig.cable.is_pulled.set(true);
        let start = drive.write(n700::RUN_COMMAND, RunCommand::Forward);
        assert!(
            with_timeout(Duration::from_millis(100), start)
                .await
                .is_err()
        );
        assert!(!starts_later(rig).await);
        drive.read(n700::OUTPUT_FREQUENCY).await.unwrap();
    });
}

/// This shows that the two tests above would see a start that came late.
#[test]
fn a_bare_socket_does_deliver_a_start_late() {
    run(1, async |rig| {
        let mut socket = rig.socket();
        socket.connect((DEVICE, 502)).await.unwrap();
        Timer::after_millis(10).await;
        rig.cable.is_pulled.set(true);
        // The manual's run command: function 6 writes 1 to register 2.
        socket
            .write(&[0, 1, 0, 0, 0, 6, 1, 6, 0, 2, 0, 1])
            .await
            .unwrap();
        Timer::after_millis(500).await;
        assert!(starts_later(rig).await);
    });
}

#[test]
fn a_device_that_holds_one_connection_takes_the_retry() {
    run(1, async |rig| {
        let mut bus = rig.bus(502);
        rig.drive.fail_next(Fault::LoseReply);
        bus.device::<N700>(1)
            .read(n700::OUTPUT_FREQUENCY)
            .await
            .unwrap();
        assert_eq!(rig.accepted.get(), 2);
    });
}

#[test]
fn a_closed_port_is_named() {
    run(1, async |rig| {
        let refused = rig
            .bus(503)
            .device::<N700>(1)
            .read(n700::OUTPUT_FREQUENCY)
            .await;
        let cause = TcpError::Connect(ConnectError::ConnectionReset);
        assert_eq!(refused, Err(Error::Transport(cause)));
    });
}
