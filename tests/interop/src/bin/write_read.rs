//! Sends function 23 through the typed API: `interop-write-read LINK`, as in `--tcp HOST:PORT`.

use std::{env, error::Error, io, time::Duration};

use regbus::exchange::Machine;
use regbus::io::SerialSettings;
use regbus::io::blocking::{Bus, Transport};
use regbus::map::Modbus;
use regbus::{Target, Timing, quantity};

regbus::include_device!(bench);

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let [link, place] = arguments.as_slice() else {
        return Err("expected a link option and its value".into());
    };
    match link.as_str() {
        "--tcp" => exchange(Bus::tcp(place)?),
        "--rtu-over-tcp" => exchange(Bus::rtu_over_tcp(place)?),
        "--udp" => exchange(Bus::udp(place)?),
        "--ascii" => exchange(Bus::ascii(place, SerialSettings::of(bench::Bench))?),
        "--rtu" => exchange(Bus::rtu(place, SerialSettings::of(bench::Bench))?),
        _ => Err(format!("unknown link {link}").into()),
    }
}

fn exchange(
    bus: Bus<impl Transport<Error = io::Error>, impl Machine<Protocol = Modbus>>,
) -> Result<(), Box<dyn Error>> {
    let mut bus = bus.with_timing(Timing::new().with_timeout(Duration::from_secs(10)));
    let operation = Target::<bench::Bench>::new(7).write_read(
        (bench::SPEED.set(quantity!(12.34 Hz)), bench::TRIM.set(-2)),
        (bench::SPEED, bench::TRIM, bench::POSITION),
    );
    let (speed, trim, position) = bus.run(operation)?;
    println!("{speed}, {trim}, {position}");
    Ok(())
}
