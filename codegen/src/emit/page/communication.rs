//! The settings of `device.csv`, in words.

use maud::{Markup, html};

use super::markup::{badge, counted, link, link_to_row};
use crate::model::{Confidence, Decimal, Device, Dialect, Parity, Settings};

/// A label, the keys of `device.csv` that it stands for, and their values in words.
type Fact = (&'static str, &'static str, fn(&Settings) -> String);

#[rustfmt::skip]
const FACTS: [Fact; 19] = [
    ("Serial line", "baud data_bits parity stop_bits", line),
    ("Unit id", "unit units", units),
    ("Unit id on TCP", "tcp_unit", tcp_unit),
    ("Broadcast", "broadcast", broadcast),
    ("Functions", "functions", functions),
    ("Bytes at each address", "register_bytes", |it| it.dialect.register_bytes.to_string()),
    ("Registers in a read", "max_read", |it| registers(it, |dialect| dialect.max_read)),
    ("Registers in a write", "max_write", |it| registers(it, |dialect| dialect.max_write)),
    ("Bits in a read", "max_read_bits", |it| at_most(it.dialect.max_read_bits)),
    ("Bits in a write", "max_write_bits", |it| at_most(it.dialect.max_write_bits)),
    ("Even byte count in function 15", "pad_coil_bytes", |it| yes_no(it.dialect.pad_coil_bytes)),
    ("Frame gap", "frame_gap", frame_gap),
    ("Documented exception replies", "exception_replies", |it| yes_no(it.dialect.exception_replies)),
    ("Undefined addresses", "undefined_fill", undefined_fill),
    ("Pause after connecting", "connect_delay", |it| format!("{} ms", it.dialect.connect_delay_ms)),
    ("Pause after a reply", "pause", |it| format!("{} ms", it.dialect.pause_ms)),
    ("Pause when busy", "busy_pause", |it| format!("{} ms", it.dialect.busy_pause_ms)),
    ("TCP connections", "max_connections", |it| at_most(it.max_connections)),
    ("Packet interval", "min_rpi max_rpi", |it| format!("{} to {} ms", it.min_rpi_ms, it.max_rpi_ms)),
];

/// A checked spec cannot tell a setting that it states from one that was filled in. So only those
/// that differ from the defaults or are in doubt are shown, and a device on Ethernet gets no baud rate.
pub(super) fn facts(device: &Device) -> Vec<(Markup, Markup)> {
    let standard = Settings::standard();
    let facts = FACTS.into_iter().filter_map(|(label, keys, in_words)| {
        let (words, doubt) = (in_words(&device.settings), gravest_doubt(device, keys));
        let is_shown = doubt.is_some() || words != in_words(&standard);
        let value =
            html! { (words) @if let Some(doubt) = doubt { (link("errata", badge(doubt))) } };
        is_shown.then(|| (html! { (label) }, value))
    });
    let store = device.settings.store.map(|row| {
        let command = link_to_row(&device.registers[row].about);
        let value = html! { (command) " makes written settings survive a power-off" };
        (html! { "Storing" }, value)
    });
    facts.chain(store).collect()
}

fn gravest_doubt(device: &Device, keys: &str) -> Option<Confidence> {
    let has = |confidence: &Confidence| {
        (device.errata.iter())
            .filter(|erratum| erratum.confidence == *confidence)
            .any(|erratum| keys.split(' ').any(|key| key == erratum.subject))
    };
    [Confidence::Unsure, Confidence::Corrected]
        .into_iter()
        .find(has)
}

fn line(settings: &Settings) -> String {
    let parity = match settings.parity {
        Parity::None => "no",
        Parity::Even => "even",
        Parity::Odd => "odd",
    };
    let (baud, data_bits) = (settings.baud, settings.data_bits);
    let stop_bits = counted(settings.stop_bits, "stop bit");
    format!("{baud} baud, {data_bits} data bits, {parity} parity, {stop_bits}")
}

fn units(Settings { unit, dialect, .. }: &Settings) -> String {
    format!(
        "{unit}; can be {} to {}",
        dialect.first_unit, dialect.last_unit
    )
}

fn tcp_unit(settings: &Settings) -> String {
    match settings.tcp_unit {
        unit if unit == settings.unit => "as on a serial line".to_owned(),
        unit => unit.to_string(),
    }
}

fn broadcast(settings: &Settings) -> String {
    (settings.dialect.broadcast).map_or("none".to_owned(), |unit| format!("unit id {unit}"))
}

fn functions(settings: &Settings) -> String {
    let served = (1..32).filter(|&code| settings.dialect.serves(code));
    Vec::from_iter(served.map(|code| code.to_string())).join(", ")
}

/// A limit on the registers in one request, whose default depends on their width.
fn registers(Settings { dialect, .. }: &Settings, limit: fn(&Dialect) -> u16) -> String {
    let in_frame = limit(&Dialect::STANDARD) * 2 / u16::from(dialect.register_bytes);
    match limit(dialect) {
        most if most == in_frame => "all that a frame holds".to_owned(),
        most => at_most(most),
    }
}

fn frame_gap(settings: &Settings) -> String {
    let characters = Decimal::new(settings.dialect.frame_gap_tenths.into(), 1);
    format!("{characters} characters")
}

fn undefined_fill(settings: &Settings) -> String {
    let fill = settings.dialect.undefined_fill;
    fill.map_or("cannot be read".to_owned(), |fill| {
        format!("read as {fill:#X}")
    })
}

fn at_most(most: u16) -> String {
    format!("at most {most}")
}

fn yes_no(is_so: bool) -> String {
    if is_so { "yes" } else { "no" }.to_owned()
}
