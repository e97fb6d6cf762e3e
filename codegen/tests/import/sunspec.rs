//! SunSpec, with small models of our own and a device that is a map of registers.

use std::collections::BTreeMap;
use std::fs;

use regbus_codegen::Spec;
use regbus_codegen::import::sunspec::{self, Options, ReadError};
use regbus_codegen::model::{Device, Kind, Missing, Register};

const HEAD: &str =
    r#"{"name":"ID","type":"uint16","size":1},{"name":"L","type":"uint16","size":1}"#;

/// Each model's id, name, points after `ID` and `L`, and groups.
const MODELS: [(u16, &str, &str, &str); 4] = [
    (
        1,
        "common",
        r#"{"name":"Mn","type":"string","size":2},{"name":"Pad","type":"pad","size":1}"#,
        "",
    ),
    (
        20,
        "meter",
        r#"{"name":"W","type":"int16","size":1,"sf":"W_SF","units":"W"},
        {"name":"W_SF","type":"sunssf","size":1},
        {"name":"Wh","type":"acc32","size":2,"sf":-1,"units":"WH"},
        {"name":"St","type":"enum16","size":1,"access":"RW","symbols":[{"name":"OFF","value":1},{"name":"ON","value":2}]},
        {"name":"Evt","type":"bitfield16","size":1,"symbols":[{"name":"HOT","value":3}]},
        {"name":"Hz","type":"float32","size":2,"units":"Hz"},
        {"name":"Odd","type":"quaternion","size":1}"#,
        "",
    ),
    (
        30,
        "strings",
        r#"{"name":"A_SF","type":"sunssf","size":1}"#,
        r#"{"name":"input","count":0,"points":[{"name":"A","type":"uint16","size":1,"sf":"A_SF"},
        {"name":"St","type":"enum16","size":1,"symbols":[{"name":"OK","value":0}]}]}"#,
    ),
    (
        40,
        "curves",
        r#"{"name":"NPt","type":"uint16","size":1},{"name":"NCrv","type":"uint16","size":1},{"name":"V_SF","type":"sunssf","size":1}"#,
        r#"{"name":"Crv","count":"NCrv","points":[{"name":"V_SF","type":"sunssf","size":1}],
        "groups":[{"name":"Pt","count":"NPt","points":[{"name":"V","type":"uint16","size":1,"sf":"V_SF"}]}]}"#,
    ),
];

const COMMON: &[u16] = &[1, 3, 0x4142, 0, 0];
const METER: &[u16] = &[20, 9, 0, 0, 0, 0, 0, 0, 0, 0, 0];
const END: &[u16] = &[0xFFFF, 0];

struct Imported {
    account: String,
    device: Device,
}

fn registers(base: u16, models: &[&[u16]]) -> BTreeMap<u16, u16> {
    (base..=u16::MAX)
        .zip([&[0x5375, 0x6E53][..], &models.concat()].concat())
        .collect()
}

/// `absent` is what a read outside `registers` gives.
fn read_from(
    registers: &BTreeMap<u16, u16>,
    absent: fn(String) -> ReadError,
) -> impl FnMut(u16, &mut [u16]) -> Result<(), ReadError> {
    move |first, words| {
        for (address, word) in (first..=u16::MAX).zip(words) {
            *word = *registers
                .get(&address)
                .ok_or_else(|| absent("no".to_owned()))?;
        }
        Ok(())
    }
}

fn try_import(
    mut read: impl FnMut(u16, &mut [u16]) -> Result<(), ReadError>,
) -> Result<Imported, String> {
    let folder = tempfile::tempdir().unwrap();
    let (models, out) = (folder.path(), &folder.path().join("roof"));
    for (id, name, points, groups) in MODELS {
        let json = format!(
            r#"{{"id":{id},"group":{{"name":"{name}","points":[{HEAD},{points}],"groups":[{groups}]}}}}"#
        );
        fs::write(models.join(format!("model_{id}.json")), json).unwrap();
    }
    fs::write(models.join("model_66.json"), "{").unwrap();
    let options = Options {
        models,
        out,
        unit: Some(126),
        force: false,
    };
    let account = sunspec::import(&options, &mut read).map_err(|refusal| {
        assert!(!out.exists());
        refusal.to_string()
    })?;
    let spec = Spec::read(out).unwrap();
    assert!(spec.warnings().is_empty(), "{:?}", spec.warnings());
    Ok(Imported {
        account,
        device: spec.devices()[0].clone(),
    })
}

