//! `regbus check` and `regbus generate`.

use std::path::{Path, PathBuf};

use regbus_codegen::{Error, Spec};

use crate::failure::{Failure, Outcome};
use crate::output;

#[derive(clap::Args)]
pub struct Args {
    /// A folder of CSV files, or one register table
    spec: PathBuf,
}

#[derive(clap::Args)]
pub struct GenerateArgs {
    #[command(flatten)]
    input: Args,
    /// Add the device's own side, for a program that plays the device
    #[arg(long)]
    server: bool,
}

pub fn check(args: &Args) -> Outcome {
    read(&args.spec)?
        .descriptors()
        .iter()
        .try_for_each(|device| {
            let rows = device.registers.len();
            let plural = if rows == 1 { "" } else { "s" };
            output::print(format_args!(
                "{}: ok, {rows} register{plural}\n",
                device.name
            ))
        })
}

pub fn generate(args: &GenerateArgs) -> Outcome {
    let spec = read(&args.input.spec)?;
    output::print(match args.server {
        true => spec.generate_with_server().map_err(reported)?,
        false => spec.generate(),
    })
}

/// Reads a spec, and prints its warnings or its errors.
pub fn read(path: &Path) -> Outcome<Spec> {
    let spec = Spec::read(path).map_err(reported)?;
    for warning in spec.warnings() {
        output::note(format_args!("{warning}\n"));
    }
    Ok(spec)
}

fn reported(report: Error) -> Failure {
    output::note(report);
    Failure::Reported
}
