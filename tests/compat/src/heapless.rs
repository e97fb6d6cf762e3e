//! The feature `heapless`.

use heapless::{String, Vec};
use regbus::value::{Bytes, Text, ValueError};

#[test]
fn bytes_convert_both_ways() {
    let vector = Vec::<u8, 4>::from(Bytes::<4>::new(&[1, 2, 3]).unwrap());
    assert_eq!(vector, [1, 2, 3]);
    assert_eq!(Bytes::<3>::try_from(vector.clone()).unwrap(), [1, 2, 3]);
    assert_eq!(
        Bytes::<2>::try_from(vector),
        Err(ValueError::TooLong { max: 2 })
    );
}

#[test]
fn text_converts_both_ways() {
    let string = String::<4>::try_from("pump".parse::<Text<4>>().unwrap()).unwrap();
    assert_eq!(string, "pump");
    assert_eq!(Text::<9>::try_from(string.clone()).unwrap(), "pump");
    assert_eq!(
        Text::<3>::try_from(string),
        Err(ValueError::TooLong { max: 3 })
    );
}

#[test]
fn text_that_is_not_utf_8_gives_no_string() {
    let text: Text<2> = serde_json::from_str("[65, 255]").unwrap();
    assert!(String::try_from(text).is_err());
}
