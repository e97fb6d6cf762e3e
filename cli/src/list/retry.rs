//! Which writes to a register are sent again, in the words of a spec's `retry` cell.

use regbus::map::{AnyValue, BitPattern, Descriptor, Encoding, Kind};

/// The register's rule: `yes`, `no` or `only VALUE...`. `None` if the register cannot be written.
pub fn rule(row: &Descriptor) -> Option<String> {
    let values = (row.retry_only.iter()).map(|pattern| values(&row.encoding, *pattern));
    row.access.is_writable().then(|| match row.retry_only {
        _ if row.retry => "yes".to_owned(),
        [] => "no".to_owned(),
        _ => format!("only {}", Vec::from_iter(values).join(" ")),
    })
}

/// The rule for a table's cell: nothing for the usual `yes`, and no long list of flags.
pub fn summary(row: &Descriptor) -> Option<String> {
    let mut patterns = row.retry_only.iter();
    if patterns.any(|pattern| !free_fields(&row.encoding, *pattern).is_empty()) {
        return Some("only ...".to_owned());
    }
    rule(row).filter(|_| !row.retry)
}

fn values(encoding: &Encoding, pattern: BitPattern) -> String {
    let fields = free_fields(encoding, pattern);
    let raw = &pattern.bits.to_le_bytes()[..encoding.size.into()];
    match encoding.decode(raw) {
        _ if !fields.is_empty() => fields.join(" "),
        AnyValue::Fields(_) => format!("0x{:01$X}", pattern.bits, 2 * raw.len()),
        AnyValue::Number(number, _) => number.to_string(),
        AnyValue::F32(float, _) => float.to_string(),
        AnyValue::F64(float, _) => float.to_string(),
        value => value.to_string(),
    }
}

/// The names of the bit field's fields that the pattern lets take any value.
fn free_fields(encoding: &Encoding, pattern: BitPattern) -> Vec<&'static str> {
    let Kind::Bitfield(fields) = encoding.kind else {
        return Vec::new();
    };
    let free = (fields.iter()).filter(|field| pattern.mask >> field.shift & 1 == 0);
    free.map(|field| field.name).collect()
}
