//! Function 43/14, as section 6.21 of the application protocol has it.

use regbus::devices::dv51::Dv51;
use regbus::sim::Simulator;

use crate::{answers, bus};

#[test]
fn it_gives_a_level_or_one_object() {
    let drive = Simulator::new(Dv51).with_identification([(0, "A"), (1, "B"), (2, "1"), (5, "M")]);
    answers(
        &drive,
        "2B 0E 01 00",
        "2B 0E 01 82 00 00 03  00 01 41  01 01 42  02 01 31",
    );
    answers(
        &drive,
        "2B 0E 02 02",
        "2B 0E 02 82 00 00 02  02 01 31  05 01 4D",
    );
    answers(
        &drive,
        "2B 0E 01 05",
        "2B 0E 01 82 00 00 03  00 01 41  01 01 42  02 01 31",
    );
    answers(&drive, "2B 0E 04 05", "2B 0E 04 82 00 00 01  05 01 4D");
    answers(&drive, "2B 0E 04 06", "AB 02");
    answers(&drive, "2B 0E 05 00", "AB 03");
    answers(&drive, "2B 0D 01 00", "AB 01");
    answers(&Simulator::new(Dv51), "2B 0E 01 00", "AB 01");
}

#[test]
fn what_does_not_fit_one_reply_follows() {
    let drive = Simulator::new(Dv51).with_identification([(0, [b'a'; 300]), (1, [b'b'; 300])]);
    let first = drive.answer(&[0x2B, 0x0E, 1, 0]).unwrap();
    assert_eq!(
        (first.len(), &first[4..9]),
        (253, &[0xFF, 1, 1, 0, 244][..])
    );
    let found = bus(&drive).device::<Dv51>(1).identify().unwrap();
    assert_eq!(found.object(1), Some(&[b'b'; 244][..]));
}
