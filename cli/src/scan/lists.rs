//! The values of `--units`, `--bauds` and `--parities`.

use regbus::map::Parity;

use crate::link;

/// The rates that Modbus devices offer, the most usual first.
const USUAL_BAUDS: [u32; 8] = [9600, 19200, 38400, 57600, 115_200, 4800, 2400, 1200];

const PARITIES: [(&str, Parity); 3] = [
    ("none", Parity::None),
    ("even", Parity::Even),
    ("odd", Parity::Odd),
];

/// The items of one argument, each once, in the order given.
#[derive(Clone)]
pub struct List<T>(pub Vec<T>);

fn list<T: PartialEq>(text: &str, part: impl Fn(&str) -> Option<Vec<T>>) -> Option<List<T>> {
    let mut items = Vec::new();
    for text in text.to_lowercase().split(',') {
        for item in part(text.trim())? {
            if !items.contains(&item) {
                items.push(item);
            }
        }
    }
    Some(List(items))
}

pub fn units(text: &str) -> Result<List<u8>, &'static str> {
    let range = |text: &str| {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        let range = link::parse_unit(first).ok()?..=link::parse_unit(last).ok()?;
        (!range.is_empty()).then(|| range.collect())
    };
    list(text, range).ok_or("expected unit ids up to 255, such as 1-32 or 1,5,10-12")
}

pub fn bauds(text: &str) -> Result<List<u32>, &'static str> {
    let rates = |text: &str| match text {
        "all" => Some(USUAL_BAUDS.to_vec()),
        _ => Some(vec![text.parse().ok().filter(|baud| *baud > 0)?]),
    };
    list(text, rates).ok_or("expected baud rates, such as 9600,19200, or `all`")
}

pub fn parities(text: &str) -> Result<List<Parity>, &'static str> {
    let named = |text: &str| {
        let meant = PARITIES
            .iter()
            .filter(|(name, _)| [*name, "all"].contains(&text));
        Some(Vec::from_iter(meant.map(|(_, parity)| *parity))).filter(|meant| !meant.is_empty())
    };
    list(text, named).ok_or("expected some of none,even,odd, or `all`")
}

pub fn parity_name(parity: Parity) -> &'static str {
    let named = PARITIES.iter().find(|(_, named)| *named == parity);
    named.map_or("", |(name, _)| name)
}
