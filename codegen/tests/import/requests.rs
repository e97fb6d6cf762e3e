//! What a table says of the requests for a row: its write function, and halves that lie apart.

use crate::questions::asked;
use crate::{PLAIN, imported};

#[test]
fn a_row_keeps_its_only_write_function() {
    let table = "Name,Address,Type,Function code,Access\nA,0,u16,03/06,\nB,1,u16,03/16,\nC,2,u32,03/06,\n\
        D,4,u16,03/06/16,\nE,5,u16,0x03 0x10,\nF,6,u16,03,\nG,7,u16,03/06,R\nH,0,bool,01/05,\n";
    let spec = imported(table, PLAIN);
    let functions = spec.device.registers.iter().map(|row| row.write_function);
    assert_eq!(
        Vec::from_iter(functions),
        [Some(6), Some(16), Some(6), None, Some(16), None, None, None]
    );
}

#[test]
fn functions_under_any_title_are_asked_about() {
    let table = "Name,Address,Type,Read,Write\nA,0,u16,FC3,FC6\nB,1,u16,FC3,FC16\n";
    assert_eq!(asked(table, PLAIN), ["column function"]);
    let spec = imported(table, &format!("{PLAIN}; column function=Read+Write"));
    assert_eq!(spec.device.registers[1].write_function, Some(16));
}

#[test]
fn halves_may_lie_apart() {
    for (cell, between, numbering, written) in [
        ("78,80", "79", "0", "78 80"),
        ("78+80", "79", "0", "78 80"),
        ("78 80", "79", "1", "77 79"),
        ("100,102", "101", "0", "100 102"),
        ("[0x4E, 0x50]", "0x4F", "0", "0x004E 0x0050"),
        ("40079 & 40081", "40080", "40001", "78 80"),
    ] {
        let table = format!("Name|Address|Type\nEnergy|{cell}|u32\nOther|{between}|u16\n");
        let spec = imported(
            table,
            &format!("{PLAIN}; numbering {numbering}; order CDAB"),
        );
        spec.assert_tells("imported 2 of 2 rows");
        let line = spec.registers_csv.lines().nth(1).unwrap();
        assert_eq!(line.split(',').nth(2), Some(written));
        assert_eq!(spec.device.registers[0].gap, 1);
    }
}

#[test]
fn halves_that_a_spec_would_read_as_one_number_are_written_in_hex() {
    let table = "Name|Address|Type\nEnergy|60+100|u32\nOthers|61-99|u16\n";
    let spec = imported(table, PLAIN);
    assert!(spec.registers_csv.contains("0x003C 0x0064"));
}

#[test]
fn halves_that_are_not_clear_are_left_out() {
    let table = "Name|Address|Type\nA|10,12|u32\nB|22,20|u32\nC|30,32|u16\nD|40+42|u32\nE|42|i16\nF|50/52|u32\nG|51|u16\n";
    let spec = imported(table, PLAIN);
    assert_eq!(spec.rows(), ["g Holding 51 u16 ReadOnly"]);
    spec.assert_tells("address 11, between the halves, cannot be read");
    spec.assert_tells("D: line 6 puts a different value at its address");
}
