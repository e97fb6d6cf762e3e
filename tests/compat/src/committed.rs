//! Code that an earlier `regbus generate` printed still compiles, and means the same.

include!("../committed.rs");

#[test]
fn committed_code_describes_the_same_device() {
    let facts = crate::format::device;
    assert_eq!(
        facts(plain::Plain::DESCRIPTOR),
        facts(crate::plain::Plain::DESCRIPTOR)
    );
}

#[test]
fn the_simulator_shows_unnamed_bits_also_for_code_without_bits_at() {
    let old = plain::Plain::DESCRIPTOR;
    let new = crate::plain::Plain::DESCRIPTOR;
    let word = new
        .registers
        .iter()
        .find(|row| row.bits_at.is_some())
        .unwrap();
    let bits = word.bits_at.unwrap();
    let function = if bits.table == regbus::map::Table::Coil {
        1
    } else {
        2
    };
    let [high, low] = bits.first.to_be_bytes();
    for device in [old, new] {
        let simulator = regbus::sim::Simulator::new(device);
        simulator.set_by_name(word.name, "0xFF00").unwrap();
        let reply = simulator.answer(&[function, high, low, 0, 16]);
        assert_eq!(reply, Some(vec![function, 2, 0x00, 0xFF]));
    }
}
