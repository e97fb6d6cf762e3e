//! The nearest matches for a name that is not known.

const MOST: usize = 5;
const LEAST_SIMILARITY: f64 = 0.5;

/// The form in which names are compared.
pub fn fold(name: &str) -> String {
    name.to_lowercase().replace('-', "_")
}

/// The nearest names, as a line to append to a message; empty if nothing is near.
pub fn did_you_mean<'a>(typed: &str, known: impl Iterator<Item = &'a str>) -> String {
    let typed = fold(typed);
    let mut near: Vec<_> = known
        .map(|name| (similarity(&typed, &fold(name)), name))
        .filter(|(similarity, _)| *similarity >= LEAST_SIMILARITY)
        .collect();
    near.sort_by(|left, right| right.0.total_cmp(&left.0));
    let names: Vec<_> = near.iter().take(MOST).map(|(_, name)| *name).collect();
    match names.split_last() {
        None => String::new(),
        Some((only, [])) => format!("\n  did you mean {only}?"),
        Some((last, rest)) => format!("\n  did you mean {} or {last}?", rest.join(", ")),
    }
}

/// How near a name is to what was typed, from 0 to 1. A name that holds every word that was typed
/// is near, however long it is.
fn similarity(typed: &str, name: &str) -> f64 {
    let spelling = strsim::normalized_damerau_levenshtein(typed, name);
    if typed.len() > 2 && typed.split('_').all(|word| name.contains(word)) {
        0.6 + 0.4 * spelling
    } else {
        spelling
    }
}
