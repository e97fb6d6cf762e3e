//! Function 43/14, with replies that are laid out as section 6.21 of the application protocol says.

use regbus::Error;
use regbus::map::Refusal;
use regbus::modbus::{Client, IdentificationLevel, Rtu};

use crate::common::hex;
use crate::device;
use crate::rig::{CHARACTER, Rig, Wire, message, on_each_link, sealed, serial, soon};

/// "Acme" and "X1", and more follows from object 2.
const FIRST: &str = "2B 0E 01 82 FF 02 02  00 04 41636D65  01 02 5831";
/// "V2.11".
const LAST: &str = "2B 0E 01 82 00 00 01  02 05 56322E3131";

#[test]
fn it_follows_more_follows() {
    on_each_link!(|new| {
        let mut rig = new();
        let found = rig.answer(device().identify(), &[FIRST, LAST]).unwrap();
        assert_eq!(rig.link.pdus(), [hex("2B 0E 01 00"), hex("2B 0E 01 02")]);
        assert_eq!(format!("{found:?}"), r#"{0: "Acme", 1: "X1", 2: "V2.11"}"#);
        assert_eq!(found.revision().unwrap(), "V2.11");
        assert_eq!(
            (found.vendor_url(), found.level()),
            (None, IdentificationLevel::Regular)
        );
    });
}

#[test]
fn a_device_that_goes_in_a_circle_is_not_followed() {
    let mut rig = serial();
    let regular = device().identify().with_level(IdentificationLevel::Regular);
    let found = rig.answer(regular, &[FIRST; 9]).unwrap();
    assert_eq!(rig.link.pdus(), [hex("2B 0E 02 00"), hex("2B 0E 02 02")]);
    assert_eq!((found.objects().count(), found.revision()), (2, None));
}

#[test]
fn an_rtu_reply_is_framed_by_its_objects_byte_by_byte() {
    let bytes = sealed(&format!("01 {LAST}"))
        .into_iter()
        .map(|byte| soon([byte]));
    let found = serial().run(device().identify(), Vec::from_iter(bytes));
    assert_eq!(found.unwrap().object(2), Some(&b"V2.11"[..]));
}

#[test]
fn a_malformed_reply_gives_no_text() {
    on_each_link!(|new| {
        for reply in [
            "2B 0E 01 01 00 00 02  00 01 41",
            "2B 0E 01 01 00 00 01  00 09 41",
            "2B 0E 01 01 00 00 01  00 01 41 42",
            "2B 0E 01 01 00 00 FF  00 FF 41",
            "2B 0D 01 01 00 00 01  00 01 41",
            "2B 0E 01",
        ] {
            let found = new().answer(device().identify(), &[reply]);
            assert!(
                matches!(found, Err(Error::Timeout(_))),
                "{reply}: {found:?}"
            );
        }
        assert!(
            message(new().answer(device().identify(), &["AB 01"])).ends_with("(illegal_function)")
        );
    });
}

#[test]
fn small_buffers_serve_for_what_fits() {
    let client: Client<Rtu, 20> = Client::new(Rtu::new(9600));
    let mut rig = Rig::new(client, Wire::Rtu, CHARACTER);
    assert!(
        rig.answer(device().identify().with_capacity::<17>(), &[FIRST, LAST])
            .is_ok()
    );
    let found = rig.answer(device().identify().with_capacity::<16>(), &[FIRST, LAST]);
    assert_eq!(found, Err(Error::Refused(Refusal::TooLong)));
}
