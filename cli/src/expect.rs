//! Compares a device with its spec's `expect` rows.

use serde_json::{Value, json};

use crate::device::Device;
use crate::failure::{Failure, Outcome};
use crate::link::{Check, Link};
use crate::output;

/// What the check found.
pub struct Finding {
    /// The object under the key `expect`.
    pub json: Value,
    /// A line for people.
    pub text: String,
    pub is_match: bool,
}

/// Returns `None`, and prints a note, if the spec expects nothing that this link can read.
pub fn check(link: &mut Link, device: Device) -> Outcome<Option<Finding>> {
    let finding = find(link, device)?;
    if finding.is_none() {
        output::note(format_args!(
            "note: `{}` has no `expect` row for this link, so nothing is compared",
            device.name
        ));
    }
    Ok(finding)
}

/// Fails if the device holds another value than its spec expects.
pub fn require(link: &mut Link, device: Device) -> Outcome {
    match find(link, device)? {
        Some(finding) if !finding.is_match => Err(Failure::Failed(finding.text)),
        _ => Ok(()),
    }
}

fn find(link: &mut Link, device: Device) -> Outcome<Option<Finding>> {
    let name = device.name;
    let mismatch = match link.check_device()? {
        Check::NothingExpected => return Ok(None),
        Check::Mismatch(mismatch) => mismatch,
        Check::Match => {
            return Ok(Some(Finding {
                json: json!({"matches": true}),
                text: format!("the device holds every value that `{name}` expects"),
                is_match: true,
            }));
        }
    };
    let row = mismatch.row();
    let entry = device
        .find(row)
        .ok_or_else(|| Failure::Failed(mismatch.to_string()))?;
    let encoding = &entry.descriptor().encoding;
    let [found, expected] = [mismatch.found(), mismatch.expected()].map(|raw| encoding.decode(raw));
    Ok(Some(Finding {
        text: format!(
            "`{row}` holds {found}, but `{name}` expects {expected}: this is another device, or its firmware has moved its registers"
        ),
        json: json!({
            "matches": false,
            "name": row,
            "value": crate::json::value(found),
            "expected": crate::json::value(expected),
        }),
        is_match: false,
    }))
}
