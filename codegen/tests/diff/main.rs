//! `diff`: each kind of change, and whether it breaks callers.

use regbus_codegen::Spec;
use regbus_codegen::diff::diff;

/// In `text`, a line `== enums` starts `enums.csv`. What comes first is `registers.csv`.
fn spec(text: &str) -> Spec {
    let text = format!("registers\n{text}");
    let tables = text.split("\n== ").filter_map(|part| part.split_once('\n'));
    let files: Vec<_> = tables
        .map(|(stem, rows)| (format!("{stem}.csv"), rows))
        .collect();
    let files: Vec<_> = files
        .iter()
        .map(|(name, rows)| (name.as_str(), rows.as_bytes()))
        .collect();
    Spec::from_memory("pump", &files).unwrap()
}

/// The changes, each breaking one after a `!`.
fn changes(old: &str, new: &str) -> Vec<String> {
    let changes = diff(&spec(old), &spec(new)).into_iter();
    let mark = |is_breaking| if is_breaking { "!" } else { "" };
    changes
        .map(|change| {
            format!(
                "{}{}: {}",
                mark(change.is_breaking),
                change.subject,
                change.what
            )
        })
        .collect()
}

const OLD: &str = "\
name,code,address,type,access,scale,unit,min,max,step,default,order,cip,retry,confidence,note,former_names,block,count
speed,F1,1,u16,rw,0.1,Hz,0,50,,10,,70:01:01,,,,,,
total,,2,u32,r,,kWh,,900,,,ABCD,,,,,,meter,
mode,,4,mode,rw,,,,,,,,,no,,,way,,
flags,,5,flags,r,,,,,,,,,,,,,meter,
slot,,10,u16,rw,,,0,10,2,,,,,,,,,4
out,,,u16,rw,,,,,,,,04:64:03,,,,,,
in,,,u16,r,,,,,,,,04:65:03,,,,,,
== enums
enum,value,name,former_names
mode,0,off,
mode,1,auto,
== bits
bitfield,bits,name,active
flags,0,ready,high
== blocks
name
meter
== connections
name,output,output_size,input,input_size
basic,out,2,in,2
== exceptions
code,name
33,locked
== device
setting,value
name,pump
max_read,8
functions,3 6 16";

/// Each case replaces one piece of `OLD`.
#[track_caller]
fn assert_changes(cases: &[(&str, &str, &[&str])]) {
    for (from, to, expected) in cases {
        assert_eq!(OLD.matches(from).count(), 1, "{from}");
        assert_eq!(
            changes(OLD, &OLD.replace(from, to)),
            *expected,
            "{from} -> {to}"
        );
    }
}

#[test]
fn spelling_and_order_are_no_change() {
    let old = "name,address,type,scale\na,16,u16,0.1\nb,2,i16,";
    let new = "Type;Name;Address;Scale\nINT16;B;2;1\nword;a;0x10;0,10";
    assert_eq!(changes(old, new), [""; 0]);
    assert_eq!(changes(OLD, OLD), [""; 0]);
}

#[test]
fn added_removed_and_renamed() {
    let slot = "slot,,10,u16,rw,,,0,10,2,,,,,,,,,4\n";
    assert_changes(&[
        (slot, "", &["!register slot: removed"]),
        ("\nout,", "\nnew,,20,u16\nout,", &["register new: added"]),
        ("slot,,10", "bay,,10", &["!register bay: renamed from slot"]),
        (
            "speed,F1,1,",
            "pace,F1,0,",
            &[
                "!register pace: renamed from speed",
                "!register pace: moved: holding 1 (0x0001) -> holding 0 (0x0000)",
            ],
        ),
        (
            slot,
            "bay,,10,u16,rw,,,0,10,2,,,,,,,slot,,4\n",
            &["register bay: renamed from slot, which stays as an alias"],
        ),
        (",way,", ",,", &["!register mode: former name way removed"]),
        (
            "slot,,10",
            "bay,,20",
            &["!register slot: removed", "register bay: added"],
        ),
    ]);
}

#[test]
fn what_a_value_means() {
    assert_changes(&[
        (
            "0.1,Hz",
            "0.01,Hz",
            &["!register speed: rescaled: 0.1 -> 0.01"],
        ),
        (
            "0.1,Hz",
            "0.1,rpm",
            &["!register speed: unit changed: Hz -> rpm"],
        ),
        (
            "2,u32",
            "2,i32",
            &["!register total: type changed: u32 -> i32"],
        ),
        (
            "ABCD",
            "CDAB",
            &["!register total: order changed: ABCD -> CDAB"],
        ),
        (
            "70:01:01",
            "70:01:02",
            &["!register speed: CIP path changed: 70:01:01 -> 70:01:02"],
        ),
        (
            "ABCD,",
            "ABCD,70:01:09",
            &["register total: CIP path changed: none -> 70:01:09"],
        ),
        (
            "50,,10",
            "50,,20",
            &["register speed: default changed: 10 -> 20"],
        ),
        (",,4\n", ",,3\n", &["!register slot: count changed: 4 -> 3"]),
        (",,4\n", ",,5\n", &["register slot: count changed: 4 -> 5"]),
    ]);
}

