//! The generated code and its documentation.

use regbus_codegen::Spec;

use crate::read;

#[track_caller]
fn assert_documented(description: &str, line: &str) {
    let spec = read(&format!(
        "name,address,type,description\na,0,u16,{description}"
    ));
    let code = spec.unwrap().generate();
    assert!(code.contains(&format!("/// {line}\n")), "{code}");
}

#[test]
fn a_number_alone_does_not_begin_a_list() {
    assert_documented("9600", r"9600\.");
}

#[test]
fn unprintable_characters_do_not_indent_a_doctest() {
    assert_documented(&format!("{}run()", "\u{E000}".repeat(4)), "run().");
}

#[test]
fn accents_and_vowel_signs_are_kept() {
    assert_documented("cafe\u{301} อุณหภูมิ", "cafe\u{301} อุณหภูมิ.");
}

/// Shows in a diff what a change does to the code that users read. After a change to the N700's
/// spec, `INSTA_UPDATE=always` rewrites it.
#[test]
fn n700() {
    let spec = Spec::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../specs/n700"));
    insta::assert_snapshot!(spec.unwrap().generate());
}

#[test]
fn a_device_opens_with_its_topics() {
    let spec = read(
        "name,address,type\nmode,0,u16
== registers-power-quality
name,code,address,type,description\nvolts,U1,1,u16,Mains\namps,,2,u16,",
    );
    let code = spec.unwrap().generate();
    for line in [
        "//! - [**General**](mod@topics::general): mode\n",
        "//! - [**Power quality**](mod@topics::power_quality): volts and amps\n",
        "//! - [`VOLTS`](const@super::super::VOLTS) (U1): Mains.\n",
    ] {
        assert!(code.contains(line), "no {line} in\n{code}");
    }
}

#[test]
fn a_type_says_what_it_holds() {
    let spec = read(
        "name,address,type\nalarms,0,alarm_flags
== bits
bitfield,bits,name\nalarm_flags,0,over_load\nalarm_flags,1,stall",
    );
    let code = spec.unwrap().generate();
    for line in [
        "/// Alarm flags: over load and stall.\n",
        "/// The value of [`ALARMS`](const@ALARMS).",
        "/// - Value: [`AlarmFlags`](type@AlarmFlags)\n",
    ] {
        assert!(code.contains(line), "no {line} in\n{code}");
    }
}

#[test]
fn a_block_that_no_link_can_read_gets_a_warning() {
    let warnings = |second_row: &str| {
        let text = format!(
            "name,address,cip,type,block\na,0,,u16,both\n{second_row}\n== blocks\nname\nboth"
        );
        let spec = read(&text).unwrap();
        Vec::from_iter(spec.warnings().iter().map(|warning| format!("{warning:#}")))
    };
    assert_eq!(
        warnings("b,,70:01:01,u16,both"),
        [
            "blocks.csv:2:1: no link can read the block `both`: `a` has no `cip` path, and `b` has no `address`"
        ]
    );
    assert!(warnings("b,1,70:01:01,u16,both").is_empty());
}
