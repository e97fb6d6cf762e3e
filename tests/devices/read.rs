use regbus::map::{Entry, Reading, Scalar};

use crate::{Bench, Device, on_modbus};

/// CIP attributes included.
pub fn defaults(device: Device) {
    let bench = Bench::new(device);
    for entry in device.entries() {
        let (row, held) = (entry.descriptor(), bench.held(entry));
        match row.default_at(entry.index().unwrap_or(0)) {
            Some(default) => assert_eq!(held, default, "{entry}"),
            None => assert_eq!(row.encoding.check(&held), Ok(()), "{entry}: {held:?}"),
        }
    }
}

/// Gives each register bytes of its own, so that a read of the wrong one shows.
pub fn patterns(device: Device) {
    let mut bench = Bench::new(device);
    let mut entries = on_modbus(device);
    entries.retain(|entry| entry.descriptor().access.is_readable());

    let mut expected = Vec::new();
    for (number, &entry) in entries.iter().enumerate() {
        let own = entry
            .descriptor()
            .alias
            .is_none()
            .then(|| pattern(entry, number));
        if let Some(raw) = &own {
            bench.simulator.set_raw(&entry.to_string(), raw).unwrap();
        }
        expected.push(own);
    }

    let mut together: Vec<_> = entries.iter().copied().map(Reading::new).collect();
    bench.client().read(together.as_mut_slice()).unwrap();
    for (planned, own) in together.iter().zip(expected) {
        let entry = planned.entry();
        let expected = own.unwrap_or_else(|| bench.held(entry));
        assert_eq!(planned.raw(), Some(&*expected), "{entry}");
        assert_eq!(bench.client().read(entry).as_ref(), Ok(planned), "{entry}");
    }
}

fn pattern(entry: Entry, number: usize) -> Vec<u8> {
    let encoding = &entry.descriptor().encoding;
    let mask = if encoding.scalar == Scalar::Bool {
        1
    } else {
        0xFF
    };
    let mixed = |byte: usize| ((number * 251 + byte + 1) as u32).wrapping_mul(0x9E37_79B9) >> 24;
    let bytes = 0..usize::from(encoding.size);
    bytes.map(|byte| mixed(byte) as u8 & mask).collect()
}
