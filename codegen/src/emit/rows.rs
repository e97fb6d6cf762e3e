//! Rows: each fact about a register, stated once for the typed API and the descriptors alike.

use super::code::{Code, Fields, line};
use super::{Context, structs, types};
use crate::model::{
    About, Access, Alias, BitPattern, Confidence, Decimal, Encoding, Kind, Order, Register, Repeat,
};
use crate::names;

/// The caller's index is the address's low byte.
const BY_INDEX: Repeat = Repeat {
    count: 256,
    stride: 1,
    instance_step: 0,
    attribute_step: 0,
};

pub(super) fn emit(code: &mut Code, context: &Context<'_>) {
    code.blank();
    line!(
        code,
        "/// A type for each register, which holds its facts. Signatures and compile errors name these."
    );
    code.block("pub mod row {", "}", |code| {
        line!(code, "use ::regbus::{{map, value}};");
        for register in &context.device.registers {
            register_row(code, context, register);
        }
    });

    code.blank();
    code.block("mod member {", "}", |code| {
        line!(code, "use ::regbus::{{map, value}};");
        for (index, item) in context.device.structs.iter().enumerate() {
            for member in &item.members {
                let row = Row {
                    about: &member.about,
                    encoding: &member.encoding,
                    alias: member.alias,
                };
                let marker = structs::marker(index, member.byte);
                code.block("::regbus::__row! {", "}", |code| {
                    row.emit(
                        code,
                        context,
                        &marker,
                        "map::access::ReadWrite, Cip, span: None, cip: None",
                        Fields::default(),
                    );
                });
            }
        }
    });
}

fn register_row(code: &mut Code, context: &Context<'_>, register: &Register) {
    let Register {
        about,
        encoding,
        alias,
        ..
    } = register;
    let mut access = match register.access {
        Access::Read => "map::access::ReadOnly",
        Access::Write => "map::access::WriteOnly",
        Access::ReadWrite => "map::access::ReadWrite",
    }
    .to_owned();
    if about.confidence == Confidence::Unsure && register.access != Access::Read {
        access = format!("map::access::Unsure<{access}>");
    }
    let reach = types::reach(register.span.is_some(), register.cip.is_some());
    let span = types::option(register.span.map(types::span));
    let cip = types::option(register.cip.map(types::cip_path));
    let repeat = register.repeat.or(register.needs_index.then_some(BY_INDEX));

    let patterns = register.retry_only.iter().map(|value| {
        let BitPattern { mask, bits } = value.pattern;
        format!("map::BitPattern {{ mask: {mask:#X}, bits: {bits:#X} }}")
    });
    let patterns: Vec<String> = patterns.collect();

    let mut fields = Fields::default();
    fields
        .some(
            "code",
            register.code.as_ref().map(|code| format!("{code:?}")),
        )
        .set_if(register.needs_index, "needs_index", true)
        .set_if(
            register.order != Order::Abcd,
            "order",
            format_args!("map::Order::{:?}", register.order),
        )
        .some(
            "repeat",
            repeat.map(
                |Repeat {
                     count,
                     stride,
                     instance_step,
                     attribute_step,
                 }| {
                    format!(
                        "map::Repeat::new({count}, {stride}, {instance_step}, {attribute_step})"
                    )
                },
            ),
        )
        .set_if(!register.retry, "retry", false)
        .set_if(
            !patterns.is_empty(),
            "retry_only",
            format_args!("&[{}]", patterns.join(", ")),
        )
        .some(
            "function",
            register.function.map(|function| format!("{function:#04X}")),
        )
        .set_if(
            register.payload.is_some(),
            "payload",
            register.payload.unwrap_or(0),
        );

    let (marker, constant) = (names::type_name(&about.name), names::constant(&about.name));
    code.block("::regbus::__row! {", "}", |code| {
        line!(
            code,
            "/// The row of [`{constant}`](const@super::{constant})."
        );
        Row {
            about,
            encoding,
            alias: *alias,
        }
        .emit(
            code,
            context,
            &marker,
            &format!("{access}, {reach}, span: {span}, cip: {cip}"),
            fields,
        );
    });
    for former in &about.former_names {
        code.former_name(&marker);
        line!(code, "pub type {} = {marker};", names::type_name(former));
    }
}

/// What a register and a struct's member have in common.
struct Row<'a> {
    about: &'a About,
    encoding: &'a Encoding,
    alias: Option<Alias>,
}

impl Row<'_> {
    fn emit(
        &self,
        code: &mut Code,
        context: &Context<'_>,
        marker: &str,
        access_and_place: &str,
        mut fields: Fields,
    ) {
        let Self {
            about,
            encoding,
            alias,
        } = *self;
        let Encoding {
            type_name,
            scalar,
            size,
            unit,
            ..
        } = encoding;
        let value = context.value_type(encoding, "super::");
        line!(
            code,
            "{marker} {:?} of super::{}: {value},",
            about.name,
            context.name
        );
        line!(code, "{:?}, source: {:?},", about.description, about.source);
        line!(code, "{access_and_place},");
        line!(
            code,
            "{type_name:?} {}, {scalar:?}, {size} bytes, unit: {unit:?}, range: {:?},",
            self.kind(context),
            encoding.range()
        );
        line!(code, "{}", self.encoding_fields().inline());
        fields
            .some(
                "default",
                encoding
                    .default
                    .as_ref()
                    .map(|preset| format!("&{:?}", preset.raw)),
            )
            .some("alias", alias.map(types::alias))
            .names("former_names", &about.former_names)
            .set_if(
                about.confidence != Confidence::Printed,
                "confidence",
                format_args!("map::Confidence::{:?}", about.confidence),
            )
            .text("note", &about.note);
        line!(code, "{}", fields.inline());
    }

    fn kind(&self, context: &Context<'_>) -> String {
        let device = context.device;
        let table = |kind: &str, name: &str, table: &str| {
            format!(
                "map::Kind::{kind}(super::{}::{table})",
                names::type_name(name)
            )
        };
        match self.encoding.kind {
            Kind::Enum(index) => table("Enum", &device.enums[index].name, "__VARIANTS"),
            Kind::Bitfield(index) => table("Bitfield", &device.bitfields[index].name, "__FIELDS"),
            Kind::Struct(index) => table("Struct", &device.structs[index].name, "__MEMBERS"),
            Kind::Layout(index) => {
                let layout = &device.layouts[index];
                let parts = layout
                    .parts
                    .iter()
                    .map(|(part, bits)| format!("(map::Part::{part:?}, {bits})"));
                let parts = parts.collect::<Vec<_>>().join(", ");
                format!(
                    "map::Kind::Layout(map::LayoutKind::{:?}, &[{parts}])",
                    layout.kind
                )
            }
            kind => format!("map::Kind::{kind:?}"),
        }
    }

    fn encoding_fields(&self) -> Fields {
        let encoding = self.encoding;
        let mut fields = Fields::default();
        fields
            .set_if(encoding.array.is_some(), "is_array", true)
            .set_if(
                encoding.scale != Decimal::whole(1),
                "scale",
                types::decimal(encoding.scale),
            )
            .set_if(
                encoding.offset != Decimal::whole(0),
                "offset",
                types::decimal(encoding.offset),
            )
            .some("min", encoding.min.map(types::decimal))
            .some("max", encoding.max.map(types::decimal))
            .some("step", encoding.step.map(types::decimal))
            .some(
                "missing",
                encoding
                    .missing
                    .map(|missing| format!("map::Missing::{missing:?}")),
            )
            .set_if(encoding.active_low, "active_low", true);
        fields
    }
}
