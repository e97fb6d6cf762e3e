//! `regbus write`.

mod warnings;

use regbus::map::{Confidence, Entry, Kind, Setting};
use regbus::value::ValueError;

use crate::device::{self, Device};
use crate::failure::{self, Failure, Outcome};
use crate::link::{self, Delivery, Link, Unwritten};
use crate::{names, output, suggest};

/// For an enum with more names than this, an error suggests the nearest and does not list all.
const MOST_NAMES_LISTED: usize = 12;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    device: device::Choice,
    /// In the order to send them: 60, 60Hz, an enum's name or number. A command needs no =VALUE
    #[arg(value_name = "NAME=VALUE", required = true)]
    assignments: Vec<String>,
    /// Also write registers that the manual leaves in doubt
    #[arg(long)]
    allow_unsure: bool,
    #[command(flatten)]
    link: link::Args,
}

pub fn run(args: &Args) -> Outcome {
    let device = args.device.load()?;
    let mut link = args.link.to(device)?;
    require_values(device, &args.assignments)?;
    let settings = args
        .assignments
        .iter()
        .map(|text| setting(device, text, args.allow_unsure, &link));
    let settings = failure::collect(settings).map_err(|failure| failure.and("nothing was sent"))?;

    let typed = settings.iter().zip(&args.assignments);
    for warning in typed.flat_map(|(setting, text)| warnings::of(setting, text)) {
        output::note(format_args!("warning: {warning}"));
    }
    link.write(&settings)
        .map_err(|unwritten| account(&settings, unwritten))?;
    if link.is_broadcast() {
        output::note("note: this was a broadcast, which no device confirms");
    }
    let lines: Vec<_> = settings
        .iter()
        .map(|setting| [setting.entry().to_string(), shown(setting)])
        .collect();
    output::print(output::table(None, &lines))
        .map_err(|failure| failure.and("every value was written"))
}

fn is_command(entry: Entry) -> bool {
    entry.descriptor().encoding.kind == Kind::Command
}

/// Refuses a name without `=VALUE`, unless it is a command. A bare name would clear a text.
fn require_values(device: Device, assignments: &[String]) -> Outcome {
    let bare = assignments.iter().filter(|text| !text.contains('='));
    match bare
        .filter_map(|name| device.find(name))
        .find(|entry| !is_command(*entry))
    {
        Some(entry) => Err(Failure::Usage(format!(
            "`{entry}` needs a value: {entry}=VALUE"
        ))),
        None => Ok(()),
    }
}

fn setting(device: Device, text: &str, allow_unsure: bool, link: &Link) -> Result<Setting, String> {
    let (name, value) = text.split_once('=').unwrap_or((text, ""));
    let entry = names::find_entry(device, name.trim())?;
    let row = entry.descriptor();
    if !row.access.is_writable() {
        return Err(format!("`{entry}` is read-only"));
    }
    link.check_reach(entry)?;
    let setting = Setting::parse(entry, value).map_err(|error| {
        let hint = if error == ValueError::Unlisted {
            choices(row.encoding.kind, value)
        } else {
            String::new()
        };
        format!("{entry}={value}: {error}{hint}")
    })?;
    match (row.confidence, allow_unsure) {
        (Confidence::Unsure, false) => Err(format!(
            "`{entry}` is unsure: {}\n  to write it all the same, add --allow-unsure",
            row.note
        )),
        (_, false) if setting.is_unsure() => Err(format!(
            "{entry}={value}: the manual leaves this code in doubt\n  to write it all the same, add --allow-unsure"
        )),
        (_, true) => Ok(setting.allow_unsure()),
        _ => Ok(setting),
    }
}

fn choices(kind: Kind, typed: &str) -> String {
    match kind {
        Kind::Enum(variants) if variants.len() > MOST_NAMES_LISTED => {
            suggest::did_you_mean(typed, variants.iter().map(|variant| variant.name))
        }
        Kind::Enum(variants) => {
            let codes = variants
                .iter()
                .map(|variant| format!("{} ({})", variant.name, variant.code));
            format!("\n  it takes {}", Vec::from_iter(codes).join(", "))
        }
        Kind::Bitfield(fields) => {
            let flags = fields
                .iter()
                .filter(|field| field.width == 1)
                .map(|field| field.name);
            format!(
                "\n  it takes a number, or flags joined by `+`: {}",
                Vec::from_iter(flags).join(", ")
            )
        }
        _ => String::new(),
    }
}

fn shown(setting: &Setting) -> String {
    if is_command(setting.entry()) {
        "sent".to_owned()
    } else {
        setting.value().to_string()
    }
}

/// Says what became of each value.
fn account(settings: &[Setting], unwritten: Unwritten) -> Failure {
    let Unwritten {
        written,
        in_request,
        fault,
    } = unwritten;
    let (confirmed, rest) = settings.split_at(written);
    let (label, count) = match fault.delivery {
        Delivery::Impossible | Delivery::NotSent => ("", 0),
        Delivery::Refused => ("refused", in_request),
        Delivery::Unknown => ("outcome unknown", in_request),
        Delivery::HalfWritten => ("may be half written", in_request),
    };
    let (failed, unsent) = rest.split_at(count);
    let groups = [
        ("written", confirmed),
        (label, failed),
        ("not sent", unsent),
    ];
    groups
        .into_iter()
        .filter(|(_, group)| !group.is_empty())
        .fold(fault.into(), |failure: Failure, (label, group)| {
            let names: Vec<_> = group
                .iter()
                .map(|setting| setting.entry().to_string())
                .collect();
            failure.and(&format!("  {label}: {}", names.join(", ")))
        })
}
