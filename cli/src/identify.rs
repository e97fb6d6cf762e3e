//! `regbus identify`.

use std::path::PathBuf;

use regbus::enip;
use regbus::map::DeviceDescriptor;
use regbus::modbus::Identification;
use serde_json::{Map, Value};

use crate::device::Choice;
use crate::failure::{Failure, Outcome};
use crate::link::{self, Identity};
use crate::{expect, output};

/// The names of the objects of function 43/14 that the standard defines, by their ids.
const OBJECTS: [&str; 7] = [
    "vendor_name",
    "product_code",
    "revision",
    "vendor_url",
    "product_name",
    "model_name",
    "application_name",
];

#[derive(clap::Args)]
pub struct Args {
    /// A built-in device or the path of a spec, whose `expect` rows the device must hold
    device: Option<PathBuf>,
    /// Which model, if the spec has several
    #[arg(long, value_name = "NAME", requires = "device")]
    model: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    link: link::Args,
}

pub fn run(args: &Args) -> Outcome {
    let load = |device| Choice::new(device, args.model.clone()).load();
    let spec = args.device.clone().map(load).transpose()?;
    let mut link = args.link.to(spec.unwrap_or(DeviceDescriptor::UNKNOWN))?;
    let finding = match spec {
        Some(spec) => expect::check(&mut link, spec)?,
        None => None,
    };
    let mut facts = match link.identify() {
        Ok(Identity::Modbus(found)) => modbus_facts(&found),
        Ok(Identity::Enip(identity)) => enip_facts(&identity),
        // Many devices lack function 43, which is why specs have `expect` rows.
        Err(_) if finding.is_some() => Map::new(),
        Err(fault) => return Err(fault.into()),
    };
    if args.json {
        facts.extend(
            finding
                .iter()
                .map(|finding| ("expect".to_owned(), finding.json.clone())),
        );
        output::print(format!("{}\n", Value::Object(facts)))?;
    } else if !facts.is_empty() {
        output::print(table(facts))?;
    }
    match finding {
        Some(finding) if !finding.is_match => Err(Failure::Failed(finding.text)),
        Some(finding) if !args.json => output::print(finding.text + "\n"),
        _ => Ok(()),
    }
}

fn modbus_facts<const N: usize>(found: &Identification<N>) -> Map<String, Value> {
    let fact = |(id, _)| {
        let name = OBJECTS.get(usize::from(id));
        let name = name.map_or_else(|| format!("object_{id}"), |name| (*name).to_owned());
        (name, found.text(id).unwrap_or_default().to_string().into())
    };
    found.objects().map(fact).collect()
}

fn enip_facts(identity: &enip::Identity) -> Map<String, Value> {
    let revision = format!("{}.{}", identity.revision.major, identity.revision.minor);
    let facts: [(&str, Value); _] = [
        ("vendor_id", identity.vendor_id.into()),
        ("device_type", identity.device_type.into()),
        ("product_code", identity.product_code.into()),
        ("revision", revision.into()),
        ("product_name", identity.product_name.to_string().into()),
        ("serial_number", identity.serial_number.into()),
        ("status", identity.status.into()),
        ("state", identity.state.into()),
        ("address", identity.address.to_string().into()),
    ];
    facts
        .into_iter()
        .map(|(name, value)| (name.to_owned(), value))
        .collect()
}

fn table(facts: Map<String, Value>) -> String {
    let row = |(name, value)| match value {
        Value::String(text) => [name, text],
        number => [name, number.to_string()],
    };
    output::table(None, &Vec::from_iter(facts.into_iter().map(row)))
}
