//! Columns that only format 2 has.

use regbus_codegen::model::Backup;

use crate::{assert_refused, read};

fn spec(format: u8, register_title: &str, connection_title: &str) -> String {
    format!(
        "name,cip,type,access,{register_title}\nout,04:64:03,u16,rw,yes\nin,04:65:03,u16,r,
== connections
name,output,output_size,input,input_size,{connection_title}\nbasic,out,2,in,2,0x97
== device
setting,value\nformat,{format}"
    )
}

#[test]
fn configuration_takes_effect_in_format_2() {
    let spec = read(&spec(2, "note", "Configuration")).unwrap();
    assert_eq!(spec.devices()[0].connections[0].configuration, Some(151));
    assert!(spec.warnings().is_empty());
}

#[test]
fn configuration_is_a_remark_in_format_1() {
    let spec = read(&spec(1, "note", "configuration")).unwrap();
    assert_eq!(spec.devices()[0].connections[0].configuration, None);
    let [warning] = spec.warnings() else {
        panic!("{:?}", spec.warnings())
    };
    assert!(format!("{warning:#}").contains("it takes effect in format 2"));
}

#[test]
fn a_title_near_a_new_column_is_refused_in_format_2_alone() {
    assert!(read(&spec(1, "note", "configurations")).is_ok());
    assert_refused(read(&spec(2, "note", "configurations")), "unknown column");
}

#[test]
fn backup_takes_effect_in_format_2_and_is_a_remark_in_format_1() {
    let mark = |format| {
        let spec = read(&spec(format, "Backup", "note")).unwrap();
        (spec.devices()[0].registers[0].backup, spec.warnings().len())
    };
    assert_eq!(mark(2), (Backup::Yes, 0));
    assert_eq!(mark(1), (Backup::No, 1));
    assert_refused(read(&spec(2, "backups", "note")), "unknown column");
}

#[test]
fn backup_is_for_a_value_that_can_be_written_back() {
    let spec = |rows: &str| {
        read(&format!(
            "name,address,type,access,backup,scale,via,retry\n{rows}\n== device\nsetting,value\nformat,2"
        ))
    };
    for (rows, why) in [
        ("a,0,u16,r,yes", "not `rw`"),
        ("a,0,u16,w,link", "not `rw`"),
        ("a,0x05??,u16,rw,last", "an address with `??`"),
        ("a,0,u16,rw,yes,,b\nb,1,u16,rw,yes", "a row with `via`"),
        ("a,0,u16,rw,yes,10^b\nb,1,i16,rw,yes", "an exponent"),
        (",0,reserved,,yes", "a reserved row"),
        ("a,0,u16,rw,first", "unknown mark"),
    ] {
        assert_refused(spec(rows), why);
    }
    let acting = spec("run,0,u16,rw,yes,,,no\nunit_id,1,u16,rw,link,,,no").unwrap();
    let [warning] = acting.warnings() else {
        panic!("{:?}", acting.warnings())
    };
    assert!(format!("{warning:#}").starts_with("registers.csv:2:"));
}

#[test]
fn store_names_a_command_in_any_format() {
    let spec = |name: &str| {
        read(&format!(
            "name,address,type,payload\na,0,u16,\nsave,1,command,1\n== device\nsetting,value\nstore,{name}"
        ))
    };
    assert_eq!(spec("save").unwrap().devices()[0].settings.store, Some(1));
    assert_refused(spec("a"), "cannot store the settings");
    assert_refused(spec("safe"), "unknown row `safe`");
}

#[test]
fn alone_takes_effect_in_format_2_and_is_a_remark_in_format_1() {
    let spec = |format| {
        let rows = "name,address,type,alone\na,0,u16,\nb,1,u16,yes\nc,2,u16,no";
        read(&format!(
            "{rows}\n== device\nsetting,value\nformat,{format}"
        ))
        .unwrap()
    };
    let runs = |spec: &regbus_codegen::Spec| {
        let readable = spec.devices()[0].readable.iter();
        Vec::from_iter(readable.map(|span| (span.first, span.last)))
    };
    let (old, new) = (spec(1), spec(2));
    assert_eq!(runs(&new), [(0, 0), (2, 2)]);
    assert!(new.devices()[0].registers[1].alone && new.warnings().is_empty());
    assert_eq!(runs(&old), [(0, 2)]);
    assert!(!old.devices()[0].registers[1].alone);
    assert!(format!("{:#}", old.warnings()[0]).contains("it takes effect in format 2"));
}

#[test]
fn expect_is_for_one_small_value_that_can_be_read() {
    let spec = |format, row: &str| {
        read(&format!(
            "name,address,type,access,count,expect\n{row}\n== device\nsetting,value\nformat,{format}"
        ))
    };
    let expected = |format| {
        spec(format, "a,0,i16,r,,-2").unwrap().devices()[0].registers[0]
            .expect
            .clone()
    };
    assert_eq!(expected(2).unwrap().raw, [0xFE, 0xFF]);
    assert!(expected(1).is_none());
    for (row, why) in [
        ("a,0,u16,w,,1", "a row that cannot be read"),
        ("a,0,u16,r,2,1", "a row that repeats"),
        ("a,0,ascii[34],r,,x", "more than 32 bytes"),
        ("a,0,u16,r,,65536", "does not fit"),
        (",0,reserved,,,1", "a reserved row"),
    ] {
        assert_refused(spec(2, row), why);
    }
}
