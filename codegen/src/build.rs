//! For build scripts: generates into `OUT_DIR`, and tells Cargo what to watch.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::lower::Lowered;
use crate::model::Device;
use crate::report::{Error, Fault};
use crate::{Spec, emit, names, served};

/// Generates a module for each device of a spec: a folder of tables, or one register table.
///
/// The path is relative to the crate's folder. Cargo runs the build script again when a file of the
/// spec is edited, added or removed.
///
/// ```no_run
/// // build.rs
/// fn main() -> Result<(), regbus_codegen::Error> {
///     regbus_codegen::build("specs/meter")
/// }
/// ```
///
/// In the crate, `regbus::include_device!(meter);` then declares the module `meter`.
///
/// # Errors
///
/// The error lists every problem in the spec, each with its file, line and column.
pub fn build(spec: impl AsRef<Path>) -> Result<(), Error> {
    let spec = read_watched(spec.as_ref())?;
    (spec.models()).try_for_each(|model| write_module(model, None, false))
}

/// As [`build`], with each device's own side too, so that `regbus::server` can play it.
///
/// # Errors
///
/// As for [`build`], or the error names a row that no server can serve rightly.
pub fn build_with_server(spec: impl AsRef<Path>) -> Result<(), Error> {
    let spec = read_watched(spec.as_ref())?;
    (spec.models()).try_for_each(|model| write_module(model, None, true))
}

/// For a crate that ships many devices: generates those whose Cargo feature is on.
///
/// Each subfolder of `specs` is a spec. It is named after its device (`tesys-tera`) or its models
/// (`df51-dv51`), as are the features, so that a spec which is not wanted is not even read.
/// `regbus::include_device!(devices);` declares the modules, and `ALL`, a list of their descriptors.
/// The feature `server` adds each device's own side.
///
/// # Errors
///
/// As for [`build`].
pub fn build_by_feature(specs: impl AsRef<Path>) -> Result<(), Error> {
    let specs = specs.as_ref();
    watch(specs);
    let entries =
        fs::read_dir(specs).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut folders: Vec<PathBuf> = entries.map_err(|error| io_error("read", specs, &error))?;
    folders.sort();

    let mut names = Vec::new();
    for folder in folders
        .iter()
        .filter(|folder| folder.is_dir() && is_wanted(folder))
    {
        let spec = read_watched(folder)?;
        for (device, lowered) in spec.models().filter(|(device, _)| is_on(&device.name)) {
            let feature = device.name.replace('_', "-");
            write_module((device, lowered), Some(&feature), is_on("server"))?;
            names.push(device.name.clone());
        }
    }
    write("devices", &emit::index(&names))
}

fn write_module(
    (device, lowered): (&Device, &Lowered),
    feature: Option<&str>,
    with_server: bool,
) -> Result<(), Error> {
    let rows = (with_server.then(|| served::rows(&lowered.facts))).transpose()?;
    let code = emit::module(device, lowered, feature, rows.as_deref());
    write(&names::snake(&device.name), &code)
}

fn is_on(device: &str) -> bool {
    env::var_os(format!(
        "CARGO_FEATURE_{}",
        device.to_uppercase().replace('-', "_")
    ))
    .is_some()
}

fn is_wanted(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    is_on(&name) || name.split('-').any(is_on)
}

fn read_watched(path: &Path) -> Result<Spec, Error> {
    watch(path);
    let spec = Spec::read(path)?;
    for warning in spec.warnings() {
        println!("cargo::warning={warning:#}");
    }
    Ok(spec)
}

fn watch(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}

fn write(module: &str, code: &str) -> Result<(), Error> {
    let out_dir = env::var_os("OUT_DIR").ok_or_else(|| {
        Error::new(Fault::new(
            "`OUT_DIR` is not set",
            "call this from `build.rs`, or use `Spec::generate`",
        ))
    })?;
    let folder = Path::new(&out_dir).join("regbus");
    let path = folder.join(module).with_extension("rs");
    let written = fs::create_dir_all(folder).and_then(|()| fs::write(&path, code));
    written.map_err(|error| io_error("write", &path, &error))
}

fn io_error(verb: &str, path: &Path, error: &std::io::Error) -> Error {
    Error::new(Fault::new(
        format!("cannot {verb} {}: {error}", path.display()),
        "a build script's paths start at the folder that holds Cargo.toml",
    ))
}
