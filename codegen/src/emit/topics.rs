//! The front page of a device's documentation, and a page for each of its topics.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::context::Context;
use super::{docs, tokens};
use crate::model::{About, Register};

/// The front page as Markdown, and the modules that are the topics' pages. Only rustdoc sees those,
/// so a spec's files can be renamed without breaking a program.
pub(super) fn emit(context: &Context<'_>) -> (String, TokenStream) {
    let (device, name) = (context.device, &context.name);
    let mut overview = docs::sentence(&device.title);
    overview += &format!(
        "\n\n[`{name}`](type@{name}) is the device. The constants are its registers and blocks, and a search for a manual's code finds them."
    );

    let mut topics = BTreeMap::<&str, Vec<(&About, Option<&str>)>>::new();
    for block in &device.blocks {
        let first = &device.registers[block.fields[0].1];
        topics
            .entry(topic(first))
            .or_default()
            .push((&block.about, None));
    }
    for register in &device.registers {
        let entry = (&register.about, register.code.as_deref());
        topics.entry(topic(register)).or_default().push(entry);
    }
    let mut pages = TokenStream::new();
    if topics.len() > 1 {
        overview += "\n\nBy topic:\n";
        for (topic, entries) in topics {
            let (module, title) = (tokens::snake(topic), docs::title(topic));
            let contents = docs::listed(
                entries.iter().map(|(about, _)| docs::words(&about.name)),
                "and",
            );
            overview += &format!("\n- [**{title}**](mod@topics::{module}): {contents}");
            let page = page(&format!("{title}: {contents}."), &entries);
            let lines = tokens::doc_lines(&page);
            pages.extend(quote!(pub mod #module { #(#![doc = #lines])* }));
        }
        let doc = tokens::doc(
            "The device's constants, by topic. These modules are only in the documentation.",
        );
        pages = quote!(#doc #[cfg(doc)] pub mod topics { #pages });
    }
    if !device.manual.is_empty() {
        overview += &format!("\n\nFrom: {}", docs::sentence(&device.manual));
    }
    (overview, pages)
}

fn topic(register: &Register) -> &str {
    register.topic.as_deref().unwrap_or("general")
}

fn page(summary: &str, entries: &[(&About, Option<&str>)]) -> String {
    let lines = entries.iter().map(|(about, code)| {
        let code = code.map_or(String::new(), |code| format!(" ({})", docs::plain(code)));
        let link = docs::link(&about.name, "super::super::");
        format!("\n- {link}{code}: {}", docs::summary(about))
    });
    format!("{summary}\n{}", lines.collect::<String>())
}
