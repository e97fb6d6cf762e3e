//! The limits that `docs/spec-format.md` states.

use crate::{assert_refused, device, read};

fn rows(count: usize, row: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| row(index) + "\n").collect()
}

#[test]
fn rows_of_a_spec() {
    assert_refused(
        read(&format!("name,address,type\n{}", "a\n".repeat(200_001))),
        "more than 200000 rows",
    );
}

#[test]
fn rows_count_once_for_each_model() {
    let models = rows(32, |index| format!("m{index}")).replace('\n', " ");
    let text = format!(
        "name,address,type\n{}== device\nsetting,value\nmodels,{models}",
        "a\n".repeat(6250)
    );
    assert_refused(read(&text), "more than 200000 rows");
}

#[test]
fn repeats_of_a_row() {
    assert_eq!(
        device("name,address,type,count\na,0,u16,10000").readable[0].last,
        9999
    );
    assert_refused(
        read("name,address,type,count\na,0,u16,10001"),
        "out of range",
    );
}

#[test]
fn repeats_in_all() {
    let repeated = rows(51, |index| format!("a{index},u16,{index:X}:1:1,10000,1:0"));
    assert_refused(
        read(&format!("name,type,cip,count,cip_step\n{repeated}")),
        "more than 500000 values",
    );
}

#[test]
fn codes_of_an_enum() {
    let codes = rows(4097, |index| format!("e,{index},x{index}"));
    assert_refused(
        read(&format!(
            "name,address,type\na,0,e\n== enums\nenum,value,name\n{codes}"
        )),
        "more than 4096 rows",
    );
}

#[test]
fn bytes_of_a_cell() {
    assert_refused(
        read(&format!(
            "name,address,type,note\na,0,u16,{}",
            "x".repeat(4097)
        )),
        "longer than 4096 bytes",
    );
}

#[test]
fn errors_in_a_report() {
    let report = read(&format!(
        "name,address,type\n{}",
        rows(60, |index| format!("a{index},{index},u17"))
    ))
    .unwrap_err()
    .to_string();
    assert_eq!(report.matches("unknown type").count(), 50);
    assert!(report.ends_with("found 60 errors, of which 10 are not shown"));
}

#[test]
fn a_long_chain_of_aliases_needs_no_deep_stack() {
    let chain = rows(20_000, |index| {
        format!("a{index},{index},u16,a{}", index + 1)
    });
    assert_eq!(
        device(&format!(
            "name,address,type,same_as\n{chain}a20000,20000,u16,"
        ))
        .registers
        .len(),
        20_001
    );
}

#[test]
fn a_delay_is_whole_milliseconds_up_to_a_minute() {
    let spec = |row| {
        crate::read(&format!(
            "name,address,type,access\na,0,u16,r\n== device\nsetting,value\n{row}"
        ))
    };
    assert!(spec("pause,60000").is_ok());
    for row in [
        "pause,60001",
        "connect_delay,1s",
        "busy_pause,-1",
        "pause,0.5",
    ] {
        let report = spec(row).unwrap_err().to_string();
        assert!(report.contains("whole milliseconds"), "{report}");
    }
    assert!(spec("data_bits,9").is_err());
}
