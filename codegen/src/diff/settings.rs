//! The facts of `device.csv`, and the gaps that may be read.

use std::collections::HashSet;

use super::item::{Item, Rule};
use super::values::{or_none, place};
use crate::cell::Exact;
use crate::model::{Decimal, Device, Dialect, Settings, Span, Table, Word};

pub(super) fn describe(device: &Device) -> Item {
    // No `..`, so that a new setting cannot be forgotten here.
    let Settings {
        dialect,
        unit,
        tcp_unit,
        baud,
        data_bits,
        parity,
        stop_bits,
        max_connections,
        min_rpi_ms,
        max_rpi_ms,
        pkw,
        store,
    } = device.settings;
    let Dialect {
        functions: served,
        register_bytes,
        max_read,
        max_write,
        max_read_bits,
        max_write_bits,
        pad_coil_bytes,
        frame_gap_tenths,
        first_unit,
        last_unit,
        broadcast,
        exception_replies,
        undefined_fill,
        connect_delay_ms,
        pause_ms,
        busy_pause_ms,
        exceptions: _,
        __non_exhaustive,
    } = dialect;
    let functions = (0..32).filter(|&function| dialect.serves(function));
    let functions: Vec<String> = functions.map(|function| function.to_string()).collect();
    let yes_no = |yes| if yes { "yes" } else { "no" };
    let gap = or_none(Decimal::scientific(frame_gap_tenths.into(), -1), |gap| {
        gap.to_string()
    });
    let pkw = or_none(pkw, |(request, response)| {
        [request, response]
            .map(|index| place(&device.registers[index]))
            .join(" and ")
    });
    let at_most = |limit: u32| Rule::AtLeast(u32::MAX - limit);
    let title = if device.title == device.name {
        ""
    } else {
        &device.title
    };
    Item::new("device", "settings")
        .fact(
            "title or manual changed",
            format!("{title}\n{}", device.manual),
            Rule::Prose,
        )
        .fact(
            "functions changed",
            functions.join(" "),
            Rule::Allows(served.into()),
        )
        .fact("register_bytes changed", register_bytes, Rule::Always)
        .fact("max_read changed", max_read, Rule::AtLeast(max_read.into()))
        .fact(
            "max_write changed",
            max_write,
            Rule::AtLeast(max_write.into()),
        )
        .fact(
            "max_read_bits changed",
            max_read_bits,
            Rule::AtLeast(max_read_bits.into()),
        )
        .fact(
            "max_write_bits changed",
            max_write_bits,
            Rule::AtLeast(max_write_bits.into()),
        )
        .fact(
            "pad_coil_bytes changed",
            yes_no(pad_coil_bytes),
            Rule::Always,
        )
        .fact("frame_gap changed", gap, Rule::Never)
        .fact("connect_delay changed", connect_delay_ms, Rule::Never)
        .fact("pause changed", pause_ms, Rule::Never)
        .fact("busy_pause changed", busy_pause_ms, Rule::Never)
        .fact(
            "lowest unit changed",
            first_unit,
            at_most(first_unit.into()),
        )
        .fact(
            "highest unit changed",
            last_unit,
            Rule::AtLeast(last_unit.into()),
        )
        .fact(
            "broadcast changed",
            or_none(broadcast, |unit| unit.to_string()),
            Rule::OnceSet,
        )
        // Callers that give no line settings get these.
        .fact("unit changed", unit, Rule::Always)
        .fact("tcp_unit changed", tcp_unit, Rule::Always)
        .fact("baud changed", baud, Rule::Always)
        .fact("data_bits changed", data_bits, Rule::Always)
        .fact("parity changed", parity.word(), Rule::Always)
        .fact("stop_bits changed", stop_bits, Rule::Always)
        .fact(
            "exception_replies changed",
            yes_no(exception_replies),
            Rule::Never,
        )
        .fact(
            "undefined_fill changed",
            or_none(undefined_fill, |fill| fill.to_string()),
            Rule::Never,
        )
        .fact(
            "max_connections changed",
            max_connections,
            Rule::AtLeast(max_connections.into()),
        )
        .fact("min_rpi changed", min_rpi_ms, at_most(min_rpi_ms))
        .fact("max_rpi changed", max_rpi_ms, Rule::AtLeast(max_rpi_ms))
        .fact("PKW channel changed", pkw, Rule::OnceSet)
        .fact(
            "store changed",
            or_none(store, |index| device.registers[index].about.name.clone()),
            Rule::Allows(store.is_some().into()),
        )
        .fact(
            "reserved addresses changed",
            format!("{:?}", reserved(device)),
            Rule::Prose,
        )
}

/// What may be read, but belongs to no row.
fn reserved(device: &Device) -> Vec<(Table, u16)> {
    let mut taken = HashSet::new();
    for register in device
        .registers
        .iter()
        .filter(|register| register.function.is_none() && register.access.is_readable())
    {
        let Some(span) = register.span else { continue };
        let (count, stride) = register
            .repeat
            .map_or((1, 0), |repeat| (repeat.count, repeat.stride));
        for shift in (0..count).map(|index| index.wrapping_mul(stride)) {
            taken.extend(
                (span.first..=span.last).map(|address| (span.table, address.wrapping_add(shift))),
            );
        }
    }
    let addresses = |span: &Span| {
        let table = span.table;
        (span.first..=span.last).map(move |address| (table, address))
    };
    device
        .readable
        .iter()
        .flat_map(addresses)
        .filter(|address| !taken.contains(address))
        .collect()
}