#[test]
fn a_range_breaks_when_it_refuses_a_former_write() {
    assert_changes(&[
        (
            "0,50,",
            "0,40,",
            &["!register speed: range changed: 0 to 50 -> 0 to 40"],
        ),
        (
            "0,50,",
            "0,60,",
            &["register speed: range changed: 0 to 50 -> 0 to 60"],
        ),
        (
            "0,50,",
            ",50,",
            &["register speed: range changed: 0 to 50 -> at most 50"],
        ),
        (
            "0,50,",
            "0,50,5",
            &["!register speed: range changed: 0 to 50 -> 0 to 50 in steps of 5"],
        ),
        (
            "0,10,2",
            "0,10,",
            &["register slot: range changed: 0 to 10 in steps of 2 -> 0 to 10"],
        ),
        (
            "0,10,2",
            "0,10,5",
            &["!register slot: range changed: 0 to 10 in steps of 2 -> 0 to 10 in steps of 5"],
        ),
        (
            ",900,",
            ",800,",
            &["register total: range changed: at most 900 -> at most 800"],
        ),
    ]);
}

#[test]
fn what_callers_may_do() {
    assert_changes(&[
        (
            "1,u16,rw",
            "1,u16,r",
            &["!register speed: access changed: rw -> r"],
        ),
        (
            "u32,r,",
            "u32,rw,",
            &["register total: access changed: r -> rw"],
        ),
        (
            ",no,",
            ",yes,",
            &["!register mode: retry changed: no -> yes"],
        ),
        (
            "70:01:01,",
            "70:01:01,no",
            &["register speed: retry changed: yes -> no"],
        ),
        (
            ",no,,,",
            ",no,unsure,Why,",
            &[
                "register mode: documentation changed",
                "!register mode: confidence changed: printed -> unsure",
            ],
        ),
        (
            "ABCD,,,,,",
            "ABCD,,,unsure,Why,",
            &[
                "register total: documentation changed",
                "register total: confidence changed: printed -> unsure",
            ],
        ),
    ]);
}

#[test]
fn types_blocks_and_connections() {
    assert_changes(&[
        (
            "mode,1,auto,",
            "mode,2,auto,",
            &["!enum mode, code auto: value changed: 1 -> 2"],
        ),
        (
            "mode,1,auto,",
            "mode,1,on,",
            &["!enum mode, code on: renamed from auto"],
        ),
        (
            "mode,1,auto,",
            "mode,1,on,auto",
            &["enum mode, code on: renamed from auto, which stays as an alias"],
        ),
        (
            "mode,0,off,",
            "mode,0,off,\nmode,5,eco,",
            &["enum mode, code eco: added"],
        ),
        (
            "0,ready",
            "3,ready",
            &["!bit field flags, field ready: moved: bit 0 -> bit 3"],
        ),
        (
            ",high",
            ",low",
            &["!bit field flags, field ready: active level changed: high -> low"],
        ),
        (
            ",meter,\nslot",
            ",,\nslot",
            &["!block meter, field flags: removed"],
        ),
        (
            "basic,",
            "plain,",
            &["!connection plain: renamed from basic"],
        ),
        (
            "04:65:03",
            "04:66:03",
            &[
                "!register in: CIP path changed: 04:65:03 -> 04:66:03",
                "!connection basic: input changed: 04:65:03 -> 04:66:03",
            ],
        ),
        ("33,", "34,", &["!exception locked: code changed: 33 -> 34"]),
    ]);
}

#[test]
fn dialect_and_models() {
    assert_changes(&[
        (
            "max_read,8",
            "max_read,4",
            &["!device settings: max_read changed: 8 -> 4"],
        ),
        (
            "max_read,8",
            "max_read,9",
            &["device settings: max_read changed: 8 -> 9"],
        ),
        (
            "3 6 16",
            "3 16",
            &["!device settings: functions changed: 3 6 16 -> 3 16"],
        ),
        (
            "3 6 16",
            "16 3 4 6",
            &["device settings: functions changed: 3 6 16 -> 3 4 6 16"],
        ),
        (
            "\nout,",
            "\n,,6,reserved\nout,",
            &["device settings: reserved addresses changed"],
        ),
        ("name,pump", "name,fan", &["!model fan: renamed from pump"]),
        ("name,pump", "models,pump fan", &["model fan: added"]),
    ]);
    let two =
        "name,address,type,models\na,1,u16,\nb,2,u16,x y\n== device\nsetting,value\nmodels,x y";
    assert_eq!(
        changes(two, &two.replacen("x y", "x", 1)),
        ["!model y, register b: removed"]
    );
}

