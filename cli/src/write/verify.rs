//! `regbus write --verify`.

use regbus::map::{AnyValue, Reading, Setting};

use super::item::{Item, is_command};
use crate::link::{Delivery, Fault, Link};

/// Refuses a value that cannot be read back. A command has no value, and passes.
pub fn check(item: &Item) -> Result<(), String> {
    let entry = item.entry();
    if is_command(entry) || entry.descriptor().access.is_readable() {
        Ok(())
    } else {
        Err(format!(
            "`{entry}` is write-only, so --verify cannot read it back"
        ))
    }
}

/// Reads each register back, and compares it with what no later item has overwritten.
pub fn run(link: &mut Link, items: &[Item], written: &[Setting]) -> Result<(), Fault> {
    let later = |index: usize| {
        let entry = items[index].entry();
        items[index + 1..]
            .iter()
            .filter(move |later| later.entry() == entry)
    };
    let checked = Vec::from_iter((0..items.len()).filter(|&index| {
        !is_command(items[index].entry()) && later(index).all(|later| later.whole().is_none())
    }));
    let mut readings = Vec::from_iter(
        checked
            .iter()
            .map(|&index| Reading::new(items[index].entry())),
    );
    link.read(&mut readings).map_err(|mut fault| {
        fault.message += "\n  the device confirmed every write, but none is verified";
        fault
    })?;

    let differences = checked
        .iter()
        .zip(&readings)
        .filter_map(|(&index, reading)| {
            let (entry, sent, held) = (reading.entry(), written[index].value(), reading.value());
            // The device may change the other bits by itself.
            let counts = |field: &str| {
                items[index].sets(field) && !later(index).any(|later| later.sets(field))
            };
            (!took_effect(&written[index], reading, counts))
                .then(|| format!("\n  {entry}: wrote {sent}, read {held}"))
        });
    match String::from_iter(differences) {
        lines if lines.is_empty() => Ok(()),
        lines => Err(Fault {
            message: format!("the device confirmed every write, but holds other values{lines}"),
            delivery: Delivery::Refused,
        }),
    }
}

/// Of a bit field, only the fields that `counts` names are compared.
fn took_effect(written: &Setting, reading: &Reading, counts: impl Fn(&str) -> bool) -> bool {
    match (written.value(), reading.value()) {
        (AnyValue::Fields(sent), AnyValue::Fields(held)) => sent
            .zip(held)
            .all(|((name, sent), (_, held))| !counts(name) || is_same(&sent, &held)),
        (sent, held) => is_same(&sent, &held),
    }
}

/// Values are compared, and not their bytes, since a device may pad a text in its own way.
fn is_same(sent: &AnyValue<'_>, held: &AnyValue<'_>) -> bool {
    match (sent, held) {
        (AnyValue::Number(sent, _), AnyValue::Number(held, _)) => sent == held,
        _ => sent.to_string() == held.to_string(),
    }
}
