//! Prose that contradicts a row's cells makes the row `unsure`, and other prose does not.

use crate::{PLAIN, imported};

/// Imports a row for each note. `cells` are its type, access, unit, minimum and maximum.
#[track_caller]
fn assert_notes(cells: &str, doubted: &[&str], harmless: &[&str]) -> crate::Imported {
    let notes = doubted.iter().chain(harmless);
    let lines =
        (notes.clone().enumerate()).map(|(at, note)| format!("Row {at},{at},{cells},\"{note}\"\n"));
    let table = format!(
        "Name,Address,Type,Access,Unit,Min,Max,Notes\n{}",
        String::from_iter(lines)
    );
    let spec = imported(table, &format!("{PLAIN}; limits scaled"));
    assert_eq!(spec.device.registers.len(), notes.clone().count());
    let unsure = spec.unsure();
    let rows = spec.device.registers.iter().zip(notes);
    let found = rows.filter(|(row, _)| unsure.contains(&row.about.name.as_str()));
    assert_eq!(Vec::from_iter(found.map(|(_, note)| *note)), doubted);
    spec
}

#[test]
fn limits() {
    let limits = [
        "min 9 max 15",
        "max. 15 V",
        "<=48",
        "≥ 9",
        "between 9 and 15",
        "must not exceed 60",
        "up to 48",
        "at least 9",
        "15 V maximum",
        "Maximum value: 15",
        "no more than 15",
        "12 or 24",
        "12, 24, 48",
        "Safe as far as 15V",
    ];
    let harmless = [
        "Battery 2",
        "Voltage limit 1",
        "see section 4.2",
        "default 12 V",
        "since V2.10",
        "Checked every 5 min",
    ];
    assert_notes("u16,RW,V,,", &limits, &harmless);
    assert_notes("u16,R,V,,", &[], &limits);
    assert_notes("u16,RW,V,0,", &["up to 48", "0-48"], &["min 0"]);
    assert_notes(
        "u16,RW,V,9,30",
        &["max 15 on the small model"],
        &["max 30", "Use 12 V for lead"],
    );
}

#[test]
fn codes_for_no_value() {
    let codes = [
        "32767 = no sensor",
        "-32768 if not available",
        "0x8000: invalid",
        "7FFFh means sensor fault",
        "N/A: 9999",
        "-1 when not connected",
    ];
    let harmless = [
        "Sensor 2",
        "Invalid during the first 10 s",
        "Measured on 230 V models",
    ];
    assert_notes("i16,R,°C,,", &codes, &harmless);
}

#[test]
fn scales_and_offsets() {
    let doubted = [
        "in tenths",
        "hundredths of a degree",
        "235 = 23.5 °C",
        "23.5°C = 235",
        "e.g. 235 means 23.5",
        "scaled by register 2",
        "divide by 10",
        "value * 2",
        "value / 16",
        "one decimal place",
        "0.5 °C per bit",
        "gain: 8",
        "see Temp_SF",
        "LSB = 0.25 °C",
        "0..4095 for 0..100 °C",
        "30000 is zero",
        "n·96.667·2^-15",
        "Temperature + 50",
        "offset 1000",
        "Offset: -40",
        "value - 40",
        "subtract 40",
    ];
    let harmless = [
        "Sensor offset 1",
        "20 = 20 °C",
        "Circuit 1/2",
        "2 x 16 sensors",
        "Unit 12",
        "Terminal X35",
        "0-100 = 0-100 °C",
        "Power factor 0.9",
        "0 = off",
    ];
    let spec = assert_notes("u16,R,°C,,", &doubted, &harmless);
    assert_eq!(spec.rows()[0], "row_0 Holding 0 u16 ReadOnly");
    spec.assert_tells("`offset 1000` in its text may be an offset");
    assert_notes("u16,R,V,,", &["in mV", "millivolts"], &["in V"]);
}

#[test]
fn a_scale_in_prose_is_compared_with_the_row_s_own() {
    assert_notes(
        "i16,R,0.1°C,,",
        &[
            "in hundredths",
            "2350 = 23.5 °C",
            "divide by 100",
            "offset 1000",
        ],
        &[
            "in tenths",
            "235 = 23.5 °C",
            "divide by 10",
            "scaled value",
            "for more than +-32 °C",
        ],
    );
}

#[test]
fn signs() {
    let signed = [
        "signed",
        "negative = export",
        "Negative when charging",
        "-40..80",
        "bit 15 is the sign bit",
    ];
    assert_notes(
        "u16,R,W,,",
        &signed,
        &[
            "unsigned",
            "Assigned load",
            "Negative sequence",
            "Phase L-1",
            "0 -100",
        ],
    );
    assert_notes("i16,R,W,,", &["unsigned"], &signed);
}

#[test]
fn widths_and_access() {
    assert_notes(
        "u16,R,kWh,,",
        &["high word", "32-bit counter"],
        &["16 bit", "read only"],
    );
    assert_notes("u16,R,,,", &[], &["high word"]);
    assert_notes(
        "u16,RW,,,",
        &["read only while running"],
        &["read at start"],
    );
}

#[test]
fn a_number_in_a_name_tells_rows_apart() {
    let table = "Name,Address,Type,Access,Unit\nOffset 12,0,i16,RW,K\nSpeed max 2,1,u16,RW,Hz\nSpeed (max 60),2,u16,RW,Hz\n";
    assert_eq!(imported(table, PLAIN).unsure(), ["speed_max_60"]);
}
