//! From the `NAME=VALUE` arguments to checked items.

use regbus::map::{Confidence, Entry, Kind, Setting, Variant};
use regbus::value::ValueError;

use super::item::{Fields, Item, is_command};
use crate::device::Device;
use crate::failure::{Failure, Outcome};
use crate::link::Link;
use crate::{names, suggest};

/// For an enum with more names than this, an error suggests the nearest and does not list all.
const MOST_NAMES_LISTED: usize = 12;

const OPT_IN: &str = "to write it all the same, add --allow-unsure";

/// Refuses a name without `=VALUE`, unless it is a command. A bare name would clear a text.
pub fn require_values(device: Device, assignments: &[String]) -> Outcome {
    for name in assignments.iter().filter(|text| !text.contains('=')) {
        let name = match find(device, name) {
            Ok((entry, None)) if !is_command(entry) => entry.to_string(),
            Ok((_, Some(_))) => name.clone(),
            _ => continue,
        };
        return Err(Failure::Usage(format!(
            "`{name}` needs a value: {name}=VALUE"
        )));
    }
    Ok(())
}

pub fn item(device: Device, text: &str, allow_unsure: bool, link: &Link) -> Result<Item, String> {
    let (name, value) = text.split_once('=').unwrap_or((text, ""));
    let (entry, field) = find(device, name.trim())?;
    let row = entry.descriptor();
    if !row.access.is_writable() {
        return Err(format!("`{entry}` is read-only"));
    }
    link.check_reach(entry)?;
    let item = match field {
        Some(field) => Item::Fields(one_field(entry, field, value, allow_unsure)?),
        None => Item::Whole(Box::new(setting(entry, value, allow_unsure)?)),
    };
    if row.confidence == Confidence::Unsure && !allow_unsure {
        return Err(format!("`{entry}` is unsure: {}\n  {OPT_IN}", row.note));
    }
    Ok(item)
}

/// Joins fields of one register that follow each other, so that they change in one write.
pub fn merge(items: &mut Vec<Item>) {
    items.dedup_by(|later, earlier| match (earlier, later) {
        (Item::Fields(earlier), Item::Fields(later)) if earlier.entry == later.entry => {
            earlier.values.append(&mut later.values);
            true
        }
        _ => false,
    });
}

/// The entry that a name stands for, and the `FIELD` of `NAME.FIELD`. A manual's code may have a
/// point too, so the whole name comes first.
fn find(device: Device, name: &str) -> Result<(Entry, Option<&str>), String> {
    match (names::find_entry(device, name), name.rsplit_once('.')) {
        (Err(_), Some((register, field))) => {
            Ok((names::find_entry(device, register)?, Some(field)))
        }
        (entry, _) => Ok((entry?, None)),
    }
}

fn setting(entry: Entry, value: &str, allow_unsure: bool) -> Result<Setting, String> {
    let row = entry.descriptor();
    let setting = Setting::parse(entry, value)
        .map_err(|error| invalid(&entry.to_string(), value, error, row.encoding.kind))?;
    if allow_unsure {
        Ok(setting.allow_unsure())
    } else if setting.is_unsure() && row.confidence != Confidence::Unsure {
        Err(doubtful_code(&entry.to_string(), value))
    } else {
        Ok(setting)
    }
}

fn one_field(entry: Entry, name: &str, value: &str, allows_unsure: bool) -> Result<Fields, String> {
    let row = entry.descriptor();
    let (Kind::Bitfield(fields), false) = (row.encoding.kind, row.encoding.is_array) else {
        return Err(format!(
            "`{entry}` is not a bit field, so it has no field `{name}`"
        ));
    };
    let field = entry.field(name).ok_or_else(|| {
        let names = Vec::from_iter(fields.iter().map(|field| field.name));
        format!(
            "`{entry}` has no field `{name}`\n  it has {}",
            names.join(", ")
        )
    })?;
    let whole = format!("write all of it: {entry}=VALUE");
    if !row.access.is_readable() {
        return Err(format!(
            "`{entry}` is write-only, so its other bits cannot be kept\n  {whole}"
        ));
    }
    if !row.retry {
        return Err(format!(
            "a write to `{entry}` acts, so keeping its other bits could repeat a command\n  {whole}"
        ));
    }
    let name = format!("{entry}.{}", field.name);
    let bits = field
        .parse(value)
        .map_err(|error| invalid(&name, value, error, Kind::Enum(field.variants)))?;
    let is_doubted =
        |variant: &Variant| variant.is_unsure && field.get(bits) == Some(variant.code.into());
    if !allows_unsure && field.variants.iter().any(is_doubted) {
        return Err(doubtful_code(&name, value));
    }
    Ok(Fields {
        entry,
        values: vec![(field, value.to_owned())],
        allows_unsure,
    })
}

fn doubtful_code(name: &str, value: &str) -> String {
    format!("{name}={value}: the manual leaves this code in doubt\n  {OPT_IN}")
}

fn invalid(name: &str, value: &str, error: ValueError, kind: Kind) -> String {
    let hint = match error {
        ValueError::Unlisted => choices(name, kind, value),
        _ => String::new(),
    };
    format!("{name}={value}: {error}{hint}")
}

fn choices(name: &str, kind: Kind, typed: &str) -> String {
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
            let flags = fields.iter().filter(|field| field.is_flag());
            let (form, listed) = match Vec::from_iter(flags) {
                flags if flags.is_empty() => (
                    format!("one field as {name}.FIELD=VALUE"),
                    Vec::from_iter(fields),
                ),
                flags => ("flags joined by `+`".to_owned(), flags),
            };
            let names = Vec::from_iter(listed.iter().map(|field| field.name));
            format!("\n  it takes a number, or {form}: {}", names.join(", "))
        }
        _ => String::new(),
    }
}
