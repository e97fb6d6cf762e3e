//! What a restore is going to do, and what it has done.

use regbus::backup::{Change, Restore, Status};
use regbus::map::{Backup, Entry};

use super::show;
use crate::output;

/// What went wrong in a restore, in words.
#[derive(Default)]
pub struct Faults {
    /// Why the restore ended before it had tried everything.
    pub cause: Option<String>,
    /// The failure of each write, in the order of sending.
    pub of_writes: Vec<(Entry, String)>,
}

impl Faults {
    fn last_of(&self, entry: Entry) -> &str {
        let fault = self.of_writes.iter().rfind(|(failed, _)| *failed == entry);
        fault.map_or("", |(_, message)| message)
    }
}

fn having<'a>(restore: &'a Restore<'_>, status: Status) -> impl Iterator<Item = &'a Change> {
    (restore.changes().iter()).filter(move |change| change.status() == status)
}

pub fn has_work(restore: &Restore<'_>) -> bool {
    having(restore, Status::Pending).next().is_some()
        || matches!(restore.store(), Some((_, Status::Pending)))
}

/// A table of what differs, and a summary of what will be sent.
pub fn plan(restore: &Restore<'_>) -> String {
    let line = |change: &Change| {
        let remark = match (change.status(), change.entry().descriptor().backup) {
            (Status::Same, _) => return None,
            (Status::SkippedLink, _) => "skipped without --link-settings",
            (Status::SkippedUnsure, _) => "skipped without --allow-unsure",
            (_, Backup::Link) => "changes how the device is reached",
            (_, Backup::Last) => "written last",
            _ => "",
        };
        let [name, code, held, wanted] =
            show::line(change.entry(), [change.held(), Some(change.wanted())]);
        Some([name, code, held, wanted, remark.to_owned()])
    };
    let lines = Vec::from_iter(restore.changes().iter().filter_map(line));
    let table = match lines.is_empty() {
        true => String::new(),
        false => output::table(Some(["name", "code", "device", "file", ""]), &lines),
    };
    let writes = having(restore, Status::Pending).count();
    let store = match restore.store() {
        Some((command, Status::Pending)) if writes == 0 => {
            format!(
                "`{command}` will store the settings, in case an earlier restore ended before that\n"
            )
        }
        Some((command, Status::Pending)) => format!("`{command}` will then store the settings\n"),
        Some((command, _)) => {
            format!("`{command}` is skipped without --allow-unsure, so nothing will be stored\n")
        }
        None => String::new(),
    };
    format!(
        "{table}{} to write, {}\n{store}",
        show::count(writes),
        others(restore)
    )
}

/// Counts the settings that need no write.
fn others(restore: &Restore<'_>) -> String {
    let count = |status| having(restore, status).count();
    let skipped = count(Status::SkippedLink) + count(Status::SkippedUnsure);
    format!("{skipped} skipped, {} already right", count(Status::Same))
}

pub fn success(restore: &Restore<'_>) -> String {
    let written = show::count(having(restore, Status::Verified).count());
    let store = match restore.store() {
        Some((command, Status::Written)) => format!("sent `{command}`\n"),
        _ => String::new(),
    };
    format!(
        "{written} written and read back, {}\n{store}",
        others(restore)
    )
}

/// Says what became of each setting that differed and of the store command, and how to go on.
pub fn failure(restore: &Restore<'_>, faults: &Faults) -> String {
    let mut lines = vec![
        faults
            .cause
            .clone()
            .unwrap_or_else(|| "the restore is not complete".to_owned()),
    ];
    for (label, status) in [
        ("written", Status::Verified),
        ("written, but not read back", Status::Written),
        ("not written", Status::Pending),
        ("skipped", Status::SkippedLink),
        ("skipped as unsure", Status::SkippedUnsure),
    ] {
        let names = show::names(having(restore, status).map(Change::entry));
        lines.extend((!names.is_empty()).then(|| format!("  {label}: {names}")));
    }
    for change in restore.changes() {
        let (entry, held) = (
            change.entry(),
            change.held().map(show::value).unwrap_or_default(),
        );
        lines.push(match change.status() {
            Status::Refused => format!("  refused: {entry}: {}", faults.last_of(entry)),
            Status::Unknown => format!("  outcome unknown: {entry}: {}", faults.last_of(entry)),
            Status::Differs => {
                format!(
                    "  not kept: {entry}: wrote {}, read {held}",
                    show::value(change.wanted())
                )
            }
            Status::Invalid(error) => format!(
                "  moved by another setting: {entry} holds {held}, and for the file's, {error}"
            ),
            Status::Moved => format!(
                "  moved by another setting: {entry} holds {held}, and is written only with its flag"
            ),
            _ => continue,
        });
    }
    if let Some((command, status)) = restore.store() {
        let fault = faults.last_of(command);
        lines.push(match status {
            Status::Refused => format!("  not stored: `{command}` was refused: {fault}"),
            Status::Unknown => format!("  perhaps not stored: {fault}"),
            _ => format!("  not stored: `{command}` was not sent"),
        });
    }
    lines.extend(hints(restore, faults));
    lines.join("\n")
}

fn hints(restore: &Restore<'_>, faults: &Faults) -> Vec<String> {
    let marked = |mark| {
        (restore.changes().iter()).filter(move |change| change.entry().descriptor().backup == mark)
    };
    let mut hints = Vec::new();
    if having(restore, Status::Refused).next().is_some() {
        hints.push("a device may refuse settings while it runs, or while it is locked".to_owned());
        let locks = marked(Backup::Last).filter_map(Change::held);
        hints.extend(
            locks.map(|lock| format!("its lock `{}` holds {}", lock.entry(), show::value(lock))),
        );
    }
    let may_be_set = |change: &Change| {
        matches!(
            change.status(),
            Status::Written | Status::Verified | Status::Unknown
        )
    };
    if faults.cause.is_some() && marked(Backup::Link).any(may_be_set) {
        hints.push("the device may answer only with its new link settings".to_owned());
    }
    hints.push("to finish, run the restore again".to_owned());
    hints
}
