//! What a table leaves open is asked, in one run.

use regbus_codegen::import::Refusal;

use crate::{PLAIN, imported, try_import};

/// The options asked for, each up to its values.
#[track_caller]
pub fn asked(table: impl AsRef<[u8]>, words: &str) -> Vec<String> {
    let Err(Refusal::Questions(text)) = try_import(table, words) else {
        panic!("nothing was asked");
    };
    let option = |line: &str| {
        let words: Vec<&str> = line.strip_prefix("  --")?.split([' ', '=']).collect();
        Some(words[..if words[0] == "column" { 2 } else { 1 }].join(" "))
    };
    text.lines().filter_map(option).collect()
}

#[test]
fn all_options_at_once() {
    let table = b"Name,Address,Type,Factor,Access,Max\n\
        Gr\xF6\xDFe,0100,T7,10,W,50\nB,0102,u32,1,R,\nC,0104,string[4],1,R,\n";
    assert_eq!(
        asked(table, ""),
        [
            "access",
            "encoding",
            "factor",
            "limits",
            "numbering",
            "order",
            "radix",
            "table",
            "text-length",
            "type"
        ]
    );
}

#[test]
fn a_column_that_may_change_values_is_never_ignored() {
    for (title, cell, option) in [
        ("scael", "2", "column scale"),
        ("Koeff", "0.1", "column scale"),
        ("Enhet", "0.1V", "column unit"),
        ("Decimals", "1", "column decimals"),
        ("Offset", "3", "column offset"),
        ("Register", "40004", "column address"),
        ("Signed", "yes", "column type"),
        ("Byte order", "little", "order"),
        ("Register type", "3", "table"),
        ("Multiplier", "10", "factor"),
    ] {
        let table = format!("Name,Address,Type,{title}\nA,3,u16,{cell}\n");
        assert_eq!(asked(table, PLAIN), [option], "{title}");
    }
}

#[test]
fn a_type_that_lacks_its_width_or_its_sign() {
    for cell in [
        "int", "long", "16 bits", "32-bit", "UINT(16)", "floatle", "uint8be",
    ] {
        let table = format!("Name,Address,Type\nA,3,{cell}\n");
        assert_eq!(asked(table, PLAIN), ["type"], "{cell}");
    }
}

#[test]
fn the_answers_are_applied() {
    for (title, cell, words, row) in [
        (
            "Decimals",
            "2",
            "column decimals=4",
            "Holding 3 u16 ReadOnly x0.01",
        ),
        (
            "Decimals",
            "2",
            "column decimals=none",
            "Holding 3 u16 ReadOnly",
        ),
        (
            "Offset",
            "-40",
            "column offset=Offset",
            "Holding 3 u16 ReadOnly -40",
        ),
        (
            "Byte order",
            "little",
            "order little=DCBA",
            "Holding 3 u16 ReadOnly Dcba",
        ),
        (
            "Register type",
            "3",
            "table 3=input",
            "Input 3 u16 ReadOnly",
        ),
        (
            "SF",
            "-2",
            "factor exponent",
            "Holding 3 u16 ReadOnly x0.01",
        ),
        (
            "Gain",
            "4",
            "factor divides",
            "Holding 3 u16 ReadOnly x0.25",
        ),
        (
            "Gain",
            "4",
            "factor multiplies",
            "Holding 3 u16 ReadOnly x4",
        ),
    ] {
        let table = format!("Name,Address,Type,{title}\nA,3,u16,{cell}\n");
        let spec = imported(table, &format!("{PLAIN}; {words}"));
        assert_eq!(spec.rows(), [format!("a {row}")], "{words}");
    }
}

#[test]
fn one_hex_address_casts_doubt_on_all() {
    let table = "Name,Address,Type\nA,1000,u16\nB,100A,u16\n";
    assert_eq!(asked(table, PLAIN), ["radix"]);
    let spec = imported(table, &format!("{PLAIN}; radix 16"));
    assert_eq!(
        spec.rows(),
        ["a Holding 4096 u16 ReadOnly", "b Holding 4106 u16 ReadOnly"]
    );
}

#[test]
fn address_zero_proves_nothing_beside_references() {
    let table = "Name,Address,Type\nA,0,bool\nB,40001,u16\n";
    assert_eq!(asked(table, "table holding"), ["numbering"]);
}

#[test]
fn a_table_without_a_header_or_a_given_column() {
    assert_eq!(
        asked("a,5,u16\n", PLAIN),
        ["column address", "column name", "column type"]
    );
    let words = format!("{PLAIN}; column unit=Enhet");
    assert_eq!(
        asked("Name,Address,Type\nA,5,u16\n", &words),
        ["column unit"]
    );
}

#[test]
fn a_second_table_has_columns_of_its_own() {
    let table =
        "Name,Address,Type,Min,Max\nA,1,u16,0,5\nName,Address,Type,Max,Default\nB,2,u16,5,7\n";
    let rows = [
        "a Holding 1 u16 ReadOnly min 0 max 5",
        "b Holding 2 u16 ReadOnly max 5",
    ];
    assert_eq!(imported(table, PLAIN).rows(), rows);
    assert_eq!(
        asked(table, &format!("{PLAIN}; column max=5")),
        ["column max"]
    );
}
