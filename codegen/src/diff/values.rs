//! The facts of a value: where it is, and what its raw form means.

use super::item::{Item, Range, Rule};
use crate::cell::Exact;
use crate::model::{
    Alias, Backup, BitPattern, CipPath, Confidence, Decimal, Device, Encoding, Register, Repeat,
};
use crate::range::missing_in_words;

pub(super) fn or_none<T>(value: Option<T>, show: impl FnOnce(T) -> String) -> String {
    value.map(show).unwrap_or_default()
}

pub(super) fn cip(path: Option<CipPath>) -> String {
    or_none(path, |path| path.to_string())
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
        let table = span.table;
        match register.needs_index {
            true => format!("{table} 0x{:02X}??", span.first >> 8),
            false => {
                let parts = span
                    .without_gap(register.gap)
                    .map(|part| format!("{0} (0x{0:04X})", part.first));
                format!("{table} {}", Vec::from_iter(parts).join(" and "))
            }
        }
    })
}

pub(super) fn register(device: &Device, register: &Register) -> Item {
    // No `..`, so that a new column cannot be forgotten here.
    let Register {
        ref about,
        ref code,
        access,
        ref encoding,
        span,
        gap: _,
        needs_index: _,
        order,
        cip: path,
        repeat: repeats,
        retry,
        ref retry_only,
        ref expect,
        backup,
        alone,
        write_function,
        function,
        payload,
        alias: target,
        // The registers and gaps that it makes are compared.
        bits_at: _,
        topic: _,
    } = *register;
    let (reads, writes) = (access.is_readable(), access.is_writable());
    let is_sure = about.confidence != Confidence::Unsure;
    // Writers rely on needing no opt-in, and on a write being sent at most once.
    let for_writes = |holds: bool| {
        if writes {
            Rule::Allows(holds.into())
        } else {
            Rule::Never
        }
    };
    let request = or_none(function, |function| format!("function 0x{function:02X} "))
        + &or_none(payload, |payload| format!("payload {payload}"));
    let (retry, retried) = match register.retried() {
        Some(values) => {
            let patterns = retry_only.iter().map(|value| value.pattern);
            (format!("only {values}"), patterns.collect())
        }
        None if retry => ("yes".to_owned(), vec![BitPattern { mask: 0, bits: 0 }]),
        None => ("no".to_owned(), Vec::new()),
    };
    let code = code.clone().unwrap_or_default();
    let item = Item::about("register", about)
        .key(code.to_lowercase())
        .key(match span {
            Some(_) => format!("{} {request}", address(register)),
            None => request.clone(),
        })
        .key(cip(path))
        .fact("code changed", code, Rule::OnceSet)
        .fact("moved", address(register), Rule::OnceSet)
        .fact("CIP path changed", cip(path), Rule::OnceSet)
        .fact("request changed", request, Rule::Always)
        // A device that passed `check_device` may fail it now, and one that failed may pass.
        .fact(
            "expected value changed",
            or_none(expect.as_ref(), |preset| preset.text.clone()),
            Rule::Always,
        )
        // A backup file that holds a row is refused once that row has lost its mark.
        .fact(
            "backup changed",
            backup,
            Rule::Allows((backup != Backup::No).into()),
        )
        // Either of these makes `write_read` refuse the row, and splits what was one request.
        .fact(
            "alone changed",
            if alone { "yes" } else { "no" },
            Rule::Allows((!alone).into()),
        )
        .fact(
            "write function changed",
            or_none(write_function, |function| function.to_string()),
            Rule::Allows(match write_function {
                None => 0b11,
                Some(16) => 0b01,
                Some(_) => 0b00,
            }),
        )
        .fact("order changed", order, Rule::Always)
        .fact(
            "access changed",
            access,
            Rule::Allows(u128::from(reads) | u128::from(writes) << 1),
        )
        .fact("confidence changed", about.confidence, for_writes(is_sure))
        .fact(
            "retry changed",
            retry,
            if writes {
                Rule::Retries(retried)
            } else {
                Rule::Never
            },
        )
        .fact("alias changed", alias(device, target), Rule::Never);
    self::encoding(device, repeat(item, repeats), encoding, writes)
}

/// Names the target by its place, so that renaming it is one change and not many.
pub(super) fn alias(device: &Device, alias: Option<Alias>) -> String {
    or_none(alias, |alias| match alias {
        Alias::Same(index) => format!("same as {}", place(&device.registers[index])),
        Alias::Bit(index, bit) => format!("bit {bit} of {}", place(&device.registers[index])),
        Alias::Via(index) => format!("via {}", place(&device.registers[index])),
        other => format!("{other:?}"),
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

pub(super) fn encoding(device: &Device, item: Item, encoding: &Encoding, is_written: bool) -> Item {
    // No `..`, so that a new column cannot be forgotten here. The type's name tells the next four.
    let Encoding {
        ref type_name,
        kind: _,
        scalar: _,
        array: _,
        size: _,
        scale,
        offset,
        exponent,
        ref unit,
        min,
        max,
        step,
        ref default,
        missing,
        active_low,
    } = *encoding;
    let scale = match offset.mantissa() {
        // The exponent is named by its place, so that renaming it is one change and not many.
        _ if let Some(exponent) = exponent => {
            format!("10^{}", place(&device.registers[exponent.row]))
        }
        0 => scale.to_string(),
        _ => format!("{scale} with offset {offset}"),
    };
    let default = or_none(default.as_ref(), |preset| preset.text.clone());
    let accepted = Rule::Accepts(is_written.then(|| range(encoding)));
    item.fact("type changed", type_name, Rule::Always)
        .fact("rescaled", scale, Rule::Always)
        .fact("unit changed", unit, Rule::Always)
        .fact(
            "range changed",
            in_words(Range { min, max, step }),
            accepted,
        )
        .fact("default changed", default, Rule::Never)
        .fact(
            "missing value changed",
            or_none(missing, missing_in_words),
            Rule::Always,
        )
        .fact("active level changed", level(active_low), Rule::Always)
}

pub(super) fn level(active_low: bool) -> &'static str {
    if active_low { "low" } else { "high" }
}

fn in_words(Range { min, max, step }: Range) -> String {
    let ends = match (min, max) {
        (Some(min), Some(max)) => format!("{min} to {max}"),
        (Some(min), None) => format!("at least {min}"),
        (None, max) => or_none(max, |max| format!("at most {max}")),
    };
    let step = or_none(step, |step| format!(" in steps of {step}"));
    (ends + &step).trim_start().to_owned()
}

/// With the type's own bounds and step, so that spelling them out breaks nothing.
fn range(encoding: &Encoding) -> Range {
    let bounds = encoding.value_bounds();
    let decimals = encoding.decimals();
    let count = encoding.scale.abs();
    Range {
        min: encoding
            .min
            .or(bounds.map(|(mantissa, _)| Decimal::new(mantissa, decimals))),
        max: encoding
            .max
            .or(bounds.map(|(_, mantissa)| Decimal::new(mantissa, decimals))),
        step: encoding.step.or(bounds.map(|_| count)),
    }
}
