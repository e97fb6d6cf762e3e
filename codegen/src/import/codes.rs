//! Lists of codes in a cell: `0=Off; 1=On`.

use std::collections::HashSet;

use crate::cell;

/// Each code with its label.
pub(super) type Codes = Vec<(i64, String)>;

const SEPARATORS: [char; 5] = [' ', ';', ',', '|', '/'];

/// Whether a cell that should hold a unit holds codes instead.
pub(super) fn may_be_list(text: &str) -> bool {
    text.contains(['=', ':'])
}

/// The codes of a cell that is a list and nothing else.
pub(super) fn list(text: &str) -> Option<Codes> {
    if let Some(json) = text
        .strip_prefix('{')
        .and_then(|rest| rest.strip_suffix('}'))
    {
        return list(&json.replace(['"', '{', '}'], ""));
    }
    let mark = text.chars().find(|c| matches!(c, '=' | ':'))?;
    let mut pieces = text.split(mark).map(str::trim);
    let mut code = pieces.next()?;
    let mut codes = Codes::new();
    let mut pieces = pieces.peekable();
    while let Some(piece) = pieces.next() {
        let (label, next) = match pieces.peek() {
            Some(_) => piece.rsplit_once(SEPARATORS)?,
            None => (piece, ""),
        };
        let label = label.trim_end_matches(SEPARATORS);
        // `0010` may be binary or hex.
        let is_padded = code.starts_with('0') && code.trim_start_matches('0').len() > 1;
        let is_doubtful = is_padded && !cell::is_hex(code) || hides_a_code(label);
        if is_doubtful || !label.contains(char::is_alphanumeric) {
            return None;
        }
        let value = cell::integer(code, i32::MIN.into()..=u32::MAX.into()).ok()?;
        codes.push((value, label.to_owned()));
        code = next;
    }
    let distinct: HashSet<i64> = codes.iter().map(|(code, _)| *code).collect();
    // 1, 2, 4 may as well be flags, which can be set together.
    let flags = distinct
        .iter()
        .filter(|code| code.count_ones() == 1)
        .count();
    let may_be_flags = flags >= 3 && distinct.iter().all(|code| code.count_ones() <= 1);
    (codes.len() >= 2 && distinct.len() == codes.len() && !may_be_flags).then_some(codes)
}

/// Whether the label ends in the start of `1, 2=On` or `1 to 9=Level`.
fn hides_a_code(label: &str) -> bool {
    let mut later = label.split([',', ';', '|']).skip(1);
    later.any(|part| part.trim_start().starts_with(|c: char| c.is_ascii_digit()))
        || [" to", " -", " ~", " ..", " or"]
            .iter()
            .any(|end| label.ends_with(end))
}

/// Whether there is no gap, as there is in `0=closed 1000=open`, which are the ends of a range.
pub(super) fn is_gapless(codes: &Codes) -> bool {
    let values = || codes.iter().map(|(code, _)| *code);
    let span = values()
        .max()
        .zip(values().min())
        .map(|(max, min)| max - min + 1);
    span == Some(codes.len() as i64)
}
