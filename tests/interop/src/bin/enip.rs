//! EtherNet/IP through the typed API, to a TeSys Tera: `interop-enip scan|multi|vanish|tour HOST:PORT`.

use std::{env, error::Error, process, time::Duration};

use regbus::devices::tesys_tera::{self as tera, TeraProfileOutput, TesysTera};
use regbus::enip::{
    Client, Close, ListIdentity, Messaging, Numbering, Path, Pkw, Reset, ScanEvent, ScanSettings,
    Service,
};
use regbus::io::blocking::{Bus, MultiScanner, Tcp};
use regbus::{Timing, quantity};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

const PATIENCE: Duration = Duration::from_secs(10);
const SETTINGS: ScanSettings = ScanSettings::new(Duration::from_millis(20))
    .with_timeout(Duration::from_millis(2560))
    .with_port(0);

fn main() {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let outcome = match arguments.as_slice() {
        [task, address] if task == "scan" => scan(address, true),
        [task, address] if task == "multi" => multi(address),
        [task, address] if task == "vanish" => scan(address, false),
        [task, address] if task == "tour" => tour(address),
        _ => Err("expected a task and an address".into()),
    };
    if let Err(error) = outcome {
        eprintln!("{error}");
        process::exit(1);
    }
}

fn connect(address: &str, messaging: Messaging) -> Outcome<Bus<Tcp, Client<1046>>> {
    let bus = Bus::new(Tcp::connect(address, PATIENCE)?, Client::new(messaging));
    Ok(bus.with_timing(Timing::new().with_timeout(PATIENCE)))
}

fn command() -> TeraProfileOutput {
    let mut output = TeraProfileOutput::default();
    output.command_word_1 = output.command_word_1.with_run_forward(true).with_stop(true);
    output.permissive_commands = output.permissive_commands.with_command_2(true);
    output
}

/// Sends a command until the first bytes of the input repeat it.
fn scan(address: &str, closes: bool) -> Outcome {
    let bus = connect(address, Messaging::Unconnected)?;
    let mut cyclic = bus.scan(tera::TERA_PROFILE, SETTINGS.with_configuration(1))?;
    let first = cyclic.cycle()?;
    println!("{}, {}", first.l1_current, first.l3_l1_voltage);

    cyclic.set_output(command())?;
    while cyclic.cycle()?.l1_current == first.l1_current {}
    println!("{}", cyclic.cycle()?.l1_current);
    if closes {
        cyclic.close()?;
    }
    Ok(())
}

/// As `scan`, with the scanner of many connections.
fn multi(address: &str) -> Outcome {
    let mut scanner = MultiScanner::<1>::bind("127.0.0.1:0".parse()?)?;
    scanner.set_timing(Timing::new().with_timeout(PATIENCE));
    let settings = SETTINGS.with_configuration(1);
    let key = scanner.add(address.parse()?, tera::TERA_PROFILE, settings)?;
    let mut first_current = None;
    loop {
        let (_, event) = scanner.next_event(PATIENCE)?.ok_or("nothing happens")?;
        let mut connection = scanner.connection(key)?;
        let input = connection.input().ok_or_else(|| event.to_string())?;
        if let ScanEvent::Opened = event {
            println!("{}, {}", input.l1_current, input.l3_l1_voltage);
            first_current = Some(input.l1_current);
            connection.set_output(command())?;
        } else if Some(input.l1_current) != first_current {
            println!("{}", input.l1_current);
            return Ok(scanner.close()?);
        }
    }
}

/// Sends each kind of frame that the library has.
fn tour(address: &str) -> Outcome {
    let mut bus = connect(address, Messaging::Unconnected)?;
    bus.run(ListIdentity::new())?;
    let mut relay = bus.device::<TesysTera>(1);
    relay.write(tera::FULL_LOAD_CURRENT, quantity!(12.5 A))?;
    relay.read(tera::LLDP_CLASS_REVISION)?;
    bus.run(Service::get_attributes_all(Path::object(0x01, 1)))?;
    let refused = bus.run(Service::new(0x0E, Path::attribute(0x01, 1, 0x1234), &[]));
    refused.err().ok_or("an unknown attribute was read")?;
    bus.run(Close::new())?;

    for messaging in [Messaging::Connected, Messaging::LargeConnected] {
        let mut bus = connect(address, messaging)?;
        bus.device::<TesysTera>(1).read(tera::IDENTITY_VENDOR_ID)?;
        bus.run(Close::new())?;
    }

    let mut cyclic = connect(address, Messaging::Unconnected)?.scan(tera::PKW, SETTINGS)?;
    cyclic.run()?;
    let pkw = Pkw::new(Numbering::Address).with_timeout(PATIENCE);
    cyclic.pkw(pkw.read(tera::FULL_LOAD_CURRENT))?;
    let rival = connect(address, Messaging::Unconnected)?.scan(tera::PKW, SETTINGS);
    rival.err().ok_or("an assembly got a second owner")?;
    cyclic.close()?;

    Ok(connect(address, Messaging::Unconnected)?.run(Reset::new())?)
}
