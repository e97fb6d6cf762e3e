//! `regbus scan`.

mod lists;

use std::path::PathBuf;

use regbus::io::SerialSettings;
use regbus::map::{DeviceDescriptor, Parity, Table};
use regbus::modbus::Presence;
use regbus::{Timing, devices};
use serde_json::{Value, json};

use self::lists::List;
use crate::device::{Choice, Device};
use crate::failure::{Failure, Outcome};
use crate::link::{self, Link};
use crate::progress::Progress;
use crate::{json, output};

/// With more unit ids than this, it is unlikely that each has a device of its own.
const FEW_UNITS: usize = 8;

#[derive(clap::Args)]
#[command(mut_arg("retries", |arg| arg.help("How often to ask a silent unit again [default: 0]")))]
pub struct Args {
    /// A built-in device or the path of a spec, for its line settings, unit ids and first register
    device: Option<PathBuf>,
    /// Which model, if the spec has several
    #[arg(long, value_name = "NAME", requires = "device")]
    model: Option<String>,
    /// The unit ids to try: 1-32, or 1,5,10-12 [default: 1-247, and 255 on a network]
    #[arg(long, value_name = "LIST", value_parser = lists::units, conflicts_with = "unit")]
    units: Option<List<u8>>,
    /// The baud rates to try on a serial port: 9600,19200, or `all` from 1200 to 115200
    #[arg(long, value_name = "LIST", value_parser = lists::bauds, conflicts_with = "baud")]
    bauds: Option<List<u32>>,
    /// The parities to try on a serial port: none,even, or `all`
    #[arg(long, value_name = "LIST", value_parser = lists::parities, conflicts_with = "parity")]
    parities: Option<List<Parity>>,
    /// The address to read, for a device that ignores a read of one that it lacks
    #[arg(long, value_parser = link::parse_register)]
    address: Option<u16>,
    /// The table that --address is in
    #[arg(long, default_value = "holding", requires = "address", ignore_case = true, value_parser = link::table_parser())]
    table: Table,
    /// Print JSON: an object for each device found
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    link: link::Args,
}

/// One unit id, and on a serial port one setting of the line.
#[derive(Clone, Copy)]
struct Spot {
    unit: u8,
    line: Option<SerialSettings>,
}

pub fn run(args: &Args) -> Outcome {
    let load = |device| Choice::new(device, args.model.clone()).load();
    let spec = args.device.clone().map(load).transpose()?;
    let device = spec.unwrap_or(DeviceDescriptor::UNKNOWN);
    let mut link = args
        .link
        .with_defaults(device, Timing::new().with_retries(0))?;
    link.check_raw("scan")?;
    let (units, lines) = (units(args, spec, &link)?, lines(args, &link)?);
    let at_line = |&line| units.iter().map(move |&unit| Spot { unit, line });
    let spots = Vec::from_iter(lines.iter().flat_map(at_line));

    let mut found = Vec::new();
    let outcome = scan(args, spec, &mut link, &spots, &mut found);
    if args.json && (outcome.is_ok() || !found.is_empty()) {
        output::print(json::lines(found.iter().map(object)))?;
    }
    outcome?;
    if found.is_empty() {
        return Err(nothing_found(args, &link));
    }
    if found.len() == spots.len() && units.len() > FEW_UNITS {
        output::note("note: every unit id answered, so this may be one device that ignores the id");
    }
    Ok(())
}

/// Prints each device as it is found, since a scan can take minutes and is often cut short.
fn scan(
    args: &Args,
    spec: Option<Device>,
    link: &mut Link,
    spots: &[Spot],
    found: &mut Vec<(Spot, Presence)>,
) -> Outcome {
    // A trace has the terminal to itself.
    let progress = (!link.is_traced()).then(|| Progress::new("Scanning", spots.len()));
    let mut last_oddity = None;
    for (done, &spot) in spots.iter().enumerate() {
        if let Some(progress) = &progress {
            progress.show(done, label(spot));
        }
        if let Some(line) = spot.line {
            link.set_line(line);
        }
        let presence = ask(args, spec, link, spot.unit)?;
        let mut tell = || match presence {
            Presence::Refused(exception) if !args.json => {
                output::print(format!("{}: answered with {exception}\n", label(spot)))
            }
            Presence::Answered if !args.json => {
                output::print(format!("{}: answered\n", label(spot)))
            }
            // An adapter's echo, say, would otherwise get a note at every unit id.
            Presence::Silent(dropped) => {
                let oddity = (!dropped.is_empty()).then_some((spot.line, dropped));
                if oddity.is_some() && oddity != last_oddity {
                    output::note(format_args!("note: {}: {dropped}", label(spot)));
                }
                last_oddity = oddity;
                Ok(())
            }
            _ => Ok(()),
        };
        match &progress {
            Some(progress) => progress.suspend(tell)?,
            None => tell()?,
        }
        if presence.is_present() {
            found.push((spot, presence));
        }
    }
    Ok(())
}

