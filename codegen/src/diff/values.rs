//! The facts of a value: where it is, and what its raw form means.

use super::item::{Item, Range, Rule};
use crate::model::{
    Access, Alias, BitPattern, CipPath, Confidence, Decimal, Device, Encoding, Kind, Missing,
    Register, Repeat,
};

/// A unit-like enum's variant, as a spec spells it.
pub(super) fn word(value: impl std::fmt::Debug) -> String {
    format!("{value:?}").to_lowercase()
}

pub(super) fn or_none<T>(value: Option<T>, show: impl FnOnce(T) -> String) -> String {
    value.map(show).unwrap_or_default()
}

pub(super) fn cip(path: Option<CipPath>) -> String {
    or_none(path, |path| {
        format!(
            "{:02X}:{:02X}:{:02X}",
            path.class, path.instance, path.attribute
        )
    })
}

/// Where a register is, in whichever protocol has it.
pub(super) fn place(register: &Register) -> String {
    match address(register) {
        address if address.is_empty() => cip(register.cip),
        address => address,
    }
}

fn address(register: &Register) -> String {
    or_none(register.span, |span| {
        let table = word(span.table);
        match register.needs_index {
            true => format!("{table} 0x{:02X}??", span.first >> 8),
            false => format!("{table} {0} (0x{0:04X})", span.first),
        }
    })
}

pub(super) fn register(device: &Device, register: &Register) -> Item {
    let (reads, writes) = (
        register.access != Access::Write,
        register.access != Access::Read,
    );
    let access = [(reads, "r"), (writes, "w")].map(|(may, letter)| if may { letter } else { "" });
    let is_sure = register.about.confidence != Confidence::Unsure;
    // Writers rely on needing no opt-in, and on a write being sent at most once.
    let for_writes = |holds: bool| {
        if writes {
            Rule::Allows(holds.into())
        } else {
            Rule::Never
        }
    };
    let request = or_none(register.function, |function| {
        format!("function 0x{function:02X} ")
    }) + &or_none(register.payload, |payload| format!("payload {payload}"));
    let (retry, retried) = match register.retried() {
        Some(values) => {
            let patterns = register.retry_only.iter().map(|value| value.pattern);
            (format!("only {values}"), patterns.collect())
        }
        None if register.retry => ("yes".to_owned(), vec![BitPattern { mask: 0, bits: 0 }]),
        None => ("no".to_owned(), Vec::new()),
    };
    let code = register.code.clone().unwrap_or_default();
    let item = Item::about("register", &register.about)
        .key(code.to_lowercase())
        .key(or_none(register.span, |_| {
            format!("{} {request}", address(register))
        }))
        .key(cip(register.cip))
        .fact("code changed", code, Rule::OnceSet)
        .fact("moved", address(register), Rule::OnceSet)
        .fact("CIP path changed", cip(register.cip), Rule::OnceSet)
        .fact("request changed", request, Rule::Always)
        .fact(
            "order changed",
            word(register.order).to_uppercase(),
            Rule::Always,
        )
        .fact(
            "access changed",
            access.concat(),
            Rule::Allows(u128::from(reads) | u128::from(writes) << 1),
        )
        .fact(
            "confidence changed",
            word(register.about.confidence),
            for_writes(is_sure),
        )
        .fact(
            "retry changed",
            retry,
            if writes {
                Rule::Retries(retried)
            } else {
                Rule::Never
            },
        )
        .fact("alias changed", alias(device, register.alias), Rule::Never);
    encoding(repeat(item, register.repeat), &register.encoding, writes)
}

/// Names the target by its place, so that renaming it is one change and not many.
pub(super) fn alias(device: &Device, alias: Option<Alias>) -> String {
    or_none(alias, |alias| match alias {
        Alias::Same(index) => format!("same as {}", place(&device.registers[index])),
        Alias::Bit(index, bit) => format!("bit {bit} of {}", place(&device.registers[index])),
        Alias::Via(index) => format!("via {}", place(&device.registers[index])),
    })
}

pub(super) fn repeat(item: Item, repeat: Option<Repeat>) -> Item {
    // A row that starts to repeat is used in another way.
    let count = repeat.map_or(Rule::Always, |repeat| Rule::AtLeast(repeat.count.into()));
    let stride = repeat
        .map(|repeat| repeat.stride)
        .filter(|&stride| stride > 0);
    let step = repeat.map(|repeat| (repeat.instance_step, repeat.attribute_step));
    let step = or_none(
        step.filter(|&step| step != (0, 0)),
        |(instance, attribute)| format!("{instance:X}:{attribute:X}"),
    );
    item.fact(
        "count changed",
        or_none(repeat, |repeat| repeat.count.to_string()),
        count,
    )
    .fact(
        "stride changed",
        or_none(stride, |stride| stride.to_string()),
        Rule::OnceSet,
    )
    .fact("CIP step changed", step, Rule::OnceSet)
}

pub(super) fn encoding(item: Item, encoding: &Encoding, is_written: bool) -> Item {
    let scale = match encoding.offset.mantissa {
        0 => encoding.scale.plain(),
        _ => format!(
            "{} with offset {}",
            encoding.scale.plain(),
            encoding.offset.plain()
        ),
    };
    let missing = or_none(encoding.missing, |missing| match missing {
        Missing::Pattern(bits) => format!("0x{bits:X}"),
        Missing::Always => "always".to_owned(),
    });
    let default = or_none(encoding.default.as_ref(), |preset| preset.text.clone());
    let accepted = Rule::Accepts(is_written.then(|| range(encoding)));
    item.fact("type changed", &encoding.type_name, Rule::Always)
        .fact("rescaled", scale, Rule::Always)
        .fact("unit changed", &encoding.unit, Rule::Always)
        .fact("range changed", stated_range(encoding), accepted)
        .fact("default changed", default, Rule::Never)
        .fact("missing value changed", missing, Rule::Always)
        .fact(
            "active level changed",
            level(encoding.active_low),
            Rule::Always,
        )
}

pub(super) fn level(active_low: bool) -> &'static str {
    if active_low { "low" } else { "high" }
}

fn stated_range(encoding: &Encoding) -> String {
    let ends = match (encoding.min, encoding.max) {
        (Some(min), Some(max)) => format!("{} to {}", min.plain(), max.plain()),
        (Some(min), None) => format!("at least {}", min.plain()),
        (None, max) => or_none(max, |max| format!("at most {}", max.plain())),
    };
    let step = or_none(encoding.step, |step| {
        format!(" in steps of {}", step.plain())
    });
    (ends + &step).trim_start().to_owned()
}

/// With the type's own bounds and step, so that spelling them out breaks nothing.
fn range(encoding: &Encoding) -> Range {
    let bounds = encoding
        .value_bounds()
        .filter(|_| !matches!(encoding.kind, Kind::Layout(_)));
    let decimals = encoding.decimals();
    let count = Decimal {
        mantissa: encoding.scale.mantissa.abs(),
        ..encoding.scale
    };
    Range {
        min: encoding
            .min
            .or(bounds.map(|(mantissa, _)| Decimal { mantissa, decimals })),
        max: encoding
            .max
            .or(bounds.map(|(_, mantissa)| Decimal { mantissa, decimals })),
        step: encoding.step.or(bounds.map(|_| count)),
    }
}
