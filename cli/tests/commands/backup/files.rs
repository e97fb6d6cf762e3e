//! The file's format, and what becomes of it in other hands.

use regbus::sim::Fault;

use super::{Bench, PINNED, mixer};
use crate::process::assert_has;

/// What `backup-1.csv` stands for, as raw forms worked out from the spec.
const HELD: [(&str, &[u8]); 23] = [
    ("lock", &[1]),
    ("unit_id", &[7, 0]),
    ("ramp", &125_u16.to_le_bytes()),
    ("offset", &(-150_i16).to_le_bytes()),
    ("gain", &1500_u16.to_le_bytes()),
    ("total", &[0xFF; 8]),
    ("ratio", &0.1_f32.to_le_bytes()),
    ("mode[0]", &[1, 0]),
    ("mode[1]", &[2, 0]),
    ("mode[2]", &[9, 0]),
    ("options[0]", &[3, 0]),
    ("options[1]", &[1, 0x80]),
    ("options[2]", &[0, 0]),
    ("tag[0]", b"0010\0\0\0\0"),
    ("tag[1]", b"=a  \\\0\0\0"),
    ("tag[2]", &[0; 8]),
    ("since", &1_000_000_000_u32.to_le_bytes()),
    ("start", &[45, 6]),
    ("server", &[1, 2, 0, 192]),
    ("steps", &[1, 0, 20, 0, 0x2C, 1]),
    ("limit", &[25, 0]),
    ("level", &[0, 0]),
    ("trim", &[3, 0]),
];

fn pinned_mixer() -> Bench {
    let bench = mixer();
    bench.set("limit_sf", "2");
    for (name, raw) in HELD {
        bench.simulator.set_raw(name, raw).unwrap();
    }
    bench
}

#[test]
fn the_pinned_file_is_written() {
    let bench = pinned_mixer();
    bench.run("backup DEVICE LINK --out FILE", 0);
    assert_eq!(bench.file(), PINNED);
}

#[test]
fn the_pinned_file_is_restored() {
    let bench = mixer();
    bench.put(PINNED);
    bench.set("limit_sf", "1");
    bench.simulator.set_raw("level", &[0, 0]).unwrap();
    // The simulator refuses a code that its spec lacks, where a later firmware would take it.
    bench.simulator.on_request(|mixer, request| {
        let unlisted = request.pdu().filter(|pdu| *pdu == [6, 0, 16, 0, 9])?;
        mixer.set_raw("mode[2]", &[9, 0]).unwrap();
        Some(Fault::ReplaceReply(unlisted.to_vec()))
    });
    bench.restore("--link-settings --allow-unsure", 0);
    for (name, raw) in HELD {
        // The same 2500 W is another number at this device's exponent.
        let raw = if name == "limit" { &[250, 0] } else { raw };
        assert_eq!(
            bench.simulator.get_by_name(name).unwrap().raw(),
            Some(raw),
            "{name}"
        );
    }
}

#[test]
fn any_bits_come_through_the_file() {
    let bench = mixer();
    for fill in [0x00, 0x20, 0x5C, 0x7F, 0x80, 0x99, 0xFF] {
        for (name, raw) in &HELD[1..] {
            bench
                .simulator
                .set_raw(name, &vec![fill; raw.len()])
                .unwrap();
        }
        // This is the file of the round before, or none.
        bench.run("compare DEVICE FILE LINK", 1);
        bench.run("backup DEVICE LINK --out FILE", 0);
        bench.run("compare DEVICE FILE LINK", 0);
    }
    assert_has(&bench.file(), "\nratio,raw 0xFFFFFFFF,");
    assert_has(&bench.file(), "\nlimit,raw none,");
}

#[test]
fn it_is_read_as_spreadsheets_save_it() {
    let bench = pinned_mixer();
    let mut german = csv::WriterBuilder::new()
        .delimiter(b';')
        .from_writer(Vec::new());
    for record in csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(PINNED.as_bytes())
        .records()
    {
        let number = |cell: &str| {
            cell.parse::<f64>()
                .map(|number| number.to_string().replace('.', ","))
        };
        let cells = record.unwrap();
        german
            .write_record(
                cells
                    .iter()
                    .map(|cell| number(cell).unwrap_or(cell.to_owned())),
            )
            .unwrap();
    }
    let german = String::from_utf8(german.into_inner().unwrap()).unwrap();
    assert_has(&german, "\noffset;-1,5;");
    let titled = format!(
        "Line 2, left\n\n{}",
        PINNED.replace("name,value", "Name,VALUE")
    );
    for form in [
        Vec::from_iter(
            german
                .replace('\n', "\r\n")
                .chars()
                .map(|c| u8::try_from(c).unwrap()),
        ),
        Vec::from_iter(
            format!("\u{FEFF}{PINNED}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes),
        ),
        titled.into_bytes(),
        PINNED
            .replace("ramp,12.5,s", "P02,1.25E1 s,")
            .replace("lock,on", "LOCK,TRUE")
            .into_bytes(),
    ] {
        bench.put(form);
        assert_eq!(
            bench.run("compare DEVICE FILE LINK", 0).stdout,
            "no difference in 23 settings\n"
        );
    }
}

#[test]
fn a_damaged_file_writes_nothing() {
    let bench = mixer();
    for (sound, damaged, why) in [
        ("trim,3,,,\n(end),,,,\n", "trim,3", "was cut short"),
        (
            "trim,3,,,\n(end),,,,\n",
            "(end)\ntrim,3",
            "a row follows `(end)`",
        ),
        ("(format),1", "(format),2", "update regbus"),
        ("(format),1", "", "is no backup"),
        (
            "(device),mixer",
            "(device),n700",
            "a backup of `n700`, not of `mixer`",
        ),
        ("unit,code", "unit,value", "two `value` columns"),
        ("trim,3", "run,on", "`run` is not marked as a setting"),
        ("trim,3", "rmap,3", "did you mean ramp"),
        ("trim,3", "P02,3", "`ramp` is given twice"),
        ("trim,3", "trim,", "has no value"),
        ("12.5,s", "12.5,ms", "this setting is in `s`"),
        ("12.5,s", "12,5,s", "more cells than the header"),
        ("ratio,0.1", "ratio,0,1", "this setting has none"),
        ("12.5,s", "600.1,s", "outside the range"),
        ("12.5,s", "12.55,s", "between two steps"),
        ("12.5,s", "12. Mai,s", "is not a number"),
        ("12.5,s", "12/5,s", "may be a date"),
        ("12.5,s", "=2*5,s", "is not a number"),
        ("[1.500]", "1.500", "is ambiguous"),
        (
            "[18446744073709551615]",
            "1.84467E+19",
            "may have lost digits",
        ),
        ("[0010]", "10", "text in square brackets"),
        ("unlisted 9", "9", "not among those that the spec lists"),
        ("raw 0x0000", "raw 0x00", "two hex digits for each byte"),
    ] {
        assert_has(PINNED, sound);
        bench.put(PINNED.replace(sound, damaged));
        assert_has(&bench.restore("", 1).stderr, why);
    }
    bench.put("name,value,#note\n(format),1\n(device),mixer\nramp,12,5\n(end)\n");
    assert_has(&bench.restore("", 1).stderr, "with a decimal comma");
    assert_eq!(bench.writes(), "");
}
