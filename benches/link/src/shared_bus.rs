//! A shared line at 9600 baud with a healthy drive and a dead one, on a virtual clock.
//!
//! Each drive is read every 200 ms for a minute, with the default timing and back-off. The tests of
//! `tests/faults` compile this file too, and hold its figures to their limits.

use std::{
    convert::Infallible,
    pin::pin,
    task::{Context, Waker},
    time::Duration,
};

use regbus::{
    Target,
    devices::n700::{self, N700, RunCommand},
    exchange::{Instant, Machine},
    io::{Arrival, Simulated, asynch::SharedBus, blocking::Transport},
    modbus::Client,
    schedule::{Duty, Latest, Queue, Scheduler},
    sim::{Line, Simulator},
};

const HEALTHY: u8 = 1;
const DEAD: u8 = 2;
const INTERVAL: Duration = Duration::from_millis(200);
const MINUTE: Duration = Duration::from_secs(60);

/// What a run has shown.
struct Run {
    /// When each request began, and its unit.
    requests: Vec<(Duration, u8)>,
    /// When the run ended.
    end: Duration,
}

/// The share of its polls that the healthy drive gets.
pub fn healthy_poll_share() -> f64 {
    let requests = simulate(None).requests;
    let polls = requests.iter().filter(|(_, unit)| *unit == HEALTHY).count();
    polls as f64 / MINUTE.div_duration_f64(INTERVAL)
}

/// The longest time from the call of an urgent stop to its confirmation.
///
/// Each try is a run of its own. One stop comes just after each of the dead drive's requests has
/// begun, which is the worst moment, and the others come `step` apart throughout the minute.
pub fn urgent_wait(step: Duration) -> Duration {
    let requests = simulate(None).requests.into_iter();
    let worst = requests.filter(|(_, unit)| *unit == DEAD);
    let worst = worst.map(|(at, _)| at + Duration::from_micros(1));
    let regular = (0..).map(|index| step * index);
    let moments = worst.chain(regular.take_while(|at| *at < MINUTE));
    let waits = moments.map(|at| simulate(Some(at)).end - at);
    waits.max().expect("a moment")
}

/// Runs the line for a minute, or until a stop that is called at `stop_at` has been confirmed.
fn simulate(stop_at: Option<Duration>) -> Run {
    let line = Line::new().with(HEALTHY, &Simulator::new(N700));
    let mut link = Simulated::rtu(line.with_baud(9600));
    let mut client = Client::rtu(9600);
    let queue: Queue<_, Infallible, 4, 2> = Queue::new();
    let mut scheduler = Scheduler::new(&queue, &mut client);

    let bus = SharedBus::new(&queue);
    let values = [HEALTHY, DEAD].map(|_| Latest::new(|| Duration::ZERO));
    let read = |unit, latest| {
        let drive = Target::<N700>::new(unit);
        bus.read_every_into(INTERVAL, drive, n700::OUTPUT_FREQUENCY, latest)
    };
    let mut reads = [
        pin!(read(HEALTHY, &values[0])),
        pin!(read(DEAD, &values[1])),
    ];
    let mut urgent = bus.urgent();
    let stop = Target::<N700>::new(HEALTHY).write(n700::RUN_COMMAND, RunCommand::Stop);
    let mut stop = pin!(urgent.run(stop));

    let (mut requests, mut buffer) = (Vec::new(), [0; 16]);
    let context = &mut Context::from_waker(Waker::noop());
    loop {
        let end = link.elapsed();
        for read in &mut reads {
            assert!(read.as_mut().poll(context).is_pending());
        }
        let is_over = match stop_at {
            Some(at) => end >= at && stop.as_mut().poll(context).map(Result::unwrap).is_ready(),
            None => end >= MINUTE,
        };
        if is_over {
            assert!(values[0].take_error().is_none() && values[1].get().is_none());
            return Run { requests, end };
        }
        match scheduler.poll(&mut client, link.now()) {
            Duty::Transmit(frame) => {
                requests.push((end, frame[0]));
                let Ok(()) = link.send(frame);
                client.handle_sent(link.now());
            }
            Duty::Receive { mut until } | Duty::Idle { mut until } => {
                if let Some(at) =
                    stop_at.filter(|at| end < *at && *at < end + link.now().until(until))
                {
                    until = Instant::default() + at;
                }
                if let Ok(Arrival::Bytes(count)) = link.receive(&mut buffer, until) {
                    client.handle_received(&buffer[..count], link.now());
                }
            }
            Duty::Reconnect | Duty::Discard => {}
        }
    }
}