fn ask(args: &Args, spec: Option<Device>, link: &mut Link, unit: u8) -> Outcome<Presence> {
    let target = link.target_at(spec.unwrap_or(DeviceDescriptor::UNKNOWN), unit);
    if let Some(address) = args.address {
        return Ok(link.probe(target.probe_at(args.table, address))?);
    }
    let presence = link.probe(target.probe())?;
    // A device that sends no exceptions is found only by a register of its own.
    let is_worth_asking = |device: &&Device| {
        spec.is_none() && !device.dialect.exception_replies && can_have(device, unit)
    };
    if !presence.is_present() {
        for device in devices::ALL.iter().filter(is_worth_asking) {
            let presence = link.probe(link.target_at(device, unit).probe())?;
            if presence.is_present() {
                return Ok(presence);
            }
        }
    }
    Ok(presence)
}

/// Whether the device can have that unit id on a serial line.
fn can_have(device: Device, unit: u8) -> bool {
    (device.dialect.first_unit..=device.dialect.last_unit).contains(&unit)
}

fn units(args: &Args, spec: Option<Device>, link: &Link) -> Outcome<Vec<u8>> {
    let device = spec.unwrap_or(DeviceDescriptor::UNKNOWN);
    let is_broadcast = |unit: u8| unit == 0 || Some(unit) == device.dialect.broadcast;
    let is_serial_line = link.route().is_serial_line();
    let given = args.units.clone().map(|units| units.0);
    let Some(mut units) = given.or(link.given_unit().map(|unit| vec![unit])) else {
        let is_on_network = |unit| !is_serial_line && [u8::MAX, device.tcp_unit].contains(&unit);
        let is_possible = |unit| can_have(device, unit) || is_on_network(unit);
        let units = (0..=u8::MAX).filter(|&unit| is_possible(unit) && !is_broadcast(unit));
        return Ok(units.collect());
    };
    let count = units.len();
    units.retain(|&unit| !is_broadcast(unit) && (!is_serial_line || can_have(device, unit)));
    let (first, last) = (device.dialect.first_unit, device.dialect.last_unit);
    let rule = match is_serial_line {
        true => {
            format!("a broadcast id is never asked, and ids on this line are {first} to {last}")
        }
        false => "a broadcast id is never asked".to_owned(),
    };
    if units.is_empty() {
        return Err(Failure::Usage(format!("no unit id is left to try: {rule}")));
    }
    if units.len() < count {
        output::note(format_args!("note: some unit ids are left out: {rule}"));
    }
    Ok(units)
}

/// The settings to try, or one `None` if the link is no serial port.
fn lines(args: &Args, link: &Link) -> Outcome<Vec<Option<SerialSettings>>> {
    let Some(usual) = link.line() else {
        if args.bauds.is_some() || args.parities.is_some() {
            let problem = "--bauds and --parities apply only to --rtu and --ascii";
            return Err(Failure::Usage(problem.to_owned()));
        }
        return Ok(vec![None]);
    };
    let List(bauds) = args.bauds.clone().unwrap_or(List(vec![usual.baud]));
    let List(parities) = args.parities.clone().unwrap_or(List(vec![usual.parity]));
    let at_baud = |baud| {
        let line = move |&parity| Some(usual.with_baud(baud).with_parity(parity));
        parities.iter().map(line)
    };
    Ok(bauds.into_iter().flat_map(at_baud).collect())
}

fn label(Spot { unit, line }: Spot) -> String {
    match line {
        Some(line) => format!("unit {unit} at {line}"),
        None => format!("unit {unit}"),
    }
}

fn object((spot, presence): &(Spot, Presence)) -> Value {
    let exception = match presence {
        Presence::Refused(exception) => Some(exception.code()),
        _ => None,
    };
    json!({
        "unit": spot.unit,
        "baud": spot.line.map(|line| line.baud),
        "parity": spot.line.map(|line| lists::parity_name(line.parity)),
        "exception": exception,
    })
}

fn nothing_found(args: &Args, link: &Link) -> Failure {
    let mut failure = Failure::Failed("no device answered".to_owned());
    if link.line().is_some() && (args.bauds.is_none() || args.parities.is_none()) {
        failure = failure.and("  --bauds all --parities all tries the other usual line settings");
    }
    if args.address.is_none() {
        failure = failure.and("  a device that sends no exceptions needs an --address that it has");
    }
    failure
}