fn imported(models: &[&[u16]]) -> Imported {
    try_import(read_from(&registers(40_000, models), ReadError::Absent)).unwrap()
}

impl Imported {
    #[track_caller]
    fn point(&self, code: &str) -> &Register {
        let mut rows = self.device.registers.iter();
        rows.find(|row| row.code.as_deref() == Some(code))
            .unwrap_or_else(|| panic!("no {code} in\n{}", self.account))
    }

    fn address(&self, code: &str) -> u16 {
        self.point(code).span.unwrap().first
    }

    fn exponent(&self, code: &str) -> &str {
        let row = self.point(code).encoding.exponent.unwrap().row;
        self.device.registers[row].code.as_deref().unwrap()
    }

    /// Each `expect` row's address and value.
    fn expected(&self) -> Vec<(u16, &str)> {
        let rows = self.device.registers.iter();
        rows.filter_map(|row| Some((row.span?.first, &*row.expect.as_ref()?.text)))
            .collect()
    }

    #[track_caller]
    fn assert_tells(&self, part: &str) {
        assert!(
            self.account.contains(part),
            "no `{part}` in\n{}",
            self.account
        );
    }
}

#[test]
fn points_get_their_types_scales_and_markers() {
    let spec = imported(&[COMMON, METER, END]);
    let power = spec.point("20:W");
    assert_eq!(
        (&*power.about.name, spec.address("20:W")),
        ("meter_w", 40_009)
    );
    assert_eq!(spec.exponent("20:W"), "20:W_SF");
    let energy = &spec.point("20:Wh").encoding;
    assert_eq!(
        (energy.scale.to_string(), &*energy.unit),
        ("0.1".to_owned(), "Wh")
    );
    for (code, marker) in [
        ("20:W", 0x8000),
        ("20:W_SF", 0x8000),
        ("20:Wh", 0),
        ("20:St", 0xFFFF),
        ("20:Evt", 0xFFFF),
    ] {
        assert_eq!(
            spec.point(code).encoding.missing,
            Some(Missing::Pattern(marker)),
            "{code}"
        );
    }
    let not_a_number = spec.point("20:Hz").encoding.missing.unwrap();
    assert!(
        not_a_number.lists(f32::NAN.to_bits().into())
            && !not_a_number.lists(50_f32.to_bits().into())
    );
    assert!(matches!(spec.point("20:St").encoding.kind, Kind::Enum(_)));
    assert!(spec.point("20:St").access.is_writable() && !power.access.is_writable());
    assert_eq!(spec.device.bitfields[0].fields[0].shift, 3);
    assert_eq!(spec.point("1:Mn").encoding.type_name, "ascii[4]");
    spec.assert_tells("left out: 20:Odd: ");
    let blocks = Vec::from_iter(spec.device.blocks.iter().map(|block| &block.about.name));
    assert_eq!(blocks, ["common", "meter"]);
    assert_eq!(spec.device.settings.tcp_unit, 126);
}

#[test]
fn an_unknown_model_is_skipped_and_still_expected() {
    let spec = imported(&[&[64_001, 2, 7, 7], COMMON, END]);
    spec.assert_tells("skipped: model 64001 at 40002, 2 registers: it has no definition");
    let expected = [
        (40_000, "SunS"),
        (40_002, "64001"),
        (40_003, "2"),
        (40_006, "1"),
        (40_007, "3"),
        (40_011, "65535"),
    ];
    assert_eq!(spec.expected(), expected);
}

