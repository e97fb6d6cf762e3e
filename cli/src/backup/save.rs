//! `regbus backup`.

use std::path::PathBuf;

use super::{fetch, file, show};
use crate::failure::{self, Outcome};
use crate::{device, link, output};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    device: device::Choice,
    /// The CSV file to write. An earlier one is replaced only by a complete backup
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Leave out the settings that the device refuses to read, instead of failing
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    link: link::Args,
}

pub fn run(args: &Args) -> Outcome {
    const NO_FILE: &str = "no file was written";
    let device = args.device.load()?;
    let mut link = args.link.to(device)?;
    let settings = fetch::within_reach(&link, file::settings(device)?, |&entry| entry)?;
    let mut held =
        fetch::all(&mut link, device, &settings).map_err(|failure| failure.and(NO_FILE))?;
    let has_values = held.iter().any(Result::is_ok);
    if args.partial && has_values {
        for refusal in held.iter().filter_map(|held| held.as_ref().err()) {
            output::note(format_args!("warning: left out: {refusal}"));
        }
        held.retain(Result::is_ok);
    }
    let values = failure::collect(held.into_iter()).map_err(|failure| match has_values {
        true => failure.and(&format!(
            "{NO_FILE}; --partial leaves out what the device refuses"
        )),
        false => failure.and(NO_FILE),
    })?;
    file::write(&args.out, device, &values)?;
    let (count, path) = (show::count(values.len()), args.out.display());
    output::print(format_args!("saved {count} in {path}\n"))
}
