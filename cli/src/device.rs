//! The `DEVICE` argument: a built-in device, or a spec that is read at run time.

use std::path::{Path, PathBuf};

use regbus::devices;
use regbus::map::DeviceDescriptor;

use crate::failure::{Failure, Outcome};
use crate::{spec, suggest};

pub type Device = &'static DeviceDescriptor;

#[derive(clap::Args)]
#[group(skip)]
pub struct Choice {
    #[arg(help = format!("{}, or the path of a spec", built_in_names().join(", ")))]
    device: PathBuf,
    /// Which model, if the spec has several
    #[arg(long, value_name = "NAME")]
    model: Option<String>,
}

impl Choice {
    pub fn new(device: PathBuf, model: Option<String>) -> Self {
        Self { device, model }
    }

    pub fn load(&self) -> Outcome<Device> {
        let name = self.device.to_string_lossy();
        let built_in = devices::ALL
            .iter()
            .find(|device| suggest::fold(device.name) == suggest::fold(&name));
        match built_in {
            Some(_) if self.model.is_some() => Err(Failure::Usage(format!(
                "--model chooses among the models of a spec, but `{name}` is a built-in device"
            ))),
            Some(device) => Ok(device),
            None if is_path(&self.device) => self.load_spec(),
            None => {
                let names = built_in_names();
                Err(Failure::Failed(format!(
                    "`{name}` is neither a built-in device nor the path of a spec{}\n  \
                     the built-in devices are {}",
                    suggest::did_you_mean(&name, names.iter().map(String::as_str)),
                    names.join(", ")
                )))
            }
        }
    }

    fn load_spec(&self) -> Outcome<Device> {
        let models = spec::read(&self.device)?.descriptors();
        let chosen = match (&self.model, &models[..]) {
            (None, [only]) => Some(only),
            (None, _) => None,
            (Some(name), _) => models
                .iter()
                .find(|model| suggest::fold(model.name) == suggest::fold(name)),
        };
        // A command loads one device and then ends.
        let leaked = chosen.map(|&facts| &*Box::leak(Box::new(DeviceDescriptor::from(facts))));
        leaked.ok_or_else(|| {
            let names: Vec<_> = models.iter().map(|model| model.name).collect();
            Failure::Usage(format!(
                "choose one of the spec's models with --model: {}",
                names.join(", ")
            ))
        })
    }
}

/// As it is typed: `-` for `_`.
pub fn name(device: Device) -> String {
    device.name.replace('_', "-")
}

fn built_in_names() -> Vec<String> {
    devices::ALL.iter().copied().map(name).collect()
}

/// Whether the spec reader is the one to say what is wrong with it, if anything.
fn is_path(argument: &Path) -> bool {
    argument.exists() || argument.extension().is_some() || argument.components().count() > 1
}

#[cfg(test)]
mod tests {
    use std::fs;

    use regbus::devices;
    use regbus_codegen::Spec;

    #[test]
    fn a_spec_read_at_run_time_equals_its_generated_descriptor() {
        let mut compared = 0;
        for folder in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../specs")).unwrap() {
            let folder = folder.unwrap().path();
            if !folder.is_dir() {
                continue;
            }
            for model in Spec::read(folder).unwrap().descriptors() {
                let loaded = &super::DeviceDescriptor::from(model);
                let generated = devices::ALL.iter().find(|device| device.name == model.name);
                let generated = *generated.unwrap();
                // Row by row first, for a failure that can be read.
                for (loaded, generated) in loaded.registers.iter().zip(generated.registers) {
                    assert_eq!(loaded, generated);
                }
                assert_eq!(loaded.dialect, generated.dialect);
                assert!(loaded == generated, "{} differs", model.name);
                compared += 1;
            }
        }
        assert_eq!(compared, devices::ALL.len());
    }
}
