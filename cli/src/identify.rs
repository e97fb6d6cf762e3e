//! `regbus identify`.

use regbus::enip;
use regbus::map::DeviceDescriptor;
use regbus::modbus::Identification;
use serde_json::{Map, Value};

use crate::failure::Outcome;
use crate::link::{self, Identity};
use crate::output;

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
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    link: link::Args,
}

pub fn run(args: &Args) -> Outcome {
    let facts = match args.link.to(DeviceDescriptor::UNKNOWN)?.identify()? {
        Identity::Modbus(found) => modbus_facts(&found),
        Identity::Enip(identity) => enip_facts(&identity),
    };
    output::print(if args.json {
        format!("{}\n", Value::Object(facts))
    } else {
        table(facts)
    })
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
