//! The way in: from files to checked devices.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::check;
use crate::emit;
use crate::lower::{self, Lowered};
use crate::model::Device;
use crate::read::{self, Files, Tables};
use crate::report::{Error, Outcome, Report, Warning};
use crate::served;
use crate::sheet::Source;

/// A spec that has been read and has passed every check.
#[derive(Clone, Debug)]
pub struct Spec {
    devices: Vec<Device>,
    /// Made on first use and only once, since descriptors are never freed.
    lowered: OnceLock<Vec<Lowered>>,
    files: Vec<PathBuf>,
    warnings: Vec<Warning>,
}

impl Spec {
    /// Reads a folder of tables, or one file of any name as a lone register table.
    ///
    /// Unless `device.csv` names the device, it is named after the folder or the file. A lone
    /// `registers.csv` takes its folder's name.
    ///
    /// # Errors
    ///
    /// The error lists every problem found, each with its file, line and column.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let report = Report::default();
        let files = Files::load(path.as_ref(), &report).map_err(Error::new)?;
        Self::from_files(files, report)
    }

    /// Reads `files` as if they were the content of a folder called `name`.
    #[doc(hidden)]
    pub fn from_memory(name: &str, files: &[(&str, &[u8])]) -> Result<Self, Error> {
        let report = Report::default();
        let files = files
            .iter()
            .map(|&(path, bytes)| (path.into(), bytes.to_vec()))
            .collect();
        let files = Files::sort(name.to_owned(), files, &report).map_err(Error::new)?;
        Self::from_files(files, report)
    }

    /// One device for each model.
    #[doc(hidden)]
    pub fn devices(&self) -> &[Device] {
        &self.devices
    }

    /// The Rust code that [`build`](crate::build) includes: a module for each model. The same spec
    /// always gives the same text.
    ///
    /// The first call leaks the spec's descriptors, which are `'static`: about 1 KB for each row.
    pub fn generate(&self) -> String {
        let modules = self
            .models()
            .map(|(device, lowered)| emit::module(device, lowered, None, None));
        modules.collect::<Vec<_>>().join("\n")
    }

    /// As [`generate`](Self::generate), for [`build_with_server`](crate::build_with_server).
    ///
    /// # Errors
    ///
    /// The error names a row that no server can serve rightly.
    pub fn generate_with_server(&self) -> Result<String, Error> {
        let modules = self.models().map(|(device, lowered)| {
            let rows = served::rows(&lowered.facts)?;
            Ok(emit::module(device, lowered, None, Some(&rows)))
        });
        Ok(modules.collect::<Result<Vec<_>, _>>()?.join("\n"))
    }

    /// What the generated code of each model would hold. `regbus::map::DeviceDescriptor` converts
    /// from it.
    #[cfg(feature = "cli")]
    pub fn descriptors(&self) -> Vec<regbus_schema::map::DeviceFacts> {
        self.models().map(|(_, lowered)| lowered.facts).collect()
    }

    pub(crate) fn models(&self) -> impl Iterator<Item = (&Device, &Lowered)> {
        let lower = || self.devices.iter().map(lower::device).collect();
        self.devices.iter().zip(self.lowered.get_or_init(lower))
    }

    /// The files that were read.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// What was ignored or assumed in reading.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn from_files(files: Files, report: Report) -> Result<Self, Error> {
        let (mut kinds, mut sources) = (Vec::new(), Vec::new());
        let mut decoded = Ok(());
        for (kind, path, bytes) in files.tables {
            match Source::decode(sources.len(), &path, &bytes, &report) {
                Ok(source) => {
                    kinds.push(kind);
                    sources.push(source);
                }
                Err(reported) => decoded = Err(reported),
            }
        }
        // Without one of its tables, a spec would be full of false errors.
        let devices = decoded.and_then(|()| {
            devices(
                &Tables::read(&kinds, &sources, &report)?,
                &files.name,
                &report,
            )
        });
        let warnings = report.finish(&sources)?;
        let files = sources.into_iter().map(|source| source.path).collect();
        Ok(Self {
            devices: devices.unwrap_or_default(),
            lowered: OnceLock::new(),
            files,
            warnings,
        })
    }
}

pub(crate) fn devices(
    tables: &Tables<'_>,
    default_name: &str,
    report: &Report,
) -> Outcome<Vec<Device>> {
    let models = tables.models(default_name, report)?;
    Ok(models
        .iter()
        .map(|model| check::device(read::draft(model), report))
        .collect())
}
