//! Everything that is not as the manual prints it, in one place.

use std::collections::HashMap;

use maud::{Markup, html};

use super::markup::{Section, commas, link, name, row_id, type_id};
use super::table::table;
use crate::model::{Confidence, Device, Erratum};

/// The heading and the meaning of each confidence, the gravest first.
pub(super) const KINDS: [(Confidence, &str, &str); 3] = [
    (
        Confidence::Unsure,
        "Unsure",
        "The manual does not settle it. Check it on the device before you rely on it.",
    ),
    (
        Confidence::Corrected,
        "Corrected",
        "The manual contradicts itself, and the evidence settles it.",
    ),
    (
        Confidence::Printed,
        "As printed",
        "This page follows the manual, with a caveat.",
    ),
];

pub(super) fn section(device: &Device) -> Option<Section> {
    let targets = targets(device);
    let kinds =
        KINDS.map(|(confidence, heading, meaning)| (by_note(device, confidence), heading, meaning));
    let body = html! {
        @for (notes, heading, meaning) in kinds.iter().filter(|(notes, ..)| !notes.is_empty()) {
            article {
                div.heading { h3 { (heading) } }
                p.lead { (meaning) }
                (table(["Subject", "Note", "Manual"], notes.iter().map(|errata| row(errata, &targets))))
            }
        }
    };
    let count = kinds.iter().map(|(notes, ..)| notes.len()).sum();
    Section::counted("errata", "Corrections and doubts", count, body)
}

/// The errata of that confidence, with those that share a note together, in the spec's order.
fn by_note(device: &Device, confidence: Confidence) -> Vec<Vec<&Erratum>> {
    let (mut notes, mut positions) = (Vec::<Vec<_>>::new(), HashMap::new());
    for erratum in (device.errata.iter()).filter(|erratum| erratum.confidence == confidence) {
        let position = *positions.entry(&erratum.note).or_insert_with(|| {
            notes.push(Vec::new());
            notes.len() - 1
        });
        notes[position].push(erratum);
    }
    notes
}

fn row(errata: &[&Erratum], targets: &HashMap<String, String>) -> [Markup; 3] {
    let subjects = errata
        .iter()
        .map(|Erratum { subject, .. }| match targets.get(subject) {
            Some(id) => link(id, name(subject)),
            None => html! { (subject) },
        });
    let mut sources = Vec::from_iter(errata.iter().map(|erratum| erratum.source.as_str()));
    sources.retain(|source| !source.is_empty());
    sources.sort_unstable();
    sources.dedup();
    [
        commas(subjects),
        html! { (errata[0].note) },
        html! { (sources.join("; ")) },
    ]
}

/// The id to link to, for each subject that names something on the page.
fn targets(device: &Device) -> HashMap<String, String> {
    let mut targets = HashMap::new();
    for register in &device.registers {
        let name = &register.about.name;
        let code = register.code.as_ref();
        let subject = code.map_or(name.clone(), |code| format!("{name} ({code})"));
        targets.insert(subject, row_id(name));
    }
    let blocks = device.blocks.iter().map(|block| &block.about);
    for about in blocks.chain(device.connections.iter().map(|item| &item.about)) {
        targets.insert(about.name.clone(), row_id(&about.name));
    }
    for name in device.layouts.iter().map(|item| &item.about.name) {
        targets.entry(name.clone()).or_insert_with(|| type_id(name));
    }
    let mut add_part = |owner: &str, part: &str| {
        targets.insert(format!("{owner}.{part}"), type_id(owner));
    };
    for item in &device.enums {
        (item.variants.iter()).for_each(|code| add_part(&item.name, &code.about.name));
    }
    for item in &device.bitfields {
        (item.fields.iter()).for_each(|field| add_part(&item.name, &field.about.name));
    }
    for item in &device.structs {
        (item.members.iter()).for_each(|member| add_part(&item.name, &member.about.name));
    }
    targets
}
