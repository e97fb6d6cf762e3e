//! The pieces that every part of the page is made of: sections, names, links, badges and notes.

use std::fmt::Display;

use maud::{Markup, Render, html};

use crate::model::{About, Alias, Confidence, Device};

/// A part of the page that has an entry in the contents.
pub(super) struct Section {
    pub id: String,
    pub title: String,
    /// How many things it describes, where that tells the reader something.
    pub count: Option<usize>,
    pub body: Markup,
}

impl Section {
    /// A section about `count` things, or none if there are none.
    pub fn counted(id: &str, title: &str, count: usize, body: Markup) -> Option<Self> {
        (count > 0).then(|| Self {
            id: id.to_owned(),
            title: title.to_owned(),
            count: Some(count),
            body,
        })
    }
}

impl Render for Section {
    fn render(&self) -> Markup {
        html! { section id=(self.id) { h2 { (self.title) } (self.body) } }
    }
}

/// The id of a register, a block or a connection, which share one set of names.
pub(super) fn row_id(name: &str) -> String {
    format!("row-{name}")
}

/// The id of a type that the spec defines.
pub(super) fn type_id(name: &str) -> String {
    format!("type-{name}")
}

/// A snake_case name that a narrow column can break between its words.
pub(super) fn name(name: &str) -> Markup {
    html! {
        code {
            @for (index, word) in name.split_inclusive('_').enumerate() {
                @if index > 0 { wbr; }
                (word)
            }
        }
    }
}

pub(super) fn link(id: &str, content: impl Render) -> Markup {
    html! { a href={ "#" (id) } { (content) } }
}

pub(super) fn link_to_row(about: &About) -> Markup {
    link(&row_id(&about.name), name(&about.name))
}

pub(super) fn link_to_type(type_name: &str) -> Markup {
    link(&type_id(type_name), name(type_name))
}

pub(super) fn commas(items: impl IntoIterator<Item = impl Render>) -> Markup {
    html! {
        @for (index, item) in items.into_iter().enumerate() {
            @if index > 0 { ", " }
            (item)
        }
    }
}

/// The mark of a row that is not as the manual prints it. Other rows have none.
pub(super) fn badge(confidence: Confidence) -> Markup {
    html! {
        @if confidence != Confidence::Printed {
            " " span class={ "badge " (confidence) } { (confidence) }
        }
    }
}

/// A remark in small print.
pub(super) fn fact(text: impl Display) -> Markup {
    html! { (text) "." }
}

/// What a `same_as` or a `via` cell says.
pub(super) fn alias(device: &Device, alias: Alias) -> Markup {
    let row = link_to_row(&device.registers[alias.row()].about);
    match alias {
        Alias::Bit(_, bit) => html! { "Same as bit " (bit) " of " (row) "." },
        Alias::Via(_) => html! { "Shows the holding register whose address is in " (row) "." },
        _ => html! { "Same as " (row) "." },
    }
}

/// A row's name, with its badge.
pub(super) fn marked_name(about: &About) -> Markup {
    html! { (name(&about.name)) (badge(about.confidence)) }
}

/// A row's description, its `facts` and former names in small print, and its note.
pub(super) fn meaning(about: &About, facts: impl IntoIterator<Item = Markup>) -> Markup {
    let former = Vec::from_iter(about.former_names.iter().map(|former| name(former)));
    let former = (!former.is_empty()).then(|| html! { "Formerly " (commas(former)) "." });
    let facts = Vec::from_iter(former.into_iter().chain(facts));
    html! {
        @if !about.description.is_empty() { div { (about.description) } }
        @if !facts.is_empty() { div.facts { @for fact in facts { (fact) " " } } }
        @if !about.note.is_empty() { div class={ "note " (about.confidence) } { (about.note) } }
    }
}

/// All that the spec says about a row in one cell, after the manual's `code` for it.
pub(super) fn described(
    about: &About,
    code: Option<&str>,
    facts: impl IntoIterator<Item = Markup>,
) -> Markup {
    let source = (!about.source.is_empty()).then(|| html! { "Manual: " (about.source) });
    html! {
        div.name {
            @if let Some(code) = code { span.code { (code) } " " }
            (marked_name(about))
        }
        (meaning(about, facts.into_iter().chain(source)))
    }
}

/// `1 byte`, or `2 bytes`.
pub(super) fn counted(count: impl Into<usize>, noun: &str) -> String {
    match count.into() {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}
