//! A class 1 originator's serial number, and the simulator that goes by it.

use regbus::enip::ScanSettings;
use regbus::sim::Adapter;

const _: ScanSettings =
    ScanSettings::new(std::time::Duration::ZERO).with_originator_serial(u32::MAX);
const _: fn(Adapter) -> Adapter = Adapter::with_ownership_held;
