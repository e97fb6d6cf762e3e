//! Nothing that could change a row's value, width, range or access is dropped without a word.

use crate::questions::asked;
use crate::{PLAIN, imported, try_import};

#[track_caller]
pub fn assert_rows(table: &str, words: &str, expected: &[&str]) -> crate::Imported {
    let spec = imported(table, &format!("{PLAIN}; {words}"));
    let rows: Vec<String> = spec
        .rows()
        .iter()
        .map(|row| row.replace(" Holding", ""))
        .collect();
    assert_eq!(rows, expected, "{}", spec.account);
    spec
}

#[test]
fn a_range_among_the_values_is_a_range() {
    let table = "Name,Address,Type,Access,Values,Unit\nFloat,1,u16,RW,9~15.5,0.1V\n";
    assert_eq!(asked(table, PLAIN), ["limits"]);
    assert_rows(
        table,
        "limits scaled",
        &["float 1 u16 ReadWrite x0.1 V min 9 max 15.5"],
    );
}

#[test]
fn a_range_in_prose_makes_a_setting_unsure() {
    let table = "Name,Address,Type,Access,Remarks,Values\nA,1,u16,RW,Speed (0-100%),\n\
        B,2,u16,R,Speed (0-100%),\nC,3,u16,RW,,\"0=Off, 1-5=Level\"\nD,4,u16,RW,from 5 to 25,\nE,5,u16,RW,Phase L1-L2,\n";
    assert_eq!(imported(table, PLAIN).unsure(), ["a", "c", "d"]);
}

#[test]
fn references_and_dates_are_no_ranges() {
    for cell in [
        "See table 3-7",
        "A-5",
        "01-Apr",
        "2024-01-05",
        "2-5 of the annex",
    ] {
        let table = format!("Name,Address,Type,Access,Range\nA,1,u16,RW,{cell}\n");
        let spec = assert_rows(&table, "", &["a 1 u16 ReadWrite"]);
        assert_eq!(spec.unsure(), ["a"], "{cell}");
    }
}

#[test]
fn limits_of_zero_are_none() {
    let table = "Name,Address,Type,Access,Min,Max,Default\nA,1,u16,RW,0,0,0\nB,2,u16,RW,0,3,0\n";
    let spec = assert_rows(
        table,
        "",
        &["a 1 u16 ReadWrite", "b 2 u16 ReadWrite min 0 max 3"],
    );
    assert!(spec.device.registers[0].encoding.default.is_none());
    spec.assert_tells("line 2: a min and a max of 0 stand for none");
}

#[test]
fn a_limit_past_its_type_costs_only_that_limit() {
    let table = "Name,Address,Type,Access,Range\nA,1,u16,RW,0 to 65536\nB,2,i16,R,- 32769 to 32768\nC,3,i16,R,0 to 65535\n";
    let rows = [
        "a 1 u16 ReadWrite min 0",
        "b 2 i16 ReadOnly",
        "c 3 i16 ReadOnly min 0",
    ];
    assert_eq!(assert_rows(table, "", &rows).unsure(), ["c"]);
}

#[test]
fn whole_ranges_show_what_factors_and_limits_mean() {
    let table = "Name,Address,Type,Factor,Range\nA,1,u16,10,0 to 6553.5\nB,2,i16,100,-327.68 to 327.67\n\
        C,3,u16,0.1,0 to 655350\nD,4,u16,10,1 to 20\n";
    let spec = imported(table, PLAIN);
    assert_eq!(spec.rows()[3], "d Holding 4 u16 ReadOnly x0.1 min 1 max 20");
    let too_few = table.replace("0 to 655350", "");
    assert_eq!(asked(too_few, PLAIN), ["factor", "limits"]);
}

#[test]
fn rows_that_share_a_register_become_a_bit_field() {
    let table = "Name,Address,Type,Access\nOn delay,7,BYTE,RW\nOff delay,7.b8,BYTE,RW\n";
    let fields = "on_delay_and_off_delay 7 [on_delay@0+8 off_delay@8+8] ReadWrite";
    assert_rows(table, "", &[fields]).assert_tells("imported 2 of 2 rows");

    let table = "Name,Address,Type,Bit,Values\nStatus,3,u16,,\nRunning,,,0,\nMode,,,1-2,0=Hand;1=Auto\nTrim,3,i8,high byte,\n";
    let spec = assert_rows(
        table,
        "",
        &["status 3 [running@0+1 mode@1+2 trim@8+8] ReadOnly"],
    );
    let fields = &spec.device.bitfields[0].fields;
    assert!(fields[1].enumeration.is_some());
    assert_eq!(format!("{:?}", fields[2].coding), "Signed");

    let table = "Name,Address,Type,Remarks\nHour,2,u8,high byte\nMinute,2,u8,low byte\n";
    assert_rows(
        table,
        "",
        &["hour_and_minute 2 [hour@8+8 minute@0+8] ReadOnly"],
    );
}

