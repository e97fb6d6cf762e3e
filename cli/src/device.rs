//! The `DEVICE` argument: a built-in device, or a spec that is read at run time.

use std::path::{Path, PathBuf};

use regbus::devices;
use regbus::map::DeviceDescriptor;
use regbus_codegen::{Spec, model};

use crate::failure::{Failure, Outcome};
use crate::{spec, suggest};

pub type Device = &'static DeviceDescriptor;

#[derive(clap::Args)]
#[group(skip)]
pub struct Choice {
    #[arg(help = help())]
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
        Ok(match self.find()? {
            Found::BuiltIn(device) => device,
            // A command loads one device and then ends.
            Found::Spec(spec, model) => Box::leak(Box::new(spec.descriptors()[model].into())),
        })
    }

    /// All that the device's spec says, which is more than its descriptor holds.
    pub fn load_model(&self) -> Outcome<model::Device> {
        Ok(match self.find()? {
            Found::BuiltIn(device) => built_in_model(device),
            Found::Spec(spec, model) => spec.devices()[model].clone(),
        })
    }

    /// The built-in device that the argument names, if it names one.
    pub fn built_in(&self) -> Option<Device> {
        let name = suggest::fold(&self.device.to_string_lossy());
        let mut all = devices::ALL.iter().copied();
        all.find(|device| suggest::fold(device.name) == name)
    }

    fn find(&self) -> Outcome<Found> {
        let name = self.device.to_string_lossy();
        match self.built_in() {
            Some(_) if self.model.is_some() => Err(Failure::Usage(format!(
                "--model chooses among the models of a spec, but `{name}` is a built-in device"
            ))),
            Some(device) => Ok(Found::BuiltIn(device)),
            None if is_path(&self.device) => {
                let spec = spec::read(&self.device)?;
                let model = self.choose(spec.devices())?;
                Ok(Found::Spec(spec, model))
            }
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

    /// The index of the model that `--model` names, or of the only one.
    fn choose(&self, models: &[model::Device]) -> Outcome<usize> {
        let chosen = match &self.model {
            None => (models.len() == 1).then_some(0),
            Some(name) => models
                .iter()
                .position(|model| suggest::fold(&model.name) == suggest::fold(name)),
        };
        chosen.ok_or_else(|| {
            let names: Vec<_> = models.iter().map(|model| model.name.as_str()).collect();
            Failure::Usage(format!(
                "choose one of the spec's models with --model: {}",
                names.join(", ")
            ))
        })
    }
}

/// What the argument stands for.
enum Found {
    BuiltIn(Device),
    /// A spec, and the index of one of its models.
    Spec(Spec, usize),
}

fn built_in_model(device: Device) -> model::Device {
    let mut models = devices::__SPECS.iter().flat_map(|(folder, files)| {
        let spec = Spec::from_memory(folder, files).expect("the build has checked this spec");
        spec.devices().to_vec()
    });
    let model = models.find(|model| model.name == device.name);
    model.expect("a built-in device is generated from one of these specs")
}

/// The help text of the argument.
pub fn help() -> String {
    format!("{}, or the path of a spec", built_in_names().join(", "))
}

/// As it is typed: `-` for `_`.
pub fn name(device: Device) -> String {
    device.name.replace('_', "-")
}

pub fn built_in_names() -> Vec<String> {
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
