//! A format 1 spec keeps its own types and remarks, though later releases gave their names a meaning.

use regbus::map::DeviceDescriptor;
use regbus_codegen::Spec;

#[test]
fn the_names_of_later_types_and_columns_mean_what_they_meant() {
    let spec = Spec::read(concat!(env!("CARGO_MANIFEST_DIR"), "/own-types")).unwrap();
    let device = DeviceDescriptor::from(spec.descriptors()[0]);
    let raws: [&[u8]; 5] = [
        &[1, 0],
        &[1, 0],
        &[1, 0, 2, 0],
        &[1, 0, 2, 0],
        &[0xFF, 0xFF],
    ];
    let rows = device.registers.iter().zip(raws);
    let values = Vec::from_iter(rows.map(|(row, raw)| row.encoding.decode(raw).to_string()));
    assert_eq!(
        values,
        ["fast", "{sign: positive}", "1.2.0", "[wide, 2]", "no value"]
    );
}
