//! `regbus import`: it writes a spec that passes its checks with no warning, or nothing.
//!
//! The input is a line of options, such as `numbering 0; type 2=i16`, and then the table.

#![no_main]

use std::fs;

use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use regbus_codegen::{
    Spec,
    import::{Options, import},
};
use regbus_fuzz::{cells, generated};

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    cells::mutate(data, size, max_size, seed)
});

fuzz_target!(|input: &[u8]| {
    let mut parts = input.splitn(2, |byte| *byte == b'\n');
    let options = options(&String::from_utf8_lossy(parts.next().unwrap()));
    let folder = tempfile::tempdir().unwrap();
    let (table, out) = (folder.path().join("table.csv"), folder.path().join("pump"));
    fs::write(&table, parts.next().unwrap_or_default()).unwrap();

    if let Err(refusal) = import(&table, &out, &options) {
        return assert!(!out.exists() && !refusal.to_string().is_empty());
    }
    let spec = Spec::read(&out).unwrap_or_else(|error| panic!("{error}"));
    assert!(spec.warnings().is_empty(), "{:?}", spec.warnings());
    generated::assert_sound(&spec);
    for file in spec.files() {
        let text = fs::read_to_string(file).unwrap();
        assert_eq!(
            formula(&text),
            None,
            "a spreadsheet would run a cell of\n{text}"
        );
    }
});

/// Leaves out any that does not parse.
fn options(line: &str) -> Options {
    let mut options = Options::default();
    for (name, value) in line.split("; ").filter_map(|option| option.split_once(' ')) {
        match name {
            "column" => options.columns.extend(value.parse().ok()),
            "type" => options.types.extend(value.parse().ok()),
            "table" => options.tables.extend(value.parse().ok()),
            "access" => options.access.extend(value.parse().ok()),
            "order" => options.orders.extend(value.parse().ok()),
            "numbering" => options.numbering = value.parse().ok(),
            "radix" => options.radix = value.parse().ok(),
            "factor" => options.factor = value.parse().ok(),
            "limits" => options.limits = value.parse().ok(),
            "text-length" => options.text_length = value.parse().ok(),
            "encoding" => options.encoding = Some(value.to_owned()),
            "sheet" => options.sheet = Some(value.to_owned()),
            _ => {}
        }
    }
    options
}

/// The first cell that starts as a formula does, and is no number.
fn formula(csv: &str) -> Option<&str> {
    let mut is_quoted = false;
    let cells = csv.split(|c| {
        is_quoted ^= c == '"';
        !is_quoted && matches!(c, ',' | '\n')
    });
    cells
        .map(|cell| cell.trim_matches(['"', '\r']))
        .find(|cell| cell.starts_with(['=', '+', '-', '@']) && cell.parse::<f64>().is_err())
}
