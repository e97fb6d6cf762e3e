//! Many class 1 connections on one socket.

use std::net::SocketAddr;
use std::time::Duration;

use regbus::enip::{
    AddError, ConnectionHandle, ConnectionKey, MultiScanner, Numbering, Pkw, ScanEvent,
    ScanSettings, ScanStep,
};
use regbus::exchange::Instant;
use regbus::io::{asynch, blocking, serve};
use regbus::sim::Simulator;
use regbus::{Error, Timing, quantity};

use crate::plain::{self, Outputs, Plain};

type Outcome = Result<(), Box<dyn std::error::Error>>;

const PATIENCE: Duration = Duration::from_secs(10);
const SETTINGS: ScanSettings = ScanSettings::new(Duration::from_millis(20)).with_timeout(PATIENCE);

/// The same program for both drivers.
macro_rules! drive {
    ($driver:ident $(, $await:ident)?) => {{
        let server = serve::enip(&Simulator::new(Plain), "127.0.0.1:0")?;
        let mut scanner = $driver::MultiScanner::<2>::bind("127.0.0.1:0".parse()?)$(.$await)??;
        assert_ne!(scanner.local_addr().port(), 0);
        scanner.set_timing(Timing::new().with_timeout(PATIENCE));
        scanner.set_reopen_delay(Duration::ZERO);
        let key: ConnectionKey<_> = scanner.add(server.address(), plain::CYCLIC, SETTINGS)?;
        let report: Option<(usize, ScanEvent<std::io::Error>)> = scanner.next_event(PATIENCE)$(.$await)??;
        assert!(matches!(report, Some((0, ScanEvent::Opened))));

        let mut connection: ConnectionHandle<'_, _> = scanner.connection(key)?;
        assert_eq!(connection.input().ok_or("no input")?.speed, quantity!(1500 rpm));
        connection.set_output(Outputs::default())?;
        connection.idle();
        connection.run()?;
        assert!(connection.is_open() && connection.is_running());
        let read = connection.start_pkw(Pkw::new(Numbering::Address).read(plain::SPEED))?;
        assert!(connection.poll_pkw(&read).is_none());
        connection.cancel_pkw();
        connection.close();
        connection.reopen();
        Ok(scanner.close()$(.$await)??)
    }};
}

#[test]
fn the_blocking_driver() -> Outcome {
    drive!(blocking)
}

#[tokio::test]
async fn the_tokio_driver() -> Outcome {
    drive!(asynch, await)
}

#[test]
fn no_driver() -> Outcome {
    let (device, now): (SocketAddr, _) = ("127.0.0.1:44818".parse()?, Instant::default());
    let mut scanner = const { MultiScanner::<1>::new(1) };
    scanner.set_timing(Timing::new());
    scanner.set_reopen_delay(PATIENCE);
    let too_fast = scanner.add(device, plain::CYCLIC, ScanSettings::new(Duration::ZERO));
    assert!(matches!(
        too_fast,
        Err(AddError::Settings(Error::Rpi { .. }))
    ));
    let key = scanner.add(device, plain::CYCLIC, SETTINGS)?;
    assert_eq!((key.index(), key.device()), (0, device));
    assert!(matches!(
        scanner.add(device, plain::CYCLIC, SETTINGS),
        Err(AddError::Full)
    ));

    assert_eq!(
        scanner.poll(now),
        ScanStep::Connect {
            index: 0,
            to: device
        }
    );
    scanner.handle_connected(0);
    scanner.handle_received(0, &[], now);
    scanner.handle_datagram(&[], device.ip(), now);
    scanner.handle_disconnect(0);
    scanner.close();
    let mut events = vec![];
    loop {
        match scanner.poll(now) {
            ScanStep::Transmit { packet: _, to: _ } | ScanStep::Connect { index: _, to: _ } => {}
            ScanStep::Write { index: _, bytes: _ } => {}
            ScanStep::Abort { index: _ } | ScanStep::Disconnect { index: _ } => {}
            ScanStep::Event { index: _, event } => events.push(event),
            ScanStep::Wait { until: _ } => break,
        }
    }
    assert!(matches!(
        events[..],
        [ScanEvent::OpenFailed(_), ScanEvent::Closed]
    ));
    assert!(scanner.is_closed() && !scanner.connection(key)?.is_open());
    let _: fn(ScanEvent) -> bool = |event| {
        matches!(
            event,
            ScanEvent::Input | ScanEvent::Lost(_) | ScanEvent::CloseFailed(_)
        )
    };
    Ok(())
}
