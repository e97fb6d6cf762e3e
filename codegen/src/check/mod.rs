//! The checks between rows, one pass to a file.

mod access;
mod addresses;
mod backup;
mod bit_overlap;
mod blocks;
mod cip_paths;
mod codes;
mod cycles;
mod identifiers;
mod joint_reads;
mod numbering;
mod size;

use crate::model::Device;
use crate::read::Draft;
use crate::report::Report;

/// Runs every pass. The device is sound only if `report` stays clean.
pub(crate) fn device(mut draft: Draft<'_>, report: &Report) -> Device {
    // The other passes expand repeats, which is safe only within the limit.
    if size::check(&draft, report).is_ok() {
        identifiers::check(&draft, report);
        codes::check(&draft, report);
        access::check(&draft);
        backup::check(&draft, report);
        bit_overlap::check(&draft, report);
        blocks::check(&draft, report);
        cip_paths::check(&draft, report);
        cycles::check(&draft);
        numbering::check(&draft, report);
        draft.device.readable = addresses::check(&draft, report);
        joint_reads::check(&mut draft, report);
    }
    draft.device
}
