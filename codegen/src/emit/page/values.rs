//! What a value's encoding means, as the cells that registers and the members of structs share.

use maud::{Markup, html};

use super::markup::{badge, counted, fact, link, link_to_row, name, type_id};
use crate::model::{Confidence, Decimal, Device, Encoding, Enum, Kind, Missing};
use crate::range::missing_in_words;

/// How many codes a cell lists. With more, it only points to the enum's own table.
const MOST_CODES: usize = 6;

/// The name of the type that the spec defines for that kind of value.
pub(super) fn defined_type(device: &Device, kind: Kind) -> Option<&str> {
    Some(match kind {
        Kind::Enum(index) => &device.enums[index].name,
        Kind::Bitfield(index) => &device.bitfields[index].name,
        Kind::Layout(index) => &device.layouts[index].about.name,
        Kind::Struct(index) => &device.structs[index].name,
        _ => return None,
    })
}

pub(super) fn type_name(device: &Device, encoding: &Encoding) -> Markup {
    match defined_type(device, encoding.kind) {
        Some(defined) => link(&type_id(defined), name(&encoding.type_name)),
        None => name(&encoding.type_name),
    }
}

/// What turns the raw number into the value: `× 0.1 − 40 °C`.
pub(super) fn scale(device: &Device, encoding: &Encoding) -> Markup {
    let (one, zero) = (Decimal::new(1, 0), Decimal::new(0, 0));
    let offset = encoding.offset.to_string();
    html! {
        @if let Some(exponent) = encoding.exponent {
            "×\u{A0}10^" (link_to_row(&device.registers[exponent.row].about)) " "
        }
        @if encoding.scale != one { "×\u{A0}" (encoding.scale) " " }
        @if let Some(magnitude) = offset.strip_prefix('-') {
            "−\u{A0}" (magnitude) " "
        } @else if encoding.offset != zero {
            "+\u{A0}" (offset) " "
        }
        (encoding.unit)
    }
}

/// The range and the codes. A range that the spec does not state is left out: all that the type
/// holds would look like the manual's word.
pub(super) fn allowed(device: &Device, encoding: &Encoding) -> Markup {
    let Encoding { min, max, step, .. } = *encoding;
    let is_allowed = |code: i64| {
        let code = Decimal::new(code.into(), 0);
        min.is_none_or(|min| min <= code) && max.is_none_or(|max| code <= max)
    };
    html! {
        @if min.or(max).or(step).is_some() {
            div {
                @if matches!(encoding.kind, Kind::Layout(_) | Kind::UnixTime) { "years " }
                (encoding.range())
            }
        }
        @if let Kind::Enum(index) = encoding.kind { (codes(&device.enums[index], is_allowed)) }
        @if let Kind::Bitfield(index) = encoding.kind {
            @let item = &device.bitfields[index];
            (link(&type_id(&item.name), counted(item.fields.len(), "field")))
        }
    }
}

/// The allowed codes if they are few, or else a link to them all.
pub(super) fn codes(codes: &Enum, is_allowed: impl Fn(i64) -> bool) -> Markup {
    let allowed = Vec::from_iter(codes.variants.iter().filter(|code| is_allowed(code.value)));
    html! {
        @if allowed.len() > MOST_CODES {
            (link(&type_id(&codes.name), counted(allowed.len(), "code")))
        } @else {
            @for code in allowed {
                div.choice {
                    b { (code.value) } " " (name(&code.about.name))
                    @if code.about.confidence == Confidence::Unsure { (badge(Confidence::Unsure)) }
                }
            }
        }
    }
}

pub(super) fn default(encoding: &Encoding) -> Markup {
    html! {
        @if let Some(preset) = &encoding.default {
            @if matches!(encoding.kind, Kind::Enum(_)) {
                (name(&preset.text))
            } @else {
                (preset.text)
                @if !encoding.unit.is_empty() { " " (encoding.unit) }
            }
        }
    }
}

/// What the cells above leave out.
pub(super) fn facts(encoding: &Encoding) -> impl Iterator<Item = Markup> {
    let missing = encoding.missing.map(|missing| match missing {
        Missing::Always => fact("Never holds a value"),
        Missing::Invalid => fact("An impossible date means no value"),
        patterns => fact(format_args!("No value: {}", missing_in_words(patterns))),
    });
    let inverted = encoding.active_low.then(active_low);
    missing.into_iter().chain(inverted)
}

pub(super) fn active_low() -> Markup {
    fact("Active low: inverted on the wire")
}
