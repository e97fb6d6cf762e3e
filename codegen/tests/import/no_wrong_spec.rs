//! Whatever the cells hold, import does not panic, accounts for each row, and writes a spec that
//! passes its checks.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::try_import;

const HEADER: &str =
    "Name|Address|Type|Function|Access|Factor|Unit|Min|Max|Step|Default|Code|Values";
const CELLS: [&[&str]; 13] = [
    &[
        "a", "A", "a 1", "a1", "pump", "Self", "word", "ß", "名", "?", "", "=x", "a.b/c",
    ],
    &[
        "0", "1", "2", "7", "9", "20", "0x10", "65535", "70000", "30-31", "40005", "0+2",
    ],
    &[
        "u16",
        "u16",
        "i16",
        "u32",
        "f32",
        "u8",
        "bool",
        "ascii[3]",
        "reserved[2]",
        "u64[40]",
    ],
    &["3", "3", "3", "4", "1", "6", "3/16"],
    &["r", "r", "rw", "w"],
    &["", "", "1", "10", "-1", "0", "1e18", "1/3", "1e-18"],
    &["", "", "V", "0.1V", "-V", "°", "0=a;1=b", "a\"b", "×"],
    &["", "", "0", "-1", "0.5", "x", "1e38"],
    &["", "", "1", "100", "1,000", "5V"],
    &["", "", "", "1", "7", "0", "-1"],
    &["", "", "0", "3", "1e30"],
    &["", "", "a", "F1", "f1", "a=b", "-"],
    &[
        "",
        "",
        "0=x;1=X",
        "0=unlisted;1=?a",
        "-1=a;300=b",
        "1:é 2:e",
    ],
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 128, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_rows(rows in prop::collection::vec(CELLS.map(select).to_vec(), 1..12), raw: bool) {
        let lines: Vec<String> = rows.iter().map(|cells| cells.join("|")).collect();
        let table = format!("{HEADER}\n{}\n", lines.join("\n"));
        let limits = if raw { "raw" } else { "scaled" };
        let words = format!("column name=1; numbering 0; order CDAB; factor divides; access w=w; limits {limits}");
        match try_import(table, &words) {
            Ok(spec) => spec.assert_tells(&format!(" of {} rows", rows.len())),
            Err(refusal) => assert!(refusal.to_string().contains("no row of"), "{refusal}"),
        }
    }

    #[test]
    fn any_prose(notes in prop::collection::vec("(max|value|offset|0x|is|°C|İ|[0-9 ]|[0-9=<>≤.,*/(−×-]){0,12}", 8)) {
        let rows = notes.iter().enumerate().map(|(at, note)| format!("R{at}|{at}|u16|RW|°C|{note}\n"));
        let table = format!("Name|Address|Type|Access|Unit|Notes\n{}", String::from_iter(rows));
        try_import(table, "table holding").unwrap().assert_tells("8 of 8 rows");
    }

    #[test]
    fn any_text(cells in prop::collection::vec("[0-9eExh=:;,./*^~()\\[\\]\"'×–é -]{0,6}", 10)) {
        let table = format!(
            "Name|Address|Type|Factor|Unit|Range|Default|Values|Description|Length\n{}\nA|1|u16|{}\n",
            cells.join("|"),
            cells[3..9].join("|"),
        );
        _ = try_import(table, "numbering 0; radix 10; table holding; factor multiplies; limits raw");
    }
}
