//! `regbus identify`.

use std::path::PathBuf;

use regbus::enip;
use regbus::map::DeviceDescriptor;
use regbus::modbus::Identification;
use serde_json::{Map, Value};

use crate::device::Choice;
use crate::failure::{Failure, Outcome};
use crate::link::{self, Delivery, Fault, Identity, Link, Route};
use crate::{expect, json, output};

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
    let checked = spec.map_or(Ok(None), |spec| expect::check(&mut link, spec));
    let mut facts = match (link.identify(), &checked) {
        (Ok(Identity::Modbus(found)), _) => modbus_facts(&found),
        (Ok(Identity::Enip(identity)), _) => enip_facts(&identity),
        (Err(fault), Ok(None)) => return Err(unidentified(fault, &link)),
        // Many devices lack function 43, which is why specs have `expect` rows.
        (Err(_), _) => Map::new(),
    };
    let finding = checked.as_ref().ok().and_then(Option::as_ref);
    let printed = if args.json {
        facts.extend(finding.map(|finding| ("expect".to_owned(), finding.json.clone())));
        (!facts.is_empty()).then(|| format!("{}\n", Value::Object(facts)))
    } else {
        let verdict = finding.filter(|finding| finding.is_match);
        Some(table(facts) + &verdict.map_or(String::new(), |it| format!("{}\n", it.text)))
    };
    let printed = output::print(printed.unwrap_or_default());
    // The wrong device is a failure even if nobody reads the output.
    match checked? {
        Some(finding) if !finding.is_match => Err(Failure::Failed(finding.text)),
        _ => printed,
    }
}

fn unidentified(fault: Fault, link: &Link) -> Failure {
    if matches!(link.route(), Route::Enip(_)) || fault.delivery == Delivery::NotSent {
        return fault.into();
    }
    Failure::from(fault)
        .and("  many devices lack function 43/14: `scan` tells whether one is there")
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
    let row = |(name, value)| [name, json::into_text(value)];
    output::table(None, &Vec::from_iter(facts.into_iter().map(row)))
}
