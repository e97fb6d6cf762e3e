//! Where the registers lie: a strip for each stretch of a Modbus table that holds any, and a line
//! for each CIP class.

use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, html};

use super::markup::{Section, commas, link, link_to_row, row_id};
use super::registers::{count_and_stride, own_spans, topic, topic_id};
use crate::emit::docs;
use crate::model::{Access, Device, Register, Table};

const TABLES: [(Table, &str); 4] = [
    (Table::Holding, "Holding registers"),
    (Table::Input, "Input registers"),
    (Table::Coil, "Coils"),
    (Table::Discrete, "Discrete inputs"),
];

/// A table is drawn with the fewest addresses in a strip that need no more than `MOST_STRIPS`.
const STRIP_WIDTHS: [u16; 5] = [16, 32, 64, 128, 256];
const MOST_STRIPS: usize = 16;

/// How many registers are named beside a strip. With more, their topics are.
const MOST_NAMES: usize = 3;

/// Neighbouring addresses of one register.
#[derive(Clone, Copy)]
struct Extent<'a> {
    first: u16,
    last: u16,
    register: &'a Register,
}

pub(super) fn section(device: &Device) -> Option<Section> {
    let tables = TABLES.map(|(table, title)| (title, extents(device, table)));
    let tables = Vec::from_iter(tables.iter().filter(|(_, extents)| !extents.is_empty()));
    let mut classes = BTreeMap::<_, Vec<_>>::new();
    for register in &device.registers {
        if let Some(path) = register.cip {
            classes.entry(path.class).or_default().push(register);
        }
    }
    let is_unmapped = |row: &Register| row.is_on_modbus() && own_spans(row).next().is_none();
    let body = html! {
        @if !tables.is_empty() {
            p.lead {
                span.access.r { "r" } " read-only " span.access.rw { "rw" } " read and write "
                span.access.w { "w" } " write-only. Stretches with no register are left out"
                @if device.registers.iter().any(is_unmapped) {
                    ", and so are rows with a ?? address or a vendor's function"
                }
                "."
            }
        }
        @for (title, extents) in &tables { h3 { (title) } (map(extents)) }
        @if !classes.is_empty() {
            @let has_topics = differ_in_topic(classes.values().flatten().copied());
            h3 { "CIP classes" }
            dl.classes {
                @for (class, registers) in &classes {
                    div {
                        dt.hex { (format_args!("{class:#04X}")) }
                        dd { (label(registers.iter().copied(), has_topics)) }
                    }
                }
            }
        }
    };
    (!tables.is_empty() || !classes.is_empty()).then(|| Section {
        id: "address-map".to_owned(),
        title: "Address map".to_owned(),
        count: None,
        body,
    })
}

/// The addresses that the registers take in that table, with every repeat, from the lowest on.
fn extents(device: &Device, table: Table) -> Vec<Extent<'_>> {
    let mut extents = Vec::new();
    for register in &device.registers {
        let (count, stride) = count_and_stride(register);
        for span in own_spans(register).filter(|span| span.table == table) {
            // Repeats with nothing between them are drawn as one.
            let is_packed = usize::from(stride) == span.count();
            let (pieces, rest) = match is_packed {
                true => (1, (count - 1) * stride),
                false => (count, 0),
            };
            extents.extend((0..pieces).map(|index| Extent {
                first: span.first + index * stride,
                last: span.last + index * stride + rest,
                register,
            }));
        }
    }
    extents.sort_by_key(|extent| extent.first);
    extents
}

/// The extents by the first address of each strip of that width that they touch.
fn strips<'a>(extents: &[Extent<'a>], width: u16) -> BTreeMap<u16, Vec<Extent<'a>>> {
    let mut strips = BTreeMap::<_, Vec<_>>::new();
    for &extent in extents {
        for strip in extent.first / width..=extent.last / width {
            strips.entry(strip * width).or_default().push(extent);
        }
    }
    strips
}

fn map(extents: &[Extent<'_>]) -> Markup {
    let has_topics = differ_in_topic(extents.iter().map(|extent| extent.register));
    let [narrower @ .., widest] = STRIP_WIDTHS;
    let fits = |&width: &u16| strips(extents, width).len() <= MOST_STRIPS;
    let width = narrower.into_iter().find(fits).unwrap_or(widest);
    html! {
        div.map {
            div.ruler {
                @for quarter in 0..4 { span { (format_args!("+{:#04X}", quarter * width / 4)) } }
            }
            @for (start, extents) in strips(extents, width) {
                "\n"
                div.start.hex { (format_args!("{start:#06X}")) }
                (strip(start, width, &extents))
                div.label { (label(extents.iter().map(|extent| extent.register), has_topics)) }
            }
        }
    }
}

/// A write-only row can share its addresses with a read-only one, so it is drawn over that one's
/// lower half.
fn strip(start: u16, width: u16, extents: &[Extent<'_>]) -> Markup {
    let is_write_only = |extent: &&Extent<'_>| extent.register.access == Access::WriteOnly;
    let (written, read): (Vec<&Extent<'_>>, Vec<_>) = extents.iter().partition(is_write_only);
    html! {
        // The tables hold the same links, and nobody wants to tab through thousands more.
        svg viewBox={ "0 0 " (width) " 2" } preserveAspectRatio="none" aria-hidden="true" {
            @for extent in read.into_iter().chain(written) {
                @let Register { about, access, .. } = extent.register;
                @let first = extent.first.saturating_sub(start);
                @let last = (extent.last - start).min(width - 1);
                // Each is a little narrower than its addresses, so that neighbours stand apart.
                @let length = format!("{}.9", last - first);
                @let top = u8::from(is_write_only(&extent));
                a href={ "#" (row_id(&about.name)) } tabindex="-1" {
                    title { (format_args!("{:#06X} {}", extent.first, about.name)) }
                    rect class=(access) x=(first) y=(top) width=(length) height=(2 - top) {}
                }
            }
        }
    }
}

/// Whether topics tell these registers apart.
fn differ_in_topic<'a>(registers: impl Iterator<Item = &'a Register>) -> bool {
    BTreeSet::from_iter(registers.map(topic)).len() > 1
}

/// Names the registers if they are few, or else their topics, or else the first and the last.
fn label<'a>(registers: impl Iterator<Item = &'a Register>, has_topics: bool) -> Markup {
    let mut seen = BTreeSet::new();
    let registers = Vec::from_iter(registers.filter(|register| seen.insert(&register.about.name)));
    match &registers[..] {
        few if few.len() <= MOST_NAMES => commas(few.iter().map(|row| link_to_row(&row.about))),
        [first, .., last] if !has_topics => {
            html! { (link_to_row(&first.about)) " … " (link_to_row(&last.about)) }
        }
        many => {
            let mut seen = BTreeSet::new();
            let topics = many
                .iter()
                .map(|row| topic(row))
                .filter(|topic| seen.insert(*topic));
            commas(topics.map(|topic| link(&topic_id(topic), docs::title(topic))))
        }
    }
}
