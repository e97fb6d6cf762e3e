//! Finds the files of a spec, and tells which table each one holds.

use std::fs;
use std::path::{Path, PathBuf};

use super::columns::TableKind;
use crate::limits;
use crate::report::{Fault, Report, nearest};
use crate::sheet;

/// A spec's files, not yet decoded.
pub(crate) struct Files {
    /// The device's name, unless `device.csv` gives one.
    pub name: String,
    pub tables: Vec<(TableKind, PathBuf, Vec<u8>)>,
}

impl Files {
    pub fn load(path: &Path, report: &Report) -> Result<Self, Fault> {
        if !path.is_dir() {
            return Self::lone_table(path, report);
        }
        let unreadable = |error| Fault::new(format!("cannot read {}: {error}", path.display()), "");
        let mut files = Vec::new();
        let mut bytes = 0;
        for entry in fs::read_dir(path).map_err(unreadable)? {
            let path = entry.map_err(unreadable)?.path();
            if !is_table(&path) {
                continue;
            }
            if path.exists() && !path.is_file() {
                return Err(Fault::new(
                    format!("{} is not a file", path.display()),
                    "rename it",
                ));
            }
            let content = sheet::load(&path)?;
            bytes += content.len();
            files.push((path, content));
            check_size(files.len(), bytes)?;
        }
        Self::sort(folder_name(path), files, report)
    }

    /// Takes `files` as the content of a folder called `name`.
    pub fn sort(
        name: String,
        files: Vec<(PathBuf, Vec<u8>)>,
        report: &Report,
    ) -> Result<Self, Fault> {
        check_size(
            files.len(),
            files.iter().map(|(_, bytes)| bytes.len()).sum(),
        )?;
        let mut tables = Vec::new();
        let mut files: Vec<_> = files
            .into_iter()
            .map(|(path, bytes)| (stem(&path).to_lowercase(), path, bytes))
            .collect();
        files.sort();
        for (stem, path, bytes) in files {
            match kind_of(&path) {
                Some(kind) => tables.push((kind, path, bytes)),
                None => _ = report.error(None, unknown_table(&path, table_name(&stem))),
            }
        }
        tables.sort_by_key(|(kind, ..)| *kind);
        Ok(Self { name, tables })
    }

    fn lone_table(path: &Path, report: &Report) -> Result<Self, Fault> {
        let bytes = sheet::load(path)?;
        let mut name = stem(path);
        if name.eq_ignore_ascii_case("registers") {
            name = folder_name(&path.with_file_name("."));
            let settings = path.with_file_name("device.csv");
            if settings.exists() {
                let message = format!(
                    "{} is not read, since the spec is one file",
                    settings.display()
                );
                report.warning(None, Fault::new(message, "give the folder as the spec"));
            }
        }
        Ok(Self {
            name,
            tables: vec![(TableKind::Registers, path.to_owned(), bytes)],
        })
    }
}

/// Editors and spreadsheets keep hidden copies and lock files beside an open file.
pub(crate) fn is_table(path: &Path) -> bool {
    let is_csv = path.extension().is_some_and(|ending| {
        ending.eq_ignore_ascii_case("csv") || ending.eq_ignore_ascii_case("tsv")
    });
    is_csv && !stem(path).starts_with(['.', '~'])
}

/// The table that a file's name announces.
pub(crate) fn kind_of(path: &Path) -> Option<TableKind> {
    let stem = stem(path).to_lowercase();
    let known = TableKind::ALL
        .iter()
        .find(|(known, _)| *known == table_name(&stem));
    known.map(|&(_, kind)| kind)
}

/// The `user_map` of `registers-user-map.csv`.
pub(super) fn topic(path: &Path) -> Option<String> {
    kind_of(path)?;
    crate::cell::name(stem(path).split_once('-')?.1).ok()
}

fn table_name(stem: &str) -> &str {
    stem.split('-').next().unwrap_or_default()
}

fn check_size(files: usize, bytes: usize) -> Result<(), Fault> {
    if files > limits::FILES || bytes > limits::BYTES {
        let message = format!(
            "the spec has more than {} files or {} MiB",
            limits::FILES,
            limits::BYTES >> 20
        );
        return Err(Fault::new(message, "that is the limit for a spec"));
    }
    Ok(())
}

fn unknown_table(path: &Path, table_name: &str) -> Fault {
    let stems = TableKind::ALL.map(|(stem, _)| stem);
    let hint = match nearest(table_name, stems) {
        Some(stem) => format!("did you mean `{stem}.csv`?"),
        None => format!(
            "a table is called {}, or `registers-TOPIC.csv` and so on",
            stems.map(|stem| format!("`{stem}.csv`")).join(", ")
        ),
    };
    Fault::new(format!("{} is not a table of a spec", path.display()), hint)
}

fn stem(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// The name as given, since a link may be named better than its target; `.` has to be resolved.
pub(crate) fn folder_name(path: &Path) -> String {
    let name = path
        .file_name()
        .map(ToOwned::to_owned)
        .or_else(|| Some(path.canonicalize().ok()?.file_name()?.to_owned()));
    name.unwrap_or_default().to_string_lossy().into_owned()
}