#[test]
fn a_register_whose_parts_are_not_clear_cannot_be_written_unawares() {
    let table = "Name,Address,Type,Access\nA,1,u8,RW\nB,1,u8,RW\nC,2,u8,RW\nD,2.hh,u8,RW\nE,3.1,bool,RW\nF,3.2,bool,RW\n";
    let spec = assert_rows(
        table,
        "",
        &["c 2 u8 ReadWrite", "e_and_f 3 [e@1+1 f@2+1] ReadWrite"],
    );
    assert_eq!(spec.unsure(), ["c", "e_and_f"]);
    spec.assert_tells("A: it shares its register");
}

#[test]
fn a_list_of_bits_is_no_enum() {
    let table = "Name,Address,Type,Remarks\nA,1,u16,\"0=Off, 1=On. b0:left, b1:right\"\n\
        B,2,u16,\"0=Off, 1=On, bitwise\"\nC,3,u16,Bit 1: x; Bit 2: y\nD,4,u16,0=8 bit 1=7 bit\n";
    let rows = [
        "a 1 [left@0+1 right@1+1] ReadOnly",
        "b 2 u16 ReadOnly",
        "c 3 u16 ReadOnly",
        "d 4 {0=8_bit 1=7_bit} ReadOnly",
    ];
    assert_rows(table, "", &rows);
}

#[test]
fn lists_in_json_and_beside_the_range_of_their_type() {
    let table = "Name|Address|Type|Range|Values\nA|1|u16|0 to 65535|1=x;2=y\nB|2|u16||{\"0\":\"x\",\"1\":\"y\"}\nC|3|u16|0-9|0=x;1=y\n";
    assert_rows(
        table,
        "",
        &[
            "a 1 {1=x 2=y} ReadOnly",
            "b 2 {0=x 1=y} ReadOnly",
            "c 3 u16 ReadOnly min 0 max 9",
        ],
    );
}

#[test]
fn a_last_address_or_a_length_gives_the_width() {
    let table = "Name,Address,End address,Type\nId,0,5,u16\nB,6,,u16\n";
    assert_rows(table, "", &["id 0 u16[6] ReadOnly", "b 6 u16 ReadOnly"]);
    let table = "Name,Address,Menge,Type\nId,0,6,u16\nB,6,1,u16\n";
    assert_eq!(asked(table, PLAIN), ["column length"]);
    assert_rows(
        table,
        "column length=Menge",
        &["id 0 u16[6] ReadOnly", "b 6 u16 ReadOnly"],
    );
}

#[test]
fn a_column_is_judged_by_its_cells() {
    for (cells, option) in [
        (["22", "23"], "column end"),
        (["5~9", "1~3"], "column range"),
        (["0=a;1=b", ""], "column values"),
        (["CDAB", "ABCD"], "column order"),
        (["input", "holding"], "column table"),
        (["250", "40"], "column ignore"),
    ] {
        let table = format!(
            "Name,Address,Type,Xyz\nA,20,u16,{}\nB,23,u16,{}\n",
            cells[0], cells[1]
        );
        assert_eq!(asked(&table, PLAIN), [option], "{cells:?}");
        imported(&table, &format!("{PLAIN}; column ignore=Xyz")).assert_tells("2 of 2");
    }
    let table = "Pos,Name,Address,Type,Since version,Kind\n1,A,20,u16,2.5,R\n2,B,27,u16,3,R/W\n";
    let spec = assert_rows(table, "", &["a 20 u16 ReadOnly", "b 27 u16 ReadWrite"]);
    spec.assert_tells("these columns are not used: `1 Pos`, `5 Since version`");
}

#[test]
fn numbers_with_units_and_columns_of_0_and_1_are_asked_about() {
    for (title, cells) in [
        ("Ceiling", ["15 V", "60 Hz", "48 A"]),
        ("Trip level", ["15V", "60Hz", "48A"]),
        ("Allowed", ["<=15", "<=60", "≤ 48"]),
        ("NK", ["1", "0", "1"]),
        ("NK", ["1", "1", "1"]),
        ("NK", ["0", "1", "2"]),
        ("S/U", ["S", "U", "U"]),
        ("x10", ["yes", "no", "yes"]),
    ] {
        let [a, b, c] = cells;
        let table = format!(
            "Name,Address,Type,Access,Unit,{title}\nA,10,u16,RW,V,{a}\nB,11,u16,RW,Hz,{b}\nC,12,u16,RW,A,{c}\n"
        );
        assert_eq!(asked(&table, PLAIN), ["column ignore"], "{title}");
    }
    let table = "Name,Address,Type,Unit,Poll interval\nA,0,u16,V,5 s\nB,1,u16,A,60 s\n";
    assert_rows(table, "", &["a 0 u16 ReadOnly V", "b 1 u16 ReadOnly A"]);
}

