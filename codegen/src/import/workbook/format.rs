//! What a cell's number format makes of its number.
//!
//! Of a format, only what changes the meaning is applied: a percent sign, leading zeros, and text
//! such as that of `"1/"0` or `"0x"0000`. No number is rounded.

use crate::import::row::Cell;
use crate::sheet::flatten;

/// The number as the format `code` shows it.
pub(super) fn number(value: f64, code: &str) -> Cell {
    let Some(format) = Format::of(code, value) else {
        // No reader of cells takes this for a number, so the cell is reported.
        return Cell::new(format!("#FORMAT {}", digits(value)));
    };
    let value = if format.is_percent {
        value * 100.0
    } else {
        value
    };
    let is_padded = format.zeros > 1 && value.fract() == 0.0 && value >= 0.0;
    let width = if is_padded { format.zeros } else { 0 };
    let text = format!(
        "{}{:0>width$}{}",
        format.before,
        digits(value),
        format.after
    );
    let text = flatten(&text);
    let text = text.trim();
    Cell {
        is_stored_number: !is_padded && text == digits(value),
        ..Cell::new(text)
    }
}

/// A number of which the file holds the text that is shown, perhaps rounded, in place of a format.
pub(super) fn number_shown_as(value: f64, shown: &str) -> Cell {
    let is_part = |c: char| c.is_ascii_digit() || ".,".contains(c);
    let is_scientific = shown.contains("E+") || shown.contains("E-");
    if is_scientific || !shown.contains(|c: char| c.is_ascii_digit()) {
        return number(value, "");
    }
    let mut runs = shown.rsplit(|c| !is_part(c));
    let found = runs.find(|run| is_rounded(run, value.abs()));
    let Some((run, (before, after))) = found.and_then(|run| Some((run, shown.rsplit_once(run)?)))
    else {
        return Cell::new(flatten(shown));
    };
    let is_padded = run.starts_with('0') && !run.contains(['.', ',']);
    let zeros = "0".repeat(if is_padded { run.len() } else { 1 });
    let [before, after] = [before, after].map(|text| text.replace('"', ""));
    let section = format!("\"{before}\"{zeros}\"{after}\"");
    number(value, &format!("{section};{section}"))
}

/// Whether `text` is `value` to some decimals, with either mark for decimals and for thousands.
fn is_rounded(text: &str, value: f64) -> bool {
    let Ok(whole) = text.replace(['.', ','], "").parse::<f64>() else {
        return false;
    };
    let decimals = text.rfind(['.', ',']).map_or(0, |at| text.len() - at - 1);
    let is_near = |decimals: usize| (whole - value * 10_f64.powi(decimals as i32)).abs() < 0.501;
    is_near(decimals) || decimals == 3 && is_near(0)
}

/// The 15 digits that a spreadsheet keeps.
fn digits(value: f64) -> String {
    format!("{value:.14e}").parse().unwrap_or(value).to_string()
}

#[derive(Default)]
struct Format {
    before: String,
    after: String,
    /// The fewest digits that a whole number is shown with.
    zeros: usize,
    is_percent: bool,
}

/// One of the parts of a format for positive numbers, negative ones and zero.
#[derive(Default)]
struct Section {
    format: Format,
    /// What stands for the number, such as `#,##0.0`.
    pattern: String,
    is_split: bool,
}

impl Format {
    /// `None` if the format shows other digits than the number has, or depends on a condition.
    fn of(code: &str, value: f64) -> Option<Self> {
        let mut sections = sections(
            &["General", "GENERAL", "general"]
                .iter()
                .fold(code.to_owned(), |code, word| code.replace(word, "#")),
        )?;
        let is_negative = value < 0.0 && sections.len() > 1;
        let Section {
            mut format,
            pattern,
            is_split,
        } = sections.swap_remove(usize::from(is_negative));
        // A fraction such as `# ?/?` shows the same number.
        if code.is_empty() || code.contains("?/") || code.contains("#/#") {
            return Some(Self::default());
        }
        // A comma after the digits shows thousands.
        if is_split || pattern.is_empty() || pattern.ends_with(',') {
            return None;
        }
        if is_negative {
            for text in [&mut format.before, &mut format.after] {
                text.retain(|c| !"-−()".contains(c));
            }
        }
        if pattern.bytes().all(|byte| byte == b'0') {
            format.zeros = pattern.len();
        }
        Some(format)
    }
}

fn sections(code: &str) -> Option<Vec<Section>> {
    let (mut sections, mut section) = (Vec::new(), Section::default());
    let mut marks = code.chars().peekable();
    while let Some(mark) = marks.next() {
        let has_digits = !section.pattern.is_empty();
        let text: String = match mark {
            ';' => {
                sections.push(std::mem::take(&mut section));
                continue;
            }
            '"' => marks.by_ref().take_while(|&c| c != '"').collect(),
            '\\' => marks.next().into_iter().collect(),
            // These fill the cell with the next character, or with a space as wide.
            '_' | '*' => {
                marks.next();
                continue;
            }
            // A colour or a locale, unless it is a condition.
            '[' => {
                let inner: String = marks.by_ref().take_while(|&c| c != ']').collect();
                if inner.starts_with(['<', '>', '=']) {
                    return None;
                }
                continue;
            }
            'E' | 'e' if has_digits && marks.next_if(|&c| c == '+' || c == '-').is_some() => {
                section.pattern.push('E');
                continue;
            }
            // Some scripts leave the `0x` of `0x0000` without quotes.
            '0' if !has_digits && marks.next_if_eq(&'x').is_some() => "0x".to_owned(),
            '0' | '#' | '?' | '@' | '.' | ',' => {
                section.is_split |= !section.format.after.trim().is_empty();
                section.format.after.clear();
                section.pattern.push(mark);
                continue;
            }
            _ => {
                section.format.is_percent |= mark == '%';
                mark.into()
            }
        };
        match has_digits {
            true => section.format.after += &text,
            false => section.format.before += &text,
        }
    }
    sections.push(section);
    Some(sections)
}
