//! A section for each topic, with a line for each register.

use std::collections::HashMap;

use maud::{Markup, html};

use super::markup::{self, Section, fact, link_to_row, row_id};
use super::table::{Row, table};
use super::values;
use crate::emit::docs;
use crate::model::{About, Backup, Device, Order, Register, Span, Table};

const HEADINGS: [&str; 7] = [
    "Address", "Register", "Type", "Access", "Scale", "Values", "Default",
];

/// The mark and the meaning of each word of the `backup` column.
pub(super) const SETTINGS: [(Backup, &str, &str); 3] = [
    (
        Backup::Yes,
        "setting",
        "A backup keeps it, and a restore writes it.",
    ),
    (
        Backup::Link,
        "link setting",
        "A setting that changes how the device is reached. It is restored only on request.",
    ),
    (
        Backup::Last,
        "lock setting",
        "A setting that can lock others. It is restored after them.",
    ),
];

pub(super) fn sections(device: &Device) -> Vec<Section> {
    let mut blocks = HashMap::new();
    for block in &device.blocks {
        blocks.extend(block.fields.iter().map(|(_, row)| (*row, &block.about)));
    }
    let mut topics: Vec<(&str, Vec<Row<7>>)> = Vec::new();
    for (index, register) in device.registers.iter().enumerate() {
        let line = row(device, register, blocks.get(&index).copied());
        match (topics.iter_mut()).find(|(name, _)| *name == topic(register)) {
            Some((_, rows)) => rows.push(line),
            None => topics.push((topic(register), vec![line])),
        }
    }
    let has_topics = topics.len() > 1;
    let section = |(topic, rows): (&str, Vec<Row<7>>)| {
        let title = docs::title(if has_topics { topic } else { "all_registers" });
        Section::counted(&topic_id(topic), &title, rows.len(), table(HEADINGS, rows))
    };
    topics.into_iter().filter_map(section).collect()
}

pub(super) fn topic(register: &Register) -> &str {
    register.topic.as_deref().unwrap_or("general")
}

pub(super) fn topic_id(topic: &str) -> String {
    format!("topic-{topic}")
}

/// The addresses of the first repeat that belong to the row in its table's address space.
pub(super) fn own_spans(register: &Register) -> impl Iterator<Item = Span> {
    let is_in_table = !register.needs_index && register.function.is_none();
    let span = register.span.filter(|_| is_in_table);
    (span.into_iter()).flat_map(|span| span.without_gap(register.gap))
}

/// How often the row repeats, and how many addresses apart.
pub(super) fn count_and_stride(register: &Register) -> (u16, u16) {
    (register.repeat).map_or((1, 0), |repeat| (repeat.count, repeat.stride))
}

fn row(device: &Device, register: &Register, block: Option<&About>) -> Row<7> {
    let Register {
        about, encoding, ..
    } = register;
    let (count, stride) = count_and_stride(register);
    let runs =
        own_spans(register).map(|span| format!("{} {} {count} {stride}", span.first, span.last));
    let runs = Vec::from_iter(runs);
    Row {
        id: Some(row_id(&about.name)),
        addresses: (!runs.is_empty()).then(|| runs.join(",")),
        cells: [
            address(register),
            markup::described(
                about,
                register.code.as_deref(),
                facts(device, register, block),
            ),
            values::type_name(device, encoding),
            html! {
                span class={ "access " (register.access) } { (register.access) }
                @if let Some((_, mark, _)) = SETTINGS.iter().find(|(backup, ..)| *backup == register.backup) {
                    div.facts { (mark) }
                }
            },
            values::scale(device, encoding),
            values::allowed(device, encoding),
            values::default(encoding),
        ],
    }
}

fn address(register: &Register) -> Markup {
    html! {
        @if let Some(span) = register.span {
            @if register.needs_index {
                div.hex { (format_args!("{:#04X}??", span.first >> 8)) }
            } @else {
                @for half in span.without_gap(register.gap) {
                    // A vendor's function has one address, however wide its reply is.
                    @let is_run = half.first < half.last && register.function.is_none();
                    div.hex { (format_args!("{:#06X}", half.first)) }
                    div { (half.first) @if is_run { "–" wbr; (half.last) } }
                }
            }
            @if span.table != Table::Holding { div { (span.table) } }
        }
        @if let Some(function) = register.function {
            div { (format_args!("function {function:#04X}")) }
        }
        @if let Some(path) = register.cip { div { "CIP " (path) } }
    }
}

/// What the row's other cells leave out.
fn facts(device: &Device, register: &Register, block: Option<&About>) -> Vec<Markup> {
    // No `..`, so that a new column cannot be forgotten on the page.
    let Register {
        about: _,
        code: _,
        access,
        encoding,
        span: _,
        gap: _,
        needs_index,
        order,
        cip,
        repeat,
        retry,
        retry_only: _,
        expect,
        backup: _,
        alone,
        write_function,
        function: _,
        payload,
        alias,
        bits_at,
        topic: _,
    } = register;
    let repeats = repeat.map(|repeat| {
        let step = format!("{:X}:{:X}", repeat.instance_step, repeat.attribute_step);
        html! { "Repeats " (docs::repeats(repeat)) @if cip.is_some() { "; CIP step " (step) } "." }
    });
    let expected = expect.as_ref().map(|preset| {
        let value = format!("{} {}", preset.text, encoding.unit);
        fact(format_args!("The right device holds {}", value.trim_end()))
    });
    let retries = match register.retried() {
        _ if *retry || !access.is_writable() => None,
        Some(values) => Some(format!("A write is retried only if it is {values}")),
        None => Some("A write is never retried".to_owned()),
    };
    let facts = [
        repeats,
        needs_index.then(|| fact("The manual does not give the address's low byte")),
        (*order != Order::Abcd).then(|| fact(format_args!("Order {order}"))),
        block.map(|block| html! { "Block " (link_to_row(block)) "." }),
        alias.map(|alias| markup::alias(device, alias)),
        bits_at.map(|Span { table, first, .. }| {
            fact(format_args!(
                "Its bits are also from {table} {first:#06X} on"
            ))
        }),
        expected,
        payload.map(|payload| fact(format_args!("The request's data is {payload:#X}"))),
        write_function.map(|function| fact(format_args!("Written with function {function}"))),
        alone.then(|| fact("Takes a request of its own")),
        retries.map(fact),
    ];
    let facts = facts.into_iter().flatten();
    facts.chain(values::facts(encoding)).collect()
}
