//! What `retry` = `only` refuses and documents. `tests/compat` pins what it means.

use crate::{assert_refused, device, read};

fn spec(row: &str) -> String {
    format!(
        "name,address,type,access,retry,scale,unit,max,missing,payload\na,0,{row}
== enums
enum,value,name\nrun,0,stop\nrun,1,start
== bits
bitfield,bits,name\ncontrol,0,start\ncontrol,1,stop\ncontrol,2,3"
    )
}

#[test]
fn what_cannot_work_is_refused() {
    for (row, expected) in [
        ("ascii[2],rw,only ab", "does not apply to the type"),
        ("u16[2],rw,only 0", "does not apply to the type"),
        ("command,w,only 1,,,,,1", "does not apply to the type"),
        ("u16,r,only 0", "read-only"),
        ("u16,rw,only", "names no value"),
        ("u16,rw,sometimes", "unknown answer"),
        ("u16,rw,\"only 0,1\",0.1", "ambiguous"),
        ("u16,rw,only -1", "does not fit"),
        ("u16,rw,only 51,,,50", "above `max`"),
        ("u16,rw,only 0.05,0.1", "not a whole number of counts"),
        ("u16,rw,only 65535,,,,0xFFFF", "no value"),
        ("bool,rw,only 2", "unknown answer"),
        ("run,rw,only stpo", "not a value of `run`"),
        ("run,rw,only 2", "not a value of `run`"),
        ("control,rw,only stpo", "not a field of `control`"),
        ("control,rw,only 0x10000", "out of range"),
        ("control,rw,only 3", "ambiguous"),
    ] {
        assert_refused(read(&spec(row)), expected);
    }
}

#[test]
fn the_constant_documents_its_values() {
    for (row, expected) in [
        ("run,rw,only 0", "stop"),
        ("u16,rw,only 0 2.5,0.1,Hz", "0 Hz or 2.5 Hz"),
        ("control,w,only stop", "a word with nothing active but stop"),
    ] {
        let code = read(&spec(row)).unwrap().generate();
        let line = format!("a write is retried only if it is {expected}\n");
        assert!(code.contains(&line), "{code}");
    }
}

#[test]
fn a_write_that_acts_is_not_retried_under_another_name() {
    let device = device(
        "name,table,address,type,access,retry,same_as
word,holding,0,control,rw,,
mirror,holding,1,u16,rw,,word
start,coil,0,bool,rw,no,word.start
stop,coil,1,bool,rw,yes,word.stop
speed,holding,2,u16,rw,,
speed_mirror,holding,3,u16,rw,,speed
== bits
bitfield,bits,name\ncontrol,0,start\ncontrol,1,stop",
    );
    let retried = device.registers.iter().filter(|row| row.retry);
    let names = Vec::from_iter(retried.map(|row| row.about.name.as_str()));
    assert_eq!(names, ["stop", "speed", "speed_mirror"]);
}
