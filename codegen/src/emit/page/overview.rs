//! How to reach the device, and how to read the page.

use maud::{Markup, html};

use super::markup::{Section, badge, link};
use super::{communication, errata, registers};
use crate::model::{Confidence, Device};

pub(super) fn section(device: &Device) -> Option<Section> {
    let facts = communication::facts(device);
    let body = html! {
        div.columns {
            @if !facts.is_empty() {
                div { h3 { "Communication" } (definitions(facts)) }
            }
            div { h3 { "How to read this page" } (definitions(legend(device))) }
        }
    };
    Some(Section {
        id: "overview".to_owned(),
        title: "Overview".to_owned(),
        count: None,
        body,
    })
}

fn definitions(entries: Vec<(Markup, Markup)>) -> Markup {
    html! { dl { @for (term, meaning) in entries { dt { (term) } dd { (meaning) } } } }
}

/// Explains only what this device's page has.
fn legend(device: &Device) -> Vec<(Markup, Markup)> {
    let rows = || device.registers.iter();
    let mut entries = Vec::new();
    let mut add = |term: &str, is_shown: bool, meaning: &str| {
        entries.extend(is_shown.then(|| (html! { (term) }, html! { (meaning) })));
    };
    add(
        "Address",
        rows().any(|row| row.span.is_some()),
        "As sent on the wire, counted from 0, in hex and in decimal. It is a holding register \
         unless it says otherwise. The high word comes first unless an order is given.",
    );
    add(
        "CIP",
        rows().any(|row| row.cip.is_some()),
        "The class, instance and attribute on EtherNet/IP, in hex. A step is what each repeat \
         adds to the last two.",
    );
    add("Access", true, "r is read-only, w write-only, and rw both.");
    for (backup, mark, meaning) in registers::SETTINGS {
        add(mark, rows().any(|row| row.backup == backup), meaning);
    }
    add(
        "Scale",
        true,
        "What turns the raw number into the value. Ranges and defaults are values.",
    );
    add(
        "Overline",
        (device.bitfields.iter()).any(|item| item.idle() != 0),
        "In a diagram, a bit that is active when it is 0.",
    );
    for (confidence, _, meaning) in errata::KINDS {
        let is_used = (device.errata.iter()).any(|erratum| erratum.confidence == confidence);
        if is_used && confidence != Confidence::Printed {
            entries.push((link("errata", badge(confidence)), html! { (meaning) }));
        }
    }
    entries
}
