//! The documentation of generated items, as Markdown.

use crate::model::{
    About, Access, Confidence, Device, Encoding, Kind, Missing, Order, Register, Repeat, Scalar,
    Span, Table,
};
use crate::names;

/// Text from a spec as Markdown that can only be text: no code, link, HTML, list or heading.
pub(super) fn plain(text: &str) -> String {
    let text = text.replace(is_invisible, " ");
    let text = text.trim();
    // Only at the start of a line can these begin a list or underline a heading.
    let marker = text.find(|c: char| !c.is_ascii_digit()).unwrap_or(0);
    let mut markdown = String::with_capacity(text.len());
    for (index, c) in text.char_indices() {
        match c {
            '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '#' | '|' | '~' | '&' | '$' | '@' => {
                markdown.push('\\')
            }
            '-' | '+' | '=' if index == 0 => markdown.push('\\'),
            '.' | ')'
                if index == marker && !text[index + 1..].starts_with(char::is_alphanumeric) =>
            {
                markdown.push('\\')
            }
            ':' if text[index..].starts_with("://") => markdown.push('\\'),
            _ => {}
        }
        markdown.push(c);
    }
    markdown
}

/// Asked after a letter, since an accent or a vowel sign counts as unprintable on its own.
fn is_invisible(c: char) -> bool {
    !c.is_ascii_graphic() && (c.is_ascii() || format!("a{c}").escape_debug().count() > 2)
}

pub(super) fn module(device: &Device) -> String {
    let mut docs = sentence(&device.title);
    if !device.manual.is_empty() {
        docs += &format!("\n\nFrom: {}", sentence(&device.manual));
    }
    let name = names::type_name(&device.name);
    docs + &format!(
        "\n\n`{name}` is the device. The constants are its registers and blocks, and a search for a manual's code finds them."
    )
}

/// The description, or else the name in words.
pub(super) fn summary(about: &About) -> String {
    if !about.description.is_empty() {
        return sentence(&about.description);
    }
    let words = about.name.replace('_', " ");
    let (first, rest) = words.split_at(words.len().min(1));
    sentence(&(first.to_uppercase() + rest))
}

/// The summary, then `facts`, then the note.
pub(super) fn item(about: &About, facts: &str) -> String {
    let note = match (about.confidence, about.note.as_str()) {
        (Confidence::Printed, "") => String::new(),
        (Confidence::Printed, note) => sentence(note),
        (Confidence::Corrected, note) => format!("**Corrected:** {}", sentence(note)),
        (Confidence::Unsure, note) => format!("**Unsure:** {}", sentence(note)),
    };
    let paragraphs = [summary(about), facts.to_owned(), note];
    paragraphs
        .into_iter()
        .filter(|text| !text.is_empty())
        .collect::<Vec<_>>()
        .join("\n\n")
}

/// `value` is the Rust type of a read.
pub(super) fn register(register: &Register, value: &str) -> String {
    let encoding = &register.encoding;
    let access = match register.access {
        _ if encoding.kind == Kind::Command => "command",
        Access::Read => "read-only",
        Access::Write => "write-only",
        Access::ReadWrite => "read and write",
    };
    let retries = match register.retried() {
        _ if register.retry || register.access == Access::Read => String::new(),
        Some(values) => format!("; a write is retried only if it is {}", plain(&values)),
        None => "; a write is never retried".to_owned(),
    };
    let facts = [
        ("Code", register.code.as_deref().map(plain)),
        (
            "Value",
            (encoding.kind != Kind::Command).then(|| format!("`{value}`")),
        ),
        ("Access", Some(format!("{access}{retries}"))),
        ("Modbus", register.span.map(|span| location(register, span))),
        (
            "CIP",
            register.cip.map(|path| {
                format!(
                    "{:02X}:{:02X}:{:02X}",
                    path.class, path.instance, path.attribute
                )
            }),
        ),
        ("Repeats", register.repeat.map(repeats)),
        ("Unit", Some(plain(&encoding.unit))),
        ("Range", range(encoding)),
        (
            "Default",
            encoding
                .default
                .as_ref()
                .map(|preset| plain(&format!("{} {}", preset.text, encoding.unit))),
        ),
        (
            "No value",
            encoding.missing.map(|missing| match missing {
                Missing::Pattern(pattern) => format!("{pattern:#X}"),
                Missing::Always => "always".to_owned(),
            }),
        ),
        ("Manual", Some(plain(&register.about.source))),
    ];
    let lines = facts
        .into_iter()
        .filter_map(|(label, fact)| Some((label, fact.filter(|fact| !fact.is_empty())?)));
    item(
        &register.about,
        &lines
            .map(|(label, fact)| format!("- {label}: {fact}"))
            .collect::<Vec<_>>()
            .join("\n"),
    )
}

pub(super) fn repeats(repeat: Repeat) -> String {
    match repeat.stride {
        0 | 1 => format!("{} times", repeat.count),
        stride => format!("{} times, {stride} addresses apart", repeat.count),
    }
}

fn range(encoding: &Encoding) -> Option<String> {
    let is_stated = encoding.min.or(encoding.max).or(encoding.step).is_some();
    let is_integer = encoding.kind == Kind::Number
        && !matches!(encoding.scalar, Scalar::Bool | Scalar::F32 | Scalar::F64);
    if is_stated {
        Some(plain(&encoding.range()))
    } else {
        is_integer.then(|| format!("{} (all that the type holds)", plain(&encoding.range())))
    }
}

fn location(register: &Register, span: Span) -> String {
    let place = match (register.function, span.table) {
        (Some(function), _) => format!("function {function:#04X} at"),
        (None, Table::Coil) => "coil".to_owned(),
        (None, Table::Discrete) => "discrete input".to_owned(),
        (None, Table::Holding) => "holding register".to_owned(),
        (None, Table::Input) => "input register".to_owned(),
    };
    let address = if register.needs_index {
        format!(
            "{:#04X}??, whose low byte the caller supplies",
            span.first >> 8
        )
    } else if span.first == span.last || register.function.is_some() {
        format!("{:#06X}", span.first)
    } else {
        format!("{:#06X} to {:#06X}", span.first, span.last)
    };
    let order = match register.order {
        Order::Abcd => String::new(),
        order => format!(", order {}", format!("{order:?}").to_uppercase()),
    };
    format!(
        "{place} {address}, as `{}`{order}",
        register.encoding.type_name
    )
}

fn sentence(text: &str) -> String {
    // The full stop is escaped with the rest: after a number it would begin a list.
    let is_ended = text.ends_with(['.', '!', '?']);
    plain(&format!("{text}{}", if is_ended { "" } else { "." }))
}
