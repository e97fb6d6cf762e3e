//! Threads and tokio on real sockets, against the simulator.

use std::{thread, time::Duration};

use regbus::devices::n700::{self, N700, RunCommand};
use regbus::devices::tesys_tera::{self as tera, TesysTera};
use regbus::exchange::{Machine, Unsent};
use regbus::io::blocking::{Handle, Transport};
use regbus::io::{asynch, blocking, serve};
use regbus::map::Modbus;
use regbus::schedule::Event;
use regbus::sim::{Fault, Line, Simulator};
use regbus::{Error, Target, Timing, quantity};

use crate::meter::{self, Meter};

/// No reply on loopback takes this long, even on a loaded machine.
const PATIENT: Timing = Timing::new().with_timeout(Duration::from_secs(20));

/// A function that was written for a plain bus.
fn stop<T, M>(drive: &mut Handle<T, M, N700>) -> Result<(), Error<T::Error>>
where
    T: Transport,
    M: Machine<Protocol = Modbus>,
{
    drive.write(n700::RUN_COMMAND, RunCommand::Stop)
}

#[test]
fn threads_lose_no_update() {
    count_in_threads(false);
}

#[test]
fn urgent_threads_lose_no_update() {
    count_in_threads(true);
}

fn count_in_threads(is_urgent: bool) {
    let (counter, drive) = (Simulator::new(Meter), Simulator::new(N700));
    drive.set(n700::RUN_COMMAND, RunCommand::Forward).unwrap();
    let server = serve::tcp(Line::new().with(1, &counter).with(2, &drive), "127.0.0.1:0").unwrap();
    let (bus, runner) = blocking::Bus::tcp(server.address())
        .unwrap()
        .with_timing(PATIENT)
        .share();
    thread::scope(|scope| {
        scope.spawn(|| runner.run());
        for mut bus in vec![if is_urgent { bus.urgent() } else { bus.clone() }; 4] {
            scope.spawn(move || {
                for _ in 0..25 {
                    bus.device::<Meter>(1)
                        .modify(meter::AT_10, |count| count + 1)
                        .unwrap();
                }
            });
        }
        stop(&mut bus.urgent().device(2)).unwrap();
        drop(bus);
    });
    assert_eq!(counter.get(meter::AT_10), 100);
    assert_eq!(drive.get(n700::RUN_COMMAND), RunCommand::Stop);
}

#[test]
fn a_thread_that_panics_ends_the_bus() {
    let line = Line::new().with(1, &Simulator::new(N700));
    let bus = blocking::Bus::simulated(line).with_tap(|_| panic!("in the program's tap"));
    let (mut bus, runner) = bus.share();
    let runner = thread::spawn(|| runner.run());
    assert!(matches!(
        stop(&mut bus.device(1)),
        Err(Error::OutcomeUnknown(_))
    ));
    assert_eq!(stop(&mut bus.device(1)), Err(Error::Unsent(Unsent::Closed)));
    runner.join().unwrap_err();
}

/// The simulated link's clock stands still while its connection is closed.
#[test]
fn a_probe_opens_the_connection_again() {
    let drive = Simulator::new(N700);
    (0..3).for_each(|_| drive.fail_next(Fault::Disconnect));
    let (mut bus, runner) = blocking::Bus::simulated_tcp(Line::new().with(1, &drive)).share();
    thread::spawn(|| runner.run());
    let read = bus.device::<N700>(1).read(n700::OUTPUT_FREQUENCY);
    assert!(matches!(read, Err(Error::Disconnected(_))));
    assert_eq!(
        [bus.next_event(), bus.next_event()],
        [Event::Down(1), Event::Up(1)].map(Some)
    );
}

#[tokio::test]
async fn tasks_and_a_thread_share_an_ethernet_ip_session() {
    let relay = Simulator::new(TesysTera);
    relay.set(tera::L1_CURRENT, quantity!(2.4 A)).unwrap();
    let server = serve::enip(&relay, "127.0.0.1:0").unwrap();
    let (bus, runner) = asynch::Bus::enip(server.address())
        .await
        .unwrap()
        .with_timing(PATIENT)
        .share();
    let runner = tokio::spawn(runner.run(tokio::time::sleep));

    relay.fail_next(Fault::Disconnect);
    let target = Target::<TesysTera>::new(1);
    let tasks = [bus.clone(), bus.clone(), bus.urgent()].map(|mut bus| {
        tokio::spawn(async move { bus.target(target).read(tera::L1_CURRENT).await.unwrap() })
    });
    let mut for_thread = blocking::SharedBus::new(bus.queue().clone());
    let thread = tokio::task::spawn_blocking(move || {
        for_thread.target(target).read(tera::L1_CURRENT).unwrap()
    });
    for task in tasks.into_iter().chain([thread]) {
        assert_eq!(task.await.unwrap(), quantity!(2.4 A));
    }

    relay.fail_next(Fault::Disconnect);
    let reset = bus.clone().run(regbus::enip::Reset::new()).await;
    assert!(matches!(reset, Err(Error::OutcomeUnknown(_))), "{reset:?}");
    drop(bus);
    runner.await.unwrap();
}

#[tokio::test]
async fn an_urgent_write_overtakes_on_ethernet_ip() {
    let relay = Simulator::new(TesysTera);
    let server = serve::enip(&relay, "127.0.0.1:0").unwrap();
    let bus = asynch::Bus::enip(server.address()).await.unwrap();
    let (mut bus, runner) = bus.with_timing(PATIENT).share();
    tokio::spawn(runner.run(tokio::time::sleep));

    // A connection leads to one device, whatever unit id its targets have.
    let mut urgent = bus.urgent();
    let (mut first, mut second) = (bus.device::<TesysTera>(1), urgent.device::<TesysTera>(2));
    let results = tokio::join!(
        first.write(tera::COMMUNICATION_LOSS_DELAY, quantity!(1 s)),
        second.write(tera::COMMUNICATION_LOSS_DELAY, quantity!(2.5 s)),
    );
    assert!(
        matches!(results, (Err(Error::Unsent(Unsent::Overtaken)), Ok(()))),
        "{results:?}"
    );
    assert_eq!(relay.get(tera::COMMUNICATION_LOSS_DELAY), quantity!(2.5 s));
}
