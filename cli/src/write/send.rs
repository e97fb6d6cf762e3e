//! Sends the items in their order, and accounts for each if that fails.

use regbus::map::Setting;

use super::item::{Fields, Item};
use crate::link::{Delivery, Fault, Link, Unwritten};

/// Returns what was written for each item.
pub fn all(link: &mut Link, items: &[Item]) -> Result<Vec<Setting>, Fault> {
    let mut written = Vec::new();
    while let Some(next) = items.get(written.len()) {
        let step = match next {
            // The read comes only now, since an earlier write may change the register.
            Item::Fields(fields) => modify(link, fields),
            Item::Whole(_) => {
                let run = Vec::from_iter(items[written.len()..].iter().map_while(Item::whole));
                link.write(&run).map(|()| run)
            }
        };
        written.extend(step.map_err(|unwritten| account(items, written.len(), unwritten))?);
    }
    Ok(written)
}

fn modify(link: &mut Link, fields: &Fields) -> Result<Vec<Setting>, Unwritten> {
    let mut written = Vec::new();
    link.modify(fields.entry, &mut |reading| {
        fields
            .apply(&reading)
            .inspect(|setting| written.push(*setting))
    })?;
    Ok(written)
}

/// Adds what became of each item. The step that failed came after the first `earlier`.
fn account(items: &[Item], earlier: usize, unwritten: Unwritten) -> Fault {
    let Unwritten {
        written,
        in_request,
        mut fault,
    } = unwritten;
    let (confirmed, rest) = items.split_at(earlier + written);
    let (label, count) = match fault.delivery {
        Delivery::Impossible | Delivery::NotSent => ("", 0),
        Delivery::Refused => ("refused", in_request),
        Delivery::Unknown => ("outcome unknown", in_request),
        Delivery::HalfWritten => ("may be half written", in_request),
    };
    let (failed, unsent) = rest.split_at(count);
    let groups = [
        ("written", confirmed),
        (label, failed),
        ("not sent", unsent),
    ];
    for (label, group) in groups.iter().filter(|(_, group)| !group.is_empty()) {
        let names = Vec::from_iter(group.iter().map(|item| item.entry().to_string()));
        fault.message += &format!("\n  {label}: {}", names.join(", "));
    }
    fault
}