#[test]
fn bounds_and_decimal_points_have_their_roles() {
    let table =
        "Name,Address,Type,Access,Unit,Lower bound,Upper bound\nCutoff,0,u16,RW,V,9 V,15 V\n";
    assert_rows(table, "", &["cutoff 0 u16 ReadWrite V min 9 max 15"]);
    let table = "Name,Address,Type,Unit,DP\nTemp,0,i16,°C,1\nFan,1,u16,Hz,0\n";
    assert_eq!(asked(table, PLAIN), ["column decimals"]);
    let rows = ["temp 0 i16 ReadOnly x0.1 °C", "fan 1 u16 ReadOnly Hz"];
    assert_rows(table, "column decimals=DP", &rows);
}

#[test]
fn codings_come_from_the_type_or_a_column() {
    let table = "Name,Address,Type,Xyz,Remarks\nA,0,u32,BCD,\nB,2,i16,sign-magnitude,\nC,3,u16,gray,\n\
        D,4,u16,,in BCD\nE,5,16-bit BCD,,\nF,6,uint48,,\nG,9,u32,unix,\nH,11,u16,signed,\n";
    let spec = imported(table, PLAIN);
    let types: Vec<_> = spec
        .device
        .registers
        .iter()
        .map(|row| &row.encoding.type_name)
        .collect();
    assert_eq!(
        types,
        [
            "bcd32", "sm16", "u16", "u16", "bcd16", "u48", "unix32", "u16"
        ]
    );
    assert_eq!(spec.unsure(), ["c", "d", "h"]);
}

#[test]
fn a_factor_with_no_exact_scale_leaves_the_row_raw() {
    let table = "Name,Address,Register type,Type,Division factor,Unit\n\
        A,0,MODBUS_INPUT_REGISTER,u16,100,V\nB,1,MODBUS_HOLDING_REGISTER,u16,3600,h\nC,2,holding,u16,1/60,h\n";
    let spec = imported(table, "");
    assert_eq!(
        spec.rows(),
        [
            "a Input 0 u16 ReadOnly x0.01 V",
            "b Holding 1 u16 ReadOnly",
            "c Holding 2 u16 ReadOnly"
        ]
    );
    assert_eq!(spec.unsure(), ["b", "c"]);
}

#[test]
fn a_row_that_runs_on_is_joined() {
    let table = "Name,Address,Type,Values,Max\nStep,0,u16,0: dry 1: soak and,\n,,,stir 2: drain,\nSettings,,,,\nB,1,u16,,1\n,,,,000\n";
    let spec = assert_rows(
        table,
        "",
        &[
            "step 0 {0=dry 1=soak_and_stir 2=drain} ReadOnly",
            "b 1 u16 ReadOnly",
        ],
    );
    spec.assert_tells("line 2: line 3 continues it");
}

#[test]
fn addresses_keep_their_radix_in_any_spelling() {
    let table = "Name|Address|Type\nA|x1F|u16\nB|50+51|u32\nC|40,005|u16\nD|$2B|u16\nE|60+62|u32\nF|100,101|u32\nG|40.007|u16\n";
    let spec = imported(table, PLAIN);
    let addresses: Vec<_> = spec
        .registers_csv
        .lines()
        .skip(1)
        .map(|line| line.split(',').nth(2).unwrap())
        .collect();
    assert_eq!(addresses, ["0x001F", "50", "40005", "0x002B", "100"]);
}

#[test]
fn names_come_from_the_column_that_tells_rows_apart() {
    let table = "Service name,Description,Address,Type\nx.fan,Speed,0,u16\nx.fan,Load,1,u16\n";
    assert_rows(table, "", &["speed 0 u16 ReadOnly", "load 1 u16 ReadOnly"]);
    let table = format!("{table}x.fan,Hours,2,u16\nx.oven,Heat,3,u16\nx.oven,Load,4,u16\n");
    let names: Vec<_> = imported(table, PLAIN)
        .device
        .registers
        .into_iter()
        .map(|row| row.about.name)
        .collect();
    assert_eq!(
        names,
        [
            "fan_speed",
            "fan_load",
            "fan_hours",
            "oven_heat",
            "oven_load"
        ]
    );
}

