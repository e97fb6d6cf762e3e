//! How to reach the device, and how to read the page.

use maud::{Markup, html};

use super::markup::{Section, badge, commas, counted, link, link_to_row};
use super::{errata, registers};
use crate::model::{Confidence, Decimal, Device, Parity, Settings};

pub(super) fn section(device: &Device) -> Option<Section> {
    let facts = communication(device);
    let body = html! {
        div.columns {
            @if !facts.is_empty() {
                div { h3 { "Communication" } (definitions(facts)) }
            }
            div { h3 { "How to read this page" } (definitions(legend(device))) }
        }
    };
    Some(Section {
        id: "overview".to_owned(),
        title: "Overview".to_owned(),
        count: None,
        body,
    })
}

fn definitions(entries: Vec<(Markup, Markup)>) -> Markup {
    html! { dl { @for (term, meaning) in entries { dt { (term) } dd { (meaning) } } } }
}

/// A checked spec no longer tells a setting that it states from one that was filled in. So only
/// those that differ from the defaults are shown, and a device on Ethernet gets no baud rate.
fn communication(device: &Device) -> Vec<(Markup, Markup)> {
    let (settings, standard) = (&device.settings, Settings::standard());
    let (dialect, usual) = (&settings.dialect, &standard.dialect);
    let mut facts = Vec::new();
    // `keys` are the settings of `device.csv` whose doubts the fact carries.
    let mut add = |label: &str, keys: &[&str], is_shown: bool, text: String| {
        let doubts = device
            .errata
            .iter()
            .filter(|erratum| keys.contains(&&*erratum.subject));
        let doubts = Vec::from_iter(doubts.map(|erratum| erratum.confidence));
        let mut gravest = [Confidence::Unsure, Confidence::Corrected].into_iter();
        let doubt = gravest.find(|confidence| doubts.contains(confidence));
        if is_shown || doubt.is_some() {
            let doubt = doubt.map(|doubt| link("errata", badge(doubt)));
            facts.push((
                html! { (label) },
                html! { (text) @if let Some(doubt) = doubt { (doubt) } },
            ));
        }
    };

    let is_serial = line(settings) != line(&standard);
    add(
        "Serial line",
        &["baud", "data_bits", "parity", "stop_bits"],
        is_serial,
        line(settings),
    );
    let units = (settings.unit, dialect.first_unit, dialect.last_unit);
    let has_units = is_serial || units != (standard.unit, usual.first_unit, usual.last_unit);
    let text = format!("{}; can be {} to {}", units.0, units.1, units.2);
    add("Unit id", &["unit", "units"], has_units, text);
    let text = settings.tcp_unit.to_string();
    add(
        "Unit id on TCP",
        &["tcp_unit"],
        settings.tcp_unit != settings.unit,
        text,
    );
    let text = (dialect.broadcast).map_or("none".to_owned(), |unit| format!("unit id {unit}"));
    add(
        "Broadcast",
        &["broadcast"],
        dialect.broadcast != usual.broadcast,
        text,
    );
    let text = commas((1..32).filter(|&code| dialect.serves(code))).into_string();
    add(
        "Functions",
        &["functions"],
        dialect.functions != usual.functions,
        text,
    );
    let text = format!("{} bytes at each address", dialect.register_bytes);
    add(
        "Register width",
        &["register_bytes"],
        dialect.register_bytes != usual.register_bytes,
        text,
    );
    let in_frame = |words: u16| words * 2 / u16::from(dialect.register_bytes);
    for (label, key, most, usual) in [
        (
            "Registers in a read",
            "max_read",
            dialect.max_read,
            in_frame(usual.max_read),
        ),
        (
            "Registers in a write",
            "max_write",
            dialect.max_write,
            in_frame(usual.max_write),
        ),
        (
            "Bits in a read",
            "max_read_bits",
            dialect.max_read_bits,
            usual.max_read_bits,
        ),
        (
            "Bits in a write",
            "max_write_bits",
            dialect.max_write_bits,
            usual.max_write_bits,
        ),
        (
            "TCP connections",
            "max_connections",
            settings.max_connections,
            standard.max_connections,
        ),
    ] {
        add(label, &[key], most != usual, format!("at most {most}"));
    }
    let text = "needs an even byte count".to_owned();
    add("Function 15", &[], dialect.pad_coil_bytes, text);
    let text = format!(
        "{} characters",
        Decimal::new(dialect.frame_gap_tenths.into(), 1)
    );
    add(
        "Frame gap",
        &["frame_gap"],
        dialect.frame_gap_tenths != usual.frame_gap_tenths,
        text,
    );
    let text = "none documented".to_owned();
    add("Exception replies", &[], !dialect.exception_replies, text);
    if let Some(fill) = dialect.undefined_fill {
        add(
            "Undefined addresses",
            &["undefined_fill"],
            true,
            format!("read as {fill:#X}"),
        );
    }
    for (label, key, delay) in [
        (
            "Pause after connecting",
            "connect_delay",
            dialect.connect_delay_ms,
        ),
        ("Pause after a reply", "pause", dialect.pause_ms),
        ("Pause when busy", "busy_pause", dialect.busy_pause_ms),
    ] {
        add(label, &[key], delay > 0, format!("{delay} ms"));
    }
    let interval =
        |settings: &Settings| format!("{} to {} ms", settings.min_rpi_ms, settings.max_rpi_ms);
    let text = interval(settings);
    add(
        "Packet interval",
        &["min_rpi", "max_rpi"],
        text != interval(&standard),
        text,
    );
    if let Some(row) = settings.store {
        let command = link_to_row(&device.registers[row].about);
        let text = html! { (command) " makes written settings survive a power-off" };
        facts.push((html! { "Storing" }, text));
    }
    facts
}

