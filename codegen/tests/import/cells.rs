//! One cell at a time: it is read right, or its row is left out.

use crate::{PLAIN, imported};

/// The row with `cell` under `title`, after its name and address, or else why it is left out.
fn row(title: &str, cell: &str, words: &str) -> Result<String, String> {
    let table = match title {
        "Type" => format!("Name\tAddress\tType\nA\t1\t{cell}\nZ\t9999\tu16\n"),
        _ => format!("Name\tAddress\tType\t{title}\nA\t1\ti16\t{cell}\nZ\t9999\tu16\t\n"),
    };
    let spec = imported(table, &format!("{PLAIN}; {words}"));
    match spec.rows()[0].strip_prefix("a Holding 1 ") {
        Some(row) => Ok(row.replace(" ReadOnly", "")),
        None => Err(spec.account),
    }
}

#[track_caller]
fn assert_read(title: &str, words: &str, cases: &[(&str, &str)]) {
    for (cell, expected) in cases {
        assert_eq!(row(title, cell, words).as_deref(), Ok(*expected), "{cell}");
    }
}

#[track_caller]
fn assert_left_out(title: &str, words: &str, cells: &[&str]) {
    for cell in cells {
        let account = row(title, cell, words).expect_err(cell);
        assert!(account.contains("left out: line 2: A: "), "{account}");
    }
}

#[test]
fn types() {
    assert_read(
        "Type",
        "text-length characters",
        &[
            ("UINT16", "u16"),
            ("16-bit signed integer", "i16"),
            ("Unsigned 32 bit", "u32"),
            ("INT32U", "u32"),
            ("16 bits signed", "i16"),
            ("Float32", "f32"),
            ("uint16[3]", "u16[3]"),
            ("String(6)", "ascii[6]"),
            ("char[5]", "ascii[5]"),
        ],
    );
    assert_left_out("Type", "", &["", "bit", "string", "u64[200]"]);
}

#[test]
fn units_with_factors() {
    assert_read(
        "Unit",
        "factor divides",
        &[
            ("0.1V", "i16 x0.1 V"),
            ("0,01 A", "i16 x0.01 A"),
            ("10W", "i16 x10 W"),
            ("1/10 °C", "i16 x0.1 °C"),
            ("V/10", "i16 x0.1 V"),
            ("Hz x 100", "i16 x0.01 Hz"),
            ("1/min", "i16 1/min"),
            ("m3/h", "i16 m3/h"),
            ("mW", "i16 mW"),
            ("1e-3 s", "i16 x0.001 s"),
        ],
    );
    assert_left_out(
        "Unit",
        "",
        &["0.1A/0.01A", "V (x10)", "0-100%", "1,000 W", "0V", "Â°C"],
    );
}

#[test]
fn factors() {
    assert_read(
        "Factor",
        "factor multiplies",
        &[
            ("10^-2", "i16 x0.01"),
            ("/8", "i16 x0.125"),
            ("0.1 Hz", "i16 x0.1 Hz"),
        ],
    );
    assert_left_out(
        "Factor",
        "factor divides",
        &["1.000", "1,000", "see note", "10^n", "0.1 or 1", "01-Oct"],
    );
}

#[test]
fn two_scales_must_agree() {
    let table =
        "Name,Address,Type,Gain,Unit\nA,1,u16,10,0.1V\nB,2,u16,100,0.1V\nC (0.01A),3,u16,,\n";
    let spec = imported(table, &format!("{PLAIN}; factor divides"));
    assert_eq!(
        spec.rows(),
        [
            "a Holding 1 u16 ReadOnly x0.1 V",
            "c_0_01a Holding 3 u16 ReadOnly x0.01 A"
        ]
    );
    spec.assert_tells("B: its cells give two scales, 0.01 and 0.1");
}

#[test]
fn a_scale_in_prose_leaves_the_value_raw() {
    let table =
        "Name,Address,Type,Unit,Max,Remarks\nA,1,u16,V,250,in steps of 0.1V\nAUX10,2,u16,V,,\n";
    let spec = imported(table, PLAIN);
    assert_eq!(
        spec.rows(),
        ["a Holding 1 u16 ReadOnly", "aux10 Holding 2 u16 ReadOnly V"]
    );
    spec.assert_tells("`0.1V` in its text may be a scale");
}

