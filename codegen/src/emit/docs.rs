//! The documentation of generated items, as Markdown.

use crate::model::{
    About, Access, Confidence, Device, Encoding, Kind, Order, Register, Repeat, Scalar, Span, Table,
};
use crate::names;
use crate::range::missing_in_words;

/// How many items a summary lists before it counts the rest.
const LISTED: usize = 5;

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

/// A snake_case name in words. A name holds only letters and digits, which need no escaping.
pub(super) fn words(name: &str) -> String {
    let word = |word: &str| match word {
        "cip" | "io" | "ip" | "pkw" | "rtu" | "tcp" => word.to_uppercase(),
        _ => word.to_owned(),
    };
    Vec::from_iter(name.split('_').map(word)).join(" ")
}

/// A name in words, with a capital.
pub(super) fn title(name: &str) -> String {
    let words = words(name);
    let (first, rest) = words.split_at(words.len().min(1));
    first.to_uppercase() + rest
}

/// The description, or else the name in words.
pub(super) fn summary(about: &About) -> String {
    match about.description.as_str() {
        "" => sentence(&title(&about.name)),
        description => sentence(description),
    }
}

/// A link to the constant of a row, a block or a connection, which is in `module`.
pub(super) fn link(name: &str, module: &str) -> String {
    let constant = names::constant(name);
    format!("[`{constant}`](const@{module}{constant})")
}

/// The first few items: `a, b and c`, or `a, b, c, d, e and 7 more`.
pub(super) fn listed(items: impl ExactSizeIterator<Item = String>, conjunction: &str) -> String {
    let count = items.len();
    let mut items: Vec<String> = items.take(LISTED + 1).collect();
    if count > LISTED + 1 {
        items[LISTED] = format!("{} more", count - LISTED);
    }
    match items.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// A type's summary, which lists its codes or fields, and then the `remarks`.
pub(super) fn of_type<'a, const N: usize>(
    name: &str,
    parts: impl ExactSizeIterator<Item = &'a About>,
    conjunction: &str,
    remarks: [&str; N],
) -> String {
    let parts = listed(parts.map(|about| words(&about.name)), conjunction);
    format!("{}: {parts}.\n\n{}", title(name), remarks.join(" ").trim())
}

/// The summary, then `facts`, then the note.
pub(super) fn item(about: &About, facts: &str) -> String {
    let note = match (about.confidence, about.note.as_str()) {
        (Confidence::Printed, "") => String::new(),
        (Confidence::Printed, note) => sentence(note),
        (Confidence::Corrected, note) => format!("**Corrected:** {}", sentence(note)),
        (_, note) => format!("**Unsure:** {}", sentence(note)),
    };
    let paragraphs = [summary(about), facts.to_owned(), note];
    paragraphs
        .into_iter()
        .filter(|text| !text.is_empty())
        .collect::<Vec<_>>()
        .join("\n\n")
}

/// An [`item`] with a list of the facts that it has, and the manual's section.
pub(super) fn with_facts<const N: usize>(
    about: &About,
    facts: [(&str, Option<String>); N],
) -> String {
    let facts = facts
        .into_iter()
        .chain([("Manual", Some(plain(&about.source)))]);
    let lines: Vec<String> = facts
        .filter_map(|(label, fact)| {
            Some(format!(
                "- {label}: {}",
                fact.filter(|fact| !fact.is_empty())?
            ))
        })
        .collect();
    item(about, &lines.join("\n"))
}

/// `value` is the Rust type of a read, as Markdown.
pub(super) fn register(device: &Device, register: &Register, value: &str) -> String {
    // No `..`, so that a new column cannot be forgotten here.
    let Register {
        about,
        code,
        access,
        encoding,
        span,
        cip,
        repeat,
        retry,
        bits_at,
        gap: _,
        needs_index: _,
        order: _,
        expect,
        backup: _,
        alone: _,
        write_function: _,
        function,
        retry_only: _,
        payload: _,
        alias: _,
        topic: _,
    } = register;
    let is_command = encoding.kind == Kind::Command;
    let rights = match access {
        _ if is_command => "command",
        Access::ReadOnly => "read-only",
        Access::WriteOnly => "write-only",
        Access::ReadWrite => "read and write",
    };
    let retries = match register.retried() {
        _ if *retry || !access.is_writable() => String::new(),
        Some(values) => format!("; a write is retried only if it is {}", plain(&values)),
        None => "; a write is never retried".to_owned(),
    };
    let default =
        (encoding.default.as_ref()).map(|preset| format!("{} {}", preset.text, encoding.unit));
    let bare = function.map(|function| format!("function {function:#04X}, with no address"));
    let facts = [
        ("Code", code.as_deref().map(plain)),
        ("Value", (!is_command).then(|| value.to_owned())),
        ("Access", Some(format!("{rights}{retries}"))),
        ("Modbus", span.map(|span| location(register, span)).or(bare)),
        (
            "Bits",
            bits_at.map(|bits| format!("also from {} {:#06X} on", bits.table, bits.first)),
        ),
        ("CIP", cip.map(|path| path.to_string())),
        ("Repeats", repeat.map(repeats)),
        (
            "Scale",
            encoding.exponent.map(|exponent| {
                let name = &device.registers[exponent.row].about.name;
                format!(
                    "10 to the power of {}, which each read and write fetches",
                    link(name, "")
                )
            }),
        ),
        ("Unit", Some(plain(&encoding.unit))),
        ("Range", range(encoding)),
        ("Default", default.as_deref().map(plain)),
        (
            "Expected",
            expect.as_ref().map(|preset| plain(&preset.text)),
        ),
        ("No value", encoding.missing.map(missing_in_words)),
    ];
    with_facts(about, facts)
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
        && encoding.scalar != Scalar::Bool
        && encoding.value_bounds().is_some();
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
    } else if register.gap > 0 {
        let addresses = span
            .without_gap(register.gap)
            .flat_map(|half| half.first..=half.last);
        let addresses = Vec::from_iter(addresses.map(|address| format!("{address:#06X}")));
        listed(addresses.into_iter(), "and")
    } else if span.first == span.last || register.function.is_some() {
        format!("{:#06X}", span.first)
    } else {
        format!("{:#06X} to {:#06X}", span.first, span.last)
    };
    let order = match register.order {
        Order::Abcd => String::new(),
        order => format!(", order {order}"),
    };
    let written = (register.write_function).map_or(String::new(), |function| {
        format!(", written with function {function}")
    });
    let alone = if register.alone {
        ", in a request of its own"
    } else {
        ""
    };
    format!(
        "{place} {address}, as `{}`{order}{written}{alone}",
        register.encoding.type_name
    )
}

pub(super) fn sentence(text: &str) -> String {
    // The full stop is escaped with the rest: after a number it would begin a list.
    let is_ended = text.ends_with(['.', '!', '?']);
    plain(&format!("{text}{}", if is_ended { "" } else { "." }))
}
