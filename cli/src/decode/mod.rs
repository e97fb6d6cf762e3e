//! `regbus decode`.

mod file;
mod lines;
mod live;
mod report;
mod setup;
mod show;

use std::path::{Path, PathBuf};

use regbus::map::{DeviceDescriptor, Order};

use self::report::Report;
use self::setup::{Framing, Setup};
use crate::device::Choice;
use crate::failure::{Failure, Outcome};
use crate::link::{self, LineOptions};

#[derive(clap::Args)]
#[command(
    override_usage = "regbus decode [OPTIONS] [DEVICE] <FILE | - | --rtu PATH | --ascii PATH>"
)]
pub struct Args {
    /// A built-in device or the path of a spec; without one, values have only their addresses
    device: Option<PathBuf>,
    /// Lines of hex, a --trace, tshark's payload fields or plain bytes; `-` is standard input
    file: Option<PathBuf>,
    /// Which model, if the spec has several
    #[arg(long, value_name = "NAME")]
    model: Option<String>,
    /// The kind of frame [default: what the input shows]
    #[arg(long, ignore_case = true)]
    framing: Option<Framing>,
    /// Print a line of JSON for each exchange
    #[arg(long)]
    json: bool,
    /// Name only this unit's values, where other kinds of device share the line
    #[arg(long, value_name = "N", value_parser = link::parse_unit)]
    unit: Option<u8>,
    /// What the client adds to every address
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    address_offset: Option<i16>,
    /// The byte order of every register: ABCD, CDAB, BADC or DCBA [default: the spec's]
    #[arg(long)]
    order: Option<Order>,
    /// The trace was made with --echo, so each request is in it twice
    #[arg(long, conflicts_with = "port")]
    echo: bool,
    /// Listen to Modbus RTU on a serial port until Ctrl-C, and never transmit
    #[arg(long, value_name = "PATH", group = "port", conflicts_with = "file")]
    rtu: Option<String>,
    /// The same for Modbus ASCII
    #[arg(long, value_name = "PATH", group = "port", conflicts_with_all = ["file", "framing"])]
    ascii: Option<String>,
    #[command(flatten)]
    line: LineOptions,
}

enum Source<'a> {
    File(&'a Path),
    Port(&'a str),
}

pub fn run(args: &Args) -> Outcome {
    let port = args.rtu.as_ref().or(args.ascii.as_ref());
    // A lone path is the file, unless the traffic comes from a port.
    let (spec, source) = match (&args.device, &args.file, port) {
        (spec, _, Some(port)) => (spec.as_ref(), Source::Port(port)),
        (spec, Some(file), None) => (spec.as_ref(), Source::File(file)),
        (Some(file), None, None) if file.extension().is_some() || file::exists(file) => {
            (None, Source::File(file))
        }
        (_, None, None) => {
            let problem =
                "give the traffic: a file that exists, `-` for standard input, or --rtu PATH";
            return Err(Failure::Usage(problem.to_owned()));
        }
    };
    let setup = setup(args, spec)?;
    let mut report = Report::new(args.json, args.unit.is_none());
    match source {
        Source::File(path) => {
            args.line.check_unused()?;
            file::decode(path, setup, args.framing, args.echo, &mut report)
        }
        Source::Port(path) => {
            let framing = match args.framing {
                _ if args.ascii.is_some() => Framing::Ascii,
                Some(Framing::Ascii) => Framing::Ascii,
                Some(Framing::Tcp) => {
                    let problem = "a serial port carries RTU or ASCII frames, and not those of TCP";
                    return Err(Failure::Usage(problem.to_owned()));
                }
                _ => args
                    .line
                    .check_for_rtu(setup.device)
                    .map(|()| Framing::Rtu)?,
            };
            let settings = args.line.settings(setup.device);
            live::listen(path, settings, setup.decoder(framing), &mut report)
        }
    }
}

fn setup(args: &Args, spec: Option<&PathBuf>) -> Outcome<Setup> {
    let of_spec = [
        ("--model", args.model.is_some()),
        ("--unit", args.unit.is_some()),
        ("--address-offset", args.address_offset.is_some()),
        ("--order", args.order.is_some()),
    ];
    let device = match spec {
        Some(spec) => Choice::new(spec.clone(), args.model.clone()).load()?,
        None => link::refuse(of_spec, "a DEVICE").map(|()| DeviceDescriptor::UNKNOWN)?,
    };
    Ok(Setup {
        device,
        unit: args.unit,
        order: args.order,
        address_offset: args.address_offset.unwrap_or(0),
    })
}
