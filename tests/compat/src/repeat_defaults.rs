//! Defaults that differ between the repeats of a row. The values are the Tera manual's.

use regbus::devices::tesys_tera::CLIENT_IP_ADDRESS;

#[test]
fn each_repeat_has_its_own_default() {
    let last = CLIENT_IP_ADDRESS.at::<3>();
    assert_eq!(last.default_value(), Some(100));
    let row = last.descriptor();
    assert_eq!((row.default, row.repeat_defaults.len()), (None, 4));
    assert_eq!(row.default_at(0), Some(&[192, 0][..]));
}
