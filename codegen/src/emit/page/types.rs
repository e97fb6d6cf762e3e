//! The types that a spec defines: bit fields, codes, layouts and structs.

use std::collections::HashMap;

use maud::{Markup, html};

use super::diagram::{Run, diagram};
use super::markup::{self, Section, commas, described, fact, link_to_row, link_to_type, type_id};
use super::table::table;
use super::values;
use crate::model::{
    Bitfield, Decimal, Device, Enum, Field, FieldCoding, Kind, Layout, Part, Scalar, Struct, Word,
};

pub(super) fn sections(device: &Device) -> [Option<Section>; 4] {
    let users = users(device);
    let section = |id, title, kind: fn(usize) -> Kind, types: Vec<(String, Markup)>| {
        let count = types.len();
        let cards = html! {
            @for (index, (summary, body)) in types.into_iter().enumerate() {
                @let name = values::defined_type(device, kind(index)).unwrap_or_default();
                article id=(type_id(name)) {
                    div.heading {
                        h3 { (markup::name(name)) " " span.muted { (summary) } }
                        @if let Some(users) = users.get(&kind(index)) {
                            p.facts { "Used by " (commas(users)) "." }
                        }
                    }
                    (body)
                }
            }
        };
        Section::counted(id, title, count, cards)
    };
    let bitfields = device.bitfields.iter().map(|item| bitfield(device, item));
    let structs = device.structs.iter().map(|item| structure(device, item));
    let (enums, layouts) = (device.enums.iter(), device.layouts.iter());
    [
        section(
            "bit-fields",
            "Bit fields",
            Kind::Bitfield,
            bitfields.collect(),
        ),
        section("codes", "Codes", Kind::Enum, enums.map(codes).collect()),
        section(
            "layouts",
            "Packed values",
            Kind::Layout,
            layouts.map(layout).collect(),
        ),
        section("structs", "Structures", Kind::Struct, structs.collect()),
    ]
}

/// Links to the registers and the other types that have a value of each type.
fn users(device: &Device) -> HashMap<Kind, Vec<Markup>> {
    let mut users = HashMap::<_, Vec<_>>::new();
    for register in &device.registers {
        let links = users.entry(register.encoding.kind).or_default();
        links.push(link_to_row(&register.about));
    }
    let mut add_type = |name: &str, kind| {
        let (links, link) = (users.entry(kind).or_default(), link_to_type(name));
        if links.last().is_none_or(|last| last.0 != link.0) {
            links.push(link);
        }
    };
    for item in &device.bitfields {
        let enums = item.fields.iter().filter_map(|field| field.enumeration);
        enums.for_each(|index| add_type(&item.name, Kind::Enum(index)));
    }
    for item in &device.structs {
        (item.members.iter()).for_each(|member| add_type(&item.name, member.encoding.kind));
    }
    users
}

fn bits(base: Scalar) -> u8 {
    8 * base.size() as u8
}

fn bitfield(device: &Device, item: &Bitfield) -> (String, Markup) {
    let runs = Vec::from_iter(item.fields.iter().map(|field| Run {
        name: field.about.name.clone(),
        shift: field.shift,
        width: field.width,
        active_low: field.active_low,
    }));
    let rows = item.fields.iter().map(|field| field_row(device, field));
    let body = html! {
        (diagram(bits(item.base), &runs))
        (table(["Bit", "Name", "Meaning", "Scale", "Values", "Manual"], rows))
    };
    (item.base.word().to_owned(), body)
}

fn field_row(device: &Device, field: &Field) -> [Markup; 6] {
    let coding = match field.coding {
        FieldCoding::Signed => Some(fact("Two's complement")),
        FieldCoding::SignMagnitude => Some(fact("Sign and magnitude")),
        FieldCoding::Bcd => Some(fact("Binary-coded decimal")),
        _ => None,
    };
    let facts = [
        field.active_low.then(values::active_low),
        coding,
        field.alias.map(|alias| markup::alias(device, alias)),
    ];
    let (least, greatest) = field.coding.bounds(field.width);
    let number = |raw| Decimal::new(raw, field.decimals);
    [
        html! { (field.shift) @if field.width > 1 { "–" (field.shift + field.width - 1) } },
        markup::marked_name(&field.about),
        markup::meaning(&field.about, facts.into_iter().flatten()),
        html! { @if field.decimals > 0 { "×\u{A0}" (number(1)) " " } (field.unit) },
        match field.enumeration {
            Some(index) => values::codes(&device.enums[index], |_| true),
            None => html! {
                @if field.width > 1 { (number(least)) " to " (number(greatest)) " " (field.unit) }
            },
        },
        html! { (field.about.source) },
    ]
}

fn codes(item: &Enum) -> (String, Markup) {
    let rows = item.variants.iter().map(|code| {
        let about = &code.about;
        [
            html! {
                (code.value)
                @if code.value > 9 { " " span.muted { (format_args!("{:#X}", code.value)) } }
            },
            markup::marked_name(about),
            markup::meaning(about, []),
            html! { (about.source) },
        ]
    });
    let body = table(["Code", "Name", "Meaning", "Manual"], rows);
    (item.base.word().to_owned(), body)
}

/// A diagram for each of the layout's integers, in their order.
fn layout(item: &Layout) -> (String, Markup) {
    let mut integers: Vec<Vec<Run>> = Vec::new();
    let mut shift = 0;
    for &(part, width) in &item.parts {
        if shift == 0 {
            integers.push(Vec::new());
            shift = bits(item.base);
        }
        shift -= width;
        let last = integers.len() - 1;
        integers[last].push(Run {
            name: part_name(part),
            shift,
            width,
            active_low: false,
        });
    }
    let body = html! {
        div.packed { @for runs in &integers { (diagram(bits(item.base), runs)) } }
        (table(["Field"], [[described(&item.about, None, [])]]))
    };
    (format!("{} × {}", integers.len(), item.base.word()), body)
}

fn part_name(part: Part) -> String {
    match part {
        Part::Year(0) => "year".to_owned(),
        Part::Year(first) => format!("year − {first}"),
        Part::Octet(index) => format!("octet {}", index + 1),
        Part::Fixed(number) => format!("written as {number}"),
        other => format!("{other:?}").to_lowercase(),
    }
}

fn structure(device: &Device, item: &Struct) -> (String, Markup) {
    let rows = item.members.iter().map(|member| {
        let encoding = &member.encoding;
        let alias = member.alias.map(|alias| markup::alias(device, alias));
        [
            html! { (member.byte) },
            described(&member.about, None, values::facts(encoding).chain(alias)),
            values::type_name(device, encoding),
            values::scale(device, encoding),
            values::allowed(device, encoding),
            values::default(encoding),
        ]
    });
    let headings = ["Byte", "Field", "Type", "Scale", "Values", "Default"];
    let summary = format!("{}, little-endian", markup::counted(item.size, "byte"));
    (summary, table(headings, rows))
}
