//! A gateway for two drives on one serial line, of which one loses its power and gets it back.
//!
//! The drives are simulated. For real ones, open the line with
//! `Bus::rtu("/dev/ttyUSB0", SerialSettings::of(N700))?`. This program then starts two motors.

use std::error::Error;
use std::thread;
use std::time::{Duration, Instant};

use regbus::devices::n700::{self, N700, RunCommand};
use regbus::io::blocking::Bus;
use regbus::sim::{Fault, Line, Simulator};
use regbus::{Target, quantity};

const PUMP: u8 = 1;
const FAN: u8 = 2;

const INTERVAL: Duration = Duration::from_millis(200);

/// How long the plant gets to do what is expected of it.
const PATIENCE: Duration = Duration::from_secs(30);

fn main() -> Result<(), Box<dyn Error>> {
    let fan = drive();
    let line = Line::new().with(PUMP, &drive()).with(FAN, &fan);

    // One thread owns the line. Any other can have a clone of `bus`.
    let (mut bus, runner) = Bus::simulated(line).share();
    let runner = thread::spawn(|| runner.run());

    let watched = bus.clone();
    let logger = thread::spawn(move || {
        while let Some(event) = watched.next_event() {
            println!("event: {event}");
        }
    });

    let watch = |unit| bus.read_every(INTERVAL, Target::<N700>::new(unit), n700::OUTPUT_FREQUENCY);
    let (pump_speed, fan_speed) = (watch(PUMP)?, watch(FAN)?);
    let speeds = [("pump", &pump_speed), ("fan", &fan_speed)];
    let show = || {
        for (name, speed) in speeds {
            let Some(sample) = speed.get() else { continue };
            let (value, age) = (sample.value, sample.age.as_millis());
            let remark = if sample.is_stale { " (stale)" } else { "" };
            println!("  {name}: {value}, {age} ms ago{remark}");
        }
    };
    let [pump_hertz, fan_hertz] = speeds.map(|(_, speed)| || speed.get()?.fresh());

    println!("both drives start");
    for unit in [PUMP, FAN] {
        let mut drive = bus.device::<N700>(unit);
        drive.write(n700::FREQUENCY_COMMAND, quantity!(50 Hz))?;
        drive.write(n700::RUN_COMMAND, RunCommand::Forward)?;
    }
    for hertz in [pump_hertz, fan_hertz] {
        wait_until(|| hertz().is_some_and(|it| it == quantity!(50 Hz)))?;
    }
    show();

    println!("the fan loses its power");
    fan.on_request(|_, _| Some(Fault::LoseRequest));
    fan.set(n700::OUTPUT_FREQUENCY, quantity!(0 Hz))?;
    wait_until(|| bus.is_down(FAN))?;
    let mut dead = bus.device::<N700>(FAN);
    match dead.write(n700::RUN_COMMAND, RunCommand::Forward) {
        Ok(()) => return Err("a drive with no power has answered".into()),
        Err(error) => println!("  a start for the fan: {error}"),
    }

    println!("the pump stops, ahead of any other call");
    let mut urgent = bus.urgent();
    let mut pump = urgent.device::<N700>(PUMP);
    pump.write(n700::RUN_COMMAND, RunCommand::Stop)?;
    wait_until(|| pump_hertz().is_some_and(|it| it == quantity!(0 Hz)))?;
    show();

    println!("the fan has power again");
    fan.on_request(|_, _| None);
    wait_until(|| fan_hertz().is_some_and(|it| it == quantity!(0 Hz)))?;
    show();

    bus.close();
    for thread in [runner, logger] {
        thread.join().map_err(|_| "a thread has panicked")?;
    }
    Ok(())
}

fn wait_until(is_so: impl Fn() -> bool) -> Result<(), &'static str> {
    let deadline = Instant::now() + PATIENCE;
    while !is_so() {
        if Instant::now() > deadline {
            return Err("the plant did not obey");
        }
        thread::sleep(Duration::from_millis(10));
    }
    Ok(())
}

/// A drive that runs at its commanded frequency from a start until a stop.
fn drive() -> Simulator<N700> {
    let drive = Simulator::new(N700);
    drive.on_write(|drive, request| {
        let reaction = match request.written(n700::RUN_COMMAND) {
            Some(RunCommand::Forward) => {
                drive.set(n700::OUTPUT_FREQUENCY, drive.get(n700::FREQUENCY_COMMAND))
            }
            Some(RunCommand::Stop) => drive.set(n700::OUTPUT_FREQUENCY, quantity!(0 Hz)),
            _ => Ok(()),
        };
        reaction.unwrap();
    });
    drive
}

#[test]
fn the_plant_obeys() {
    main().unwrap();
}