fn line(settings: &Settings) -> String {
    let parity = match settings.parity {
        Parity::None => "no",
        Parity::Even => "even",
        Parity::Odd => "odd",
    };
    let Settings {
        baud,
        data_bits,
        stop_bits,
        ..
    } = settings;
    let stop_bits = counted(*stop_bits, "stop bit");
    format!("{baud} baud, {data_bits} data bits, {parity} parity, {stop_bits}")
}

/// Explains only what this device's page has.
fn legend(device: &Device) -> Vec<(Markup, Markup)> {
    let rows = || device.registers.iter();
    let mut entries = Vec::new();
    let mut add = |term: &str, is_shown: bool, meaning: &str| {
        entries.extend(is_shown.then(|| (html! { (term) }, html! { (meaning) })));
    };
    add(
        "Address",
        rows().any(|row| row.span.is_some()),
        "As sent on the wire, counted from 0, in hex and in decimal. It is a holding register \
         unless it says otherwise. The high word comes first unless an order is given.",
    );
    add(
        "CIP",
        rows().any(|row| row.cip.is_some()),
        "The class, instance and attribute on EtherNet/IP, in hex. A step is what each repeat \
         adds to the last two.",
    );
    add("Access", true, "r is read-only, w write-only, and rw both.");
    for (backup, mark, meaning) in registers::SETTINGS {
        add(mark, rows().any(|row| row.backup == backup), meaning);
    }
    add(
        "Scale",
        true,
        "What turns the raw number into the value. Ranges and defaults are values.",
    );
    add(
        "Overline",
        (device.bitfields.iter()).any(|item| item.idle() != 0),
        "In a diagram, a bit that is active when it is 0.",
    );
    for (confidence, _, meaning) in errata::KINDS {
        let is_used = (device.errata.iter()).any(|erratum| erratum.confidence == confidence);
        if is_used && confidence != Confidence::Printed {
            entries.push((link("errata", badge(confidence)), html! { (meaning) }));
        }
    }
    entries
}
