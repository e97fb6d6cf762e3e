//! The `regbus` command. Each subcommand is a module with its `Args` and a `run`.

mod backup;
mod cadence;
mod completions;
mod decode;
mod device;
mod diff;
mod expect;
mod failure;
mod file;
mod identify;
mod import;
mod json;
mod link;
mod list;
mod names;
mod output;
mod page;
mod peek;
mod progress;
mod read;
mod scan;
mod simulate;
mod spec;
mod stop;
mod suggest;
mod sunspec;
mod write;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::failure::Failure;

/// Read, write and simulate industrial devices by register name.
#[derive(Parser)]
#[command(name = "regbus", version)]
#[command(after_help = "Exit status: 0 done, 1 failed, 2 wrong usage.")]
enum Command {
    /// Show a device's registers and blocks, or the built-in devices
    List(list::Args),
    /// Write a device's register map as one HTML file, to read, search and print
    Page(page::Args),
    /// Read values by name, in the fewest requests
    Read(read::Args),
    /// Check values, and then write them by name
    Write(write::Args),
    /// Ask a device for its vendor, product and revision
    Identify(identify::Args),
    /// Find the unit ids, and the line settings, at which devices answer
    Scan(scan::Args),
    /// Read addresses with no spec, and show them as numbers, floats and text
    Peek(peek::Args),
    /// Turn recorded or live Modbus traffic into named values
    Decode(decode::Args),
    /// Save a device's settings in a CSV file
    Backup(backup::save::Args),
    /// Show where a backup differs from a device, another backup or the defaults
    Compare(backup::compare::Args),
    /// Write a backup's settings to a device, where they differ
    Restore(backup::restore::Args),
    /// Play a device for other programs, until Ctrl-C
    Simulate(simulate::Args),
    /// Report every problem in a spec
    Check(spec::Args),
    /// Print the Rust code that a build script would generate from a spec
    Generate(spec::GenerateArgs),
    /// List what changed between two specs, and whether it breaks callers
    Diff(diff::Args),
    /// Turn a vendor's register table or a SunSpec device into a spec
    Import(import::Args),
    /// Print a script with which a shell completes commands and options
    Completions(completions::Args),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::List(args) => list::run(&args),
        Command::Page(args) => page::run(&args),
        Command::Read(args) => read::run(&args),
        Command::Write(args) => write::run(&args),
        Command::Identify(args) => identify::run(&args),
        Command::Scan(args) => scan::run(&args),
        Command::Peek(args) => peek::run(&args),
        Command::Decode(args) => decode::run(&args),
        Command::Backup(args) => backup::save::run(&args),
        Command::Compare(args) => backup::compare::run(&args),
        Command::Restore(args) => backup::restore::run(&args),
        Command::Simulate(args) => simulate::run(&args),
        Command::Check(args) => spec::check(&args),
        Command::Generate(args) => spec::generate(&args),
        Command::Diff(args) => diff::run(&args),
        Command::Import(args) => import::run(args),
        Command::Completions(args) => completions::run(&args, Command::command()),
    };
    outcome.map_or_else(report, |()| ExitCode::SUCCESS)
}

fn report(failure: Failure) -> ExitCode {
    if let Failure::Failed(message) | Failure::Usage(message) = &failure {
        output::note(format_args!("error: {message}"));
    }
    ExitCode::from(match failure {
        Failure::PipeClosed => 0,
        Failure::Failed(_) | Failure::Reported => 1,
        Failure::Usage(_) => 2,
    })
}