#[test]
fn retrying_more_values_breaks() {
    let with = |retry: &str| OLD.replace(",no,", &format!(",{retry},"));
    for (old, new, expected) in [
        (
            "no",
            "only off",
            "!register mode: retry changed: no -> only off",
        ),
        (
            "yes",
            "only 0",
            "register mode: retry changed: yes -> only off",
        ),
        (
            "only off auto",
            "only off",
            "register mode: retry changed: only off or auto -> only off",
        ),
        (
            "only off",
            "only auto",
            "!register mode: retry changed: only off -> only auto",
        ),
    ] {
        assert_eq!(changes(&with(old), &with(new)), [expected]);
    }
}

#[test]
fn renaming_a_field_of_a_struct_breaks_even_with_a_former_name() {
    let with = |field: &str| {
        format!(
            "name,cip,type\nout,04:64:03,out\n== structs\nstruct,byte,type,name,former_names\nout,0,u8,{field}"
        )
    };
    assert_eq!(
        changes(&with("rate,"), &with("flow,rate")),
        ["!struct out, field flow: renamed from rate"]
    );
}

#[test]
fn how_a_row_is_requested() {
    let spec = |cells: &str| {
        format!(
            "name,address,type,access,alone,function\na,0,u32,rw,{cells}\n== device\nsetting,value\nformat,2"
        )
    };
    for (old, new, is_breaking, what) in [
        (",", "yes,", true, "alone changed"),
        ("yes,", ",", false, "alone changed"),
        (",", ",6", true, "write function changed"),
        (",6", ",16", false, "write function changed"),
    ] {
        let [change] = &changes(&spec(old), &spec(new))[..] else {
            panic!("{old} to {new}")
        };
        assert!(change.contains(what), "{change}");
        assert_eq!(change.starts_with('!'), is_breaking, "{change}");
    }
}

#[test]
fn rows_with_no_address_of_their_own_are_told_apart() {
    let spec = |[hours, limit, reset]: [&str; 3]| {
        format!(
            "name,address,type,access,function\n{hours},1,u16,r,\n{limit},1,u16,w,\n{reset},,command,,0x42"
        )
    };
    let changes = changes(
        &spec(["hours", "limit", "reset"]),
        &spec(["hours", "cap", "clear"]),
    );
    assert_eq!(changes.len(), 2, "{changes:?}");
    assert!(
        changes.iter().all(|change| change.contains("renamed")),
        "{changes:?}"
    );
}

#[test]
fn another_expected_value_is_breaking() {
    let spec = |value| {
        format!("name,address,type,expect\nid,0,u16,{value}\n== device\nsetting,value\nformat,2")
    };
    assert_eq!(changes(&spec("16"), &spec("0x10")), [""; 0]);
    let changed = changes(&spec("16"), &spec("17"));
    assert!(
        changed.len() == 1
            && changed[0].starts_with('!')
            && changed[0].contains("expected value changed"),
        "{changed:?}"
    );
}

#[test]
fn delays_break_no_caller_but_data_bits_do() {
    let old = "name,address,type,access\nlevel,0,u16,r";
    let new = format!(
        "{old}\n== device\nsetting,value\nconnect_delay,1000\npause,50\nbusy_pause,100\ndata_bits,7"
    );
    let changes = changes(old, &new);
    for (key, breaks) in [
        ("connect_delay", false),
        (" pause", false),
        ("busy_pause", false),
        ("data_bits", true),
    ] {
        let change = changes.iter().find(|change| change.contains(key));
        assert_eq!(
            change.map(|change| change.starts_with('!')),
            Some(breaks),
            "{changes:?}"
        );
    }
}

#[test]
fn codings_exponents_and_halves_are_compared() {
    let old = "name,address,type,scale,missing\npower,0,i16,10^sf,1..3\nsf,1,i16,,\nother,2,i16,,\n\
        total,10 12,u32,,\nflags,11,flags,,\n== bits\nbitfield,bits,name,type\nflags,0-7,air,signed";
    for (from, to, expected) in [
        ("10^sf", "10^other", &["power: rescaled"][..]),
        ("10^sf", "1", &["power: rescaled"]),
        ("1..3", "1..4", &["power: missing value changed"]),
        ("1..3", "3 1 2", &[]),
        ("10 12", "20", &["total: moved"]),
        ("u32", "bcd32", &["total: type changed"]),
        ("signed", "sign_magnitude", &["air: type changed"]),
    ] {
        let changes = changes(old, &old.replace(from, to));
        assert_eq!(changes.len(), expected.len(), "{changes:?}");
        for (change, what) in changes.iter().zip(expected) {
            assert!(change.starts_with('!') && change.contains(what), "{change}");
        }
    }
}