#[test]
fn groups_repeat_by_the_length_or_by_a_count() {
    let spec = imported(&[
        &[30, 7, 0, 0, 0, 0, 0, 0, 0],
        &[40, 9, 2, 2, 0, 0, 0, 0, 0, 0, 0],
        END,
    ]);
    assert_eq!(spec.address("30:input_2_A"), 40_009);
    assert_eq!(spec.exponent("30:input_2_A"), "30:A_SF");
    assert_eq!(spec.device.enums.len(), 1, "repeats share their enum");
    assert_eq!(spec.address("40:Crv_1_Pt_1_V"), 40_021);
    assert_eq!(spec.exponent("40:Crv_1_Pt_1_V"), "40:Crv_1_V_SF");
    assert!(
        spec.expected().contains(&(40_013, "2")),
        "the layout rests on the counts"
    );
}

#[test]
fn repeats_that_do_not_fit_their_model_are_not_guessed_at() {
    for model in [
        &[40, 7, 2, 2, 0, 0, 0, 0, 0][..],
        &[40, 7, 2, 1, 0, 0, 0, 0, 0],
        &[40, 3, 1, 0xFFFF, 0],
        &[30, 2, 0, 0],
    ] {
        let spec = imported(&[COMMON, model, END]);
        spec.assert_tells(&format!("skipped: model {}", model[0]));
    }
}

#[test]
fn a_model_may_be_short_long_or_there_twice() {
    let spec = imported(&[
        &[1, 2, 0, 0],
        &[20, 1, 0],
        METER,
        &[1, 5, 0, 0, 0, 0, 0],
        END,
    ]);
    assert_eq!(
        (spec.address("20:W"), spec.address("20.2:W")),
        (40_008, 40_011)
    );
    let raw = spec.point("20:W");
    assert!(raw.encoding.unit.is_empty() && raw.about.note.contains("`W_SF`"));
    spec.assert_tells("without the last 6 points");
    spec.assert_tells("lacks the last 2 registers");
}

#[test]
fn every_base_is_tried_even_after_silence() {
    for base in [0, 40_000, 50_000] {
        let spec = try_import(read_from(
            &registers(base, &[COMMON, END]),
            ReadError::Failed,
        ))
        .unwrap();
        assert_eq!(spec.address("1:Mn"), base + 4);
    }
    let refusal = try_import(read_from(&registers(7, &[COMMON]), ReadError::Absent))
        .err()
        .unwrap();
    assert!(refusal.contains("no SunSpec marker"), "{refusal}");
}

#[test]
fn the_end_marker_or_its_length_may_be_missing() {
    for absent in [ReadError::Absent, ReadError::Failed] {
        for (end, is_marked) in [
            (&[0xFFFF][..], true),
            (&[], false),
            (&[0, 0], false),
            (&[20, 60_000], false),
        ] {
            let spec = try_import(read_from(&registers(40_000, &[COMMON, end]), absent)).unwrap();
            assert_eq!(spec.expected().contains(&(40_007, "65535")), is_marked);
            assert_eq!(spec.account.contains("no end marker"), !is_marked);
        }
    }
}

#[test]
fn a_link_that_fails_never_cuts_the_map_short() {
    let registers = registers(40_000, &[COMMON, METER, END]);
    let failing = |lost: std::ops::Range<usize>| {
        let (mut read, mut count) = (read_from(&registers, ReadError::Absent), 0..);
        try_import(move |address, words| match count.next() {
            Some(request) if lost.contains(&request) => {
                Err(ReadError::Failed("timeout".to_owned()))
            }
            _ => read(address, words),
        })
    };
    failing(2..4)
        .unwrap()
        .assert_tells("imported 2 of 2 models");
    assert!(
        failing(2..99)
            .err()
            .unwrap()
            .contains("cannot read address 40007: timeout")
    );
}

#[test]
fn a_broken_definition_is_named() {
    let refusal = try_import(read_from(
        &registers(0, &[&[66, 0], END]),
        ReadError::Absent,
    ))
    .err()
    .unwrap();
    assert!(
        refusal.contains("model_66.json is no definition of model 66"),
        "{refusal}"
    );
}
