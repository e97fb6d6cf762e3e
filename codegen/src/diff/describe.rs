//! A device as a list of items.

use super::item::{Item, Rule};
use super::settings;
use super::values;
use crate::model::{
    About, Bitfield, Block, Connection, Decimal, Device, Enum, Exception, Field, FieldCoding,
    Layout, Member, Struct, Word,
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
    Item::about(kind, about).fact("confidence changed", about.confidence.word(), Rule::Never)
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
        item.fact("base changed", enumeration.base.word(), Rule::Always)
            .parts(codes),
    )
}

fn bitfield(device: &Device, bitfield: &Bitfield) -> Item {
    let fields = bitfield.fields.iter().map(|field| {
        // No `..` in these patterns, so that a new column cannot be forgotten here.
        let Field {
            ref about,
            shift,
            width,
            active_low,
            enumeration,
            coding,
            decimals,
            ref unit,
            alias,
        } = *field;
        let bits = match width {
            1 => format!("bit {shift}"),
            _ => format!("bits {shift}-{}", shift + width - 1),
        };
        let ty = match enumeration {
            Some(index) => &device.enums[index].name,
            None if coding == FieldCoding::Unsigned => "",
            None => coding.word(),
        };
        let scale = Decimal::new(1, decimals);
        documented("field", about)
            .key(&bits)
            .fact("moved", bits, Rule::Always)
            .fact("type changed", ty, Rule::Always)
            .fact("rescaled", scale, Rule::Always)
            .fact("unit changed", unit, Rule::Always)
            .fact(
                "active level changed",
                values::level(active_low),
                Rule::Always,
            )
            .fact("alias changed", values::alias(device, alias), Rule::Never)
    });
    let item = Item::new("bit field", &bitfield.name);
    keyed_by_parts(
        item.fact("base changed", bitfield.base.word(), Rule::Always)
            .parts(fields),
    )
}

fn layout(layout: &Layout) -> Item {
    let parts: Vec<String> = layout
        .parts
        .iter()
        .map(|(part, bits)| format!("{part:?}:{bits}").to_lowercase())
        .collect();
    documented("layout", &layout.about)
        .key(parts.join(" "))
        .fact("kind changed", layout.kind.word(), Rule::Always)
        .fact("base changed", layout.base.word(), Rule::Always)
        .fact("parts changed", parts.join(" "), Rule::Always)
}

fn structure(device: &Device, structure: &Struct) -> Item {
    let fields = structure.members.iter().map(|member| {
        let Member {
            ref about,
            byte,
            ref encoding,
            alias,
        } = *member;
        // A former name stays only as a method, so code that names the field does break.
        let item = Item {
            former_names: Vec::new(),
            ..documented("field", about)
        };
        let item = item
            .key(byte)
            .fact("moved", format!("byte {}", byte), Rule::Always)
            .fact("alias changed", values::alias(device, alias), Rule::Never);
        values::encoding(device, item, encoding, true)
    });
    let item = Item::new("struct", &structure.name);
    keyed_by_parts(
        item.fact("size changed", structure.size, Rule::Always)
            .parts(fields),
    )
}

fn connection(device: &Device, connection: &Connection) -> Item {
    let Connection {
        ref about,
        output,
        input,
        configuration,
    } = *connection;
    let [output, input] = [output, input].map(|index| values::cip(device.registers[index].cip));
    documented("connection", about)
        .key(format!("{output} {input}"))
        .fact("output changed", output, Rule::Always)
        .fact("input changed", input, Rule::Always)
        .fact(
            "configuration changed",
            values::or_none(configuration, |instance| instance.to_string()),
            Rule::Always,
        )
}

fn exception(exception: &Exception) -> Item {
    let kind = if exception.is_pkw {
        "PKW error"
    } else {
        "exception"
    };
    let causes: Vec<String> = exception
        .raised_for
        .iter()
        .map(|cause| cause.word().to_owned())
        .collect();
    documented(kind, &exception.about)
        .key(exception.code)
        .fact("code changed", exception.code, Rule::Always)
        .fact("causes changed", causes.join(" "), Rule::Never)
}