#[test]
fn units_of_one_letter_are_told() {
    let table = "Name,Address,Type,Unit\nA,0,u16,S\nB,1,i16,0.5C\n";
    let spec = assert_rows(
        table,
        "",
        &["a 0 u16 ReadOnly s", "b 1 i16 ReadOnly x0.5 °C"],
    );
    spec.assert_tells("the unit `S` is `s`");
}

#[test]
fn markdown_with_headings_and_two_tables() {
    let table = "# Meter\n\n## Input registers\n\n| Address | Name | Type |\n|---|:-:|---|\n| `0x00` | **Flow** | `u16` |\n\n\
        Some words.\n\n## Holding registers\n\n| Name | Address | Type | Max |\n|--|--|--|--|\n| Gain \\| trim | 0 | u16 | 9 |\n";
    let spec = imported(table, "");
    assert_eq!(
        spec.rows(),
        [
            "flow Input 0 u16 ReadOnly",
            "gain_trim Holding 0 u16 ReadOnly max 9"
        ]
    );
    spec.assert_tells("imported 2 of 2 rows");
}

#[test]
fn other_formats_are_named() {
    for (text, format) in [
        ("{\n \"registers\": []\n}\n", "JSON"),
        ("---\nregisters:\n  - a: 1\n", "YAML"),
        ("[[register]]\na = 1\n", "TOML"),
        ("[File]\nDescText = \"x\";\n", "EDS"),
        ("%PDF-1.7\n\0", "a PDF"),
    ] {
        let refusal = try_import(text, "").err().unwrap().to_string();
        assert!(
            refusal.contains(&format!("is {format}, not a table")),
            "{refusal}"
        );
    }
}

#[test]
fn many_like_messages_are_summed_up_with_their_remedy() {
    let rows: String = (1..=300)
        .map(|row| format!("R{row},{},u16,x+1\n", 2 * row))
        .collect();
    let spec = imported(
        format!("Name,Address,Type,Formula\nA,0,u16,\n{rows}"),
        PLAIN,
    );
    assert!(spec.account.lines().count() < 10, "{}", spec.account);
    spec.assert_tells("left out: 297 more like these, on lines 6-302");
    spec.assert_tells("hint: 300 of 301 rows fail for one cause (a spec cannot hold the formula `x+1`); see `--column formula=none`");
}

#[test]
fn a_point_and_a_zero_after_an_address_is_no_bit() {
    let table = "Name,Address,Type,Bit\nA,7.0,u16,\nB,8.0,bool,\nC,9.0,u16,0-3\n";
    assert_rows(
        table,
        "",
        &[
            "a 7 u16 ReadOnly",
            "b 8 bool ReadOnly",
            "c 9 [c@0+4] ReadOnly",
        ],
    );
    let table = "Name,Address,Type\nA,7.0,u16\nB,8.0,bool\nC,8.1,bool\n";
    assert_rows(
        table,
        "",
        &["a 7 u16 ReadOnly", "b_and_c 8 [b@0+1 c@1+1] ReadOnly"],
    );
}

#[test]
fn a_row_that_scales_another_is_its_exponent() {
    let exponents = |spec: &crate::Imported| {
        let rows = spec.device.registers.iter();
        Vec::from_iter(rows.map(|row| Some(row.encoding.exponent?.row)))
    };
    let table = "Name,Address,Type,Unit\nFlow,0,u16,l\nFlow A,1,u16,l\nFlow_SF,2,i16,\nHeat,3,u16,W\nHeat multiplier,4,u16,\nPower factor,5,i16,\n";
    let spec = imported(table, PLAIN);
    assert_eq!(exponents(&spec), [Some(2), None, None, None, None, None]);
    assert_eq!(spec.unsure(), ["flow_a", "heat"]);

    let table = "Name,Address,Type,Scale\nA,0,u16,V_SF\nV_SF,1,sunssf,\nB,2,u16,Ratio\nRatio,3,u16,\nC,4,u16,Lost_SF\n";
    let spec = imported(table, PLAIN);
    assert_eq!(exponents(&spec), [Some(1), None, None, None]);
    assert_eq!(spec.unsure(), ["b"]);
    spec.assert_tells("C: the factor `Lost_SF` is neither a number nor an imported row");
}

#[test]
fn a_read_map_and_a_write_map_may_overlap() {
    let table = "Name,Address,Type,Access\nHours,66,u32,R\nLimit,66,u16,W\n";
    let spec = imported(table, &format!("{PLAIN}; access W=w"));
    let rows = spec.device.registers.iter();
    let rows = rows.map(|row| (row.about.name.as_str(), row.span.unwrap().first));
    assert_eq!(Vec::from_iter(rows), [("hours", 66), ("limit", 66)]);
}
