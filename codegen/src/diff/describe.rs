//! A device as a list of items.

use super::item::{Item, Rule};
use super::settings;
use super::values::{self, word};
use crate::model::{
    About, Bitfield, Block, Connection, Decimal, Device, Enum, Exception, Layout, Struct,
};

pub(super) fn device(device: &Device) -> Vec<Item> {
    let mut items = vec![settings::describe(device)];
    items.extend(
        device
            .registers
            .iter()
            .map(|item| values::register(device, item)),
    );
    items.extend(device.blocks.iter().map(|item| block(device, item)));
    items.extend(device.enums.iter().map(enumeration));
    items.extend(device.bitfields.iter().map(|item| bitfield(device, item)));
    items.extend(device.layouts.iter().map(layout));
    items.extend(device.structs.iter().map(|item| structure(device, item)));
    items.extend(
        device
            .connections
            .iter()
            .map(|item| connection(device, item)),
    );
    items.extend(device.exceptions.iter().map(exception));
    items
}

/// An item whose confidence is only shown in its documentation.
fn documented(kind: &'static str, about: &About) -> Item {
    Item::about(kind, about).fact("confidence changed", word(about.confidence), Rule::Never)
}

/// Lets a renamed whole be known by its parts.
fn keyed_by_parts(item: Item) -> Item {
    let parts: Vec<String> = item
        .parts
        .iter()
        .map(|part| format!("{} {:?}", part.name, part.keys))
        .collect();
    item.key(parts.join("\n"))
}

fn block(device: &Device, block: &Block) -> Item {
    let prefix = format!("{}_", block.about.name);
    let fields = block.fields.iter().map(|(name, index)| {
        let register = &device.registers[*index];
        let former_names = register.about.former_names.iter();
        Item {
            former_names: former_names
                .map(|name| name.strip_prefix(&prefix).unwrap_or(name).to_owned())
                .collect(),
            ..Item::new("field", name).key(values::place(register))
        }
    });
    keyed_by_parts(values::repeat(documented("block", &block.about), block.repeat).parts(fields))
}

fn enumeration(enumeration: &Enum) -> Item {
    let codes = enumeration.variants.iter().map(|variant| {
        documented("code", &variant.about).key(variant.value).fact(
            "value changed",
            variant.value,
            Rule::Always,
        )
    });
    let item = Item::new("enum", &enumeration.name);
    keyed_by_parts(
        item.fact("base changed", word(enumeration.base), Rule::Always)
            .parts(codes),
    )
}

fn bitfield(device: &Device, bitfield: &Bitfield) -> Item {
    let fields = bitfield.fields.iter().map(|field| {
        let bits = match field.width {
            1 => format!("bit {}", field.shift),
            width => format!("bits {}-{}", field.shift, field.shift + width - 1),
        };
        let ty = values::or_none(field.enumeration, |index| device.enums[index].name.clone());
        let scale = Decimal {
            mantissa: 1,
            decimals: field.decimals,
        };
        documented("field", &field.about)
            .key(&bits)
            .fact("moved", bits, Rule::Always)
            .fact("type changed", ty, Rule::Always)
            .fact("rescaled", scale.plain(), Rule::Always)
            .fact("unit changed", &field.unit, Rule::Always)
            .fact(
                "active level changed",
                values::level(field.active_low),
                Rule::Always,
            )
            .fact(
                "alias changed",
                values::alias(device, field.alias),
                Rule::Never,
            )
    });
    let item = Item::new("bit field", &bitfield.name);
    keyed_by_parts(
        item.fact("base changed", word(bitfield.base), Rule::Always)
            .parts(fields),
    )
}

fn layout(layout: &Layout) -> Item {
    let parts: Vec<String> = layout
        .parts
        .iter()
        .map(|(part, bits)| format!("{}:{bits}", word(part)))
        .collect();
    documented("layout", &layout.about)
        .key(parts.join(" "))
        .fact("kind changed", word(layout.kind), Rule::Always)
        .fact("base changed", word(layout.base), Rule::Always)
        .fact("parts changed", parts.join(" "), Rule::Always)
}

fn structure(device: &Device, structure: &Struct) -> Item {
    let fields = structure.members.iter().map(|member| {
        let item = documented("field", &member.about)
            .key(member.byte)
            .fact("moved", format!("byte {}", member.byte), Rule::Always)
            .fact(
                "alias changed",
                values::alias(device, member.alias),
                Rule::Never,
            );
        values::encoding(item, &member.encoding, true)
    });
    let item = Item::new("struct", &structure.name);
    keyed_by_parts(
        item.fact("size changed", structure.size, Rule::Always)
            .parts(fields),
    )
}

fn connection(device: &Device, connection: &Connection) -> Item {
    let [output, input] =
        [connection.output, connection.input].map(|index| values::cip(device.registers[index].cip));
    documented("connection", &connection.about)
        .key(format!("{output} {input}"))
        .fact("output changed", output, Rule::Always)
        .fact("input changed", input, Rule::Always)
        .fact(
            "configuration changed",
            values::or_none(connection.configuration, |instance| instance.to_string()),
            Rule::Always,
        )
}

fn exception(exception: &Exception) -> Item {
    let kind = if exception.is_pkw {
        "PKW error"
    } else {
        "exception"
    };
    let causes: Vec<String> = exception.raised_for.iter().map(word).collect();
    documented(kind, &exception.about)
        .key(exception.code)
        .fact("code changed", exception.code, Rule::Always)
        .fact("causes changed", causes.join(" "), Rule::Never)
}