#[test]
fn ranges() {
    assert_read(
        "Range",
        "",
        &[
            ("0~100", "i16 min 0 max 100"),
            ("-40..-5", "i16 min -40 max -5"),
            ("-40-80", "i16 min -40 max 80"),
            ("[1, 3]", "i16 min 1 max 3"),
            ("0-Pmax", "i16 min 0"),
            ("any", "i16"),
        ],
    );
    assert_left_out("Range", "", &["0~40000", "9~1"]);
}

#[test]
fn raw_limits_are_scaled() {
    let table =
        "Name,Address,Type,Unit,Min,Max,Default\nA,1,u16,0.1V,10,2500,9999\nB,2,u16,-2A,1,5,\n";
    let spec = imported(table, &format!("{PLAIN}; limits raw"));
    assert_eq!(
        spec.rows(),
        [
            "a Holding 1 u16 ReadOnly x0.1 V min 1 max 250",
            "b Holding 2 u16 ReadOnly x-2 A min -10 max -2",
        ]
    );
    spec.assert_tells("changed: line 2: the default `999.9` is refused");
}

#[test]
fn lists_become_enums_only_when_clear() {
    assert_read(
        "Values",
        "",
        &[
            ("0=Off; 1=Level 1; 7=Level 2", "{0=off 1=level_1 7=level_2}"),
            ("-1: Back, 0: Stop", "{-1=back 0=stop}"),
            ("0=-10 V 1=10 V", "{0=minus_10_v 1=10_v}"),
            ("1=Reset", "i16"),
            ("1=A;2=B;4=C", "i16"),
            ("0=Off;0=On", "i16"),
            ("0=Off, 1-5=Level", "i16"),
            ("0=Off, 1, 2=On", "i16"),
            ("0=Off 1 to 9=Level", "i16"),
            ("0001=A 0010=B", "i16"),
            ("0=A;40000=B", "i16"),
        ],
    );
    assert_read("Description", "", &[("0=closed 1000=open", "i16")]);
}

#[test]
fn addresses_outside_their_numbering() {
    let table = "Name,Address,Type,Table\nA,1,,\nB,10001,,\nC,40000,u16,\nD,20001,u16,\n\
        E,30001,u16,holding\nF,49999,u16,\nG,40010.3,u16,\nH,4.00E+04,u16,\nI,465536,u32,\n";
    let spec = imported(table, "numbering 40001; order ABCD");
    assert_eq!(
        spec.rows(),
        [
            "a Coil 0 bool ReadOnly",
            "b Discrete 0 bool ReadOnly",
            "f Holding 9998 u16 ReadOnly"
        ]
    );
    spec.assert_tells("imported 3 of 9 rows");
}

#[test]
fn rows_whose_cells_have_slipped() {
    let table = "Name,Address,Type,Resolution,Unit\nA,1,u16,0.1,V\nB,2,u16,0,1,\nC,3,u16,0,1,V\n\
        \"D,4,u16,1,V\nE,5,u16,1,V\nF,6,u16,0.0";
    let spec = imported(table, PLAIN);
    assert_eq!(
        spec.rows(),
        [
            "a Holding 1 u16 ReadOnly x0.1 V",
            "e Holding 5 u16 ReadOnly V"
        ]
    );
    spec.assert_tells("imported 2 of 6 rows");
}

#[test]
fn names_stay_distinct_in_rust() {
    let table = "Name,Address,Type,Values\nin 1,1,u16,\nIn1,2,u16,\nin_1_1,3,u16,\n,4,u16,\n\
        Pump,5,u16,0=a;1=b\nCommand,6,u16,0=a;1=b\ntype,7,u16,\nU\u{308}bel,8,u16,\n";
    let spec = imported(table, PLAIN);
    let names: Vec<_> = spec
        .device
        .registers
        .iter()
        .map(|row| &row.about.name)
        .collect();
    assert_eq!(
        names,
        [
            "in_1_1_2",
            "in1_2",
            "in_1_1",
            "register_4",
            "pump_5",
            "command",
            "type",
            "uebel"
        ]
    );
}

#[test]
fn formulas_stay_text_and_negative_numbers_stay_numbers() {
    let table = "Name,Address,Type,Min,Unit,Code\n=1+2,1,i16,-5,@x,+A1\n-cmd,2,i16,,,\n";
    let spec = imported(table, PLAIN);
    assert_eq!(
        spec.registers_csv,
        "name,code,table,address,type,access,unit,min,description\n\
         1_2,'+A1,holding,1,i16,r,'@x,-5,'=1+2\n\
         cmd,,holding,2,i16,r,,,'-cmd\n"
    );
    assert_eq!(spec.device.registers[0].about.description, "=1+2");
}
