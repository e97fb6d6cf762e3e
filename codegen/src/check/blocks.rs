//! Some link can read each block.

use crate::model::Register;
use crate::read::{Column, Draft};
use crate::report::{Fault, Report};

/// Only warns, since a spec with such a block has always opened and its other rows work.
pub(super) fn check(draft: &Draft<'_>, report: &Report) {
    let device = &draft.device;
    for (block, row) in device.blocks.iter().zip(&draft.origins.blocks) {
        let first = |is_wanted: fn(&Register) -> bool| {
            let mut rows = block
                .fields
                .iter()
                .map(|&(_, index)| &device.registers[index]);
            rows.find(|row| is_wanted(row)).map(|row| &row.about.name)
        };
        let modbus_only = first(|row| row.span.is_some() && row.cip.is_none());
        let cip_only = first(|row| row.span.is_none() && row.cip.is_some());
        if let Some((modbus_only, cip_only)) = modbus_only.zip(cip_only) {
            let message = format!(
                "no link can read the block `{}`: `{modbus_only}` has no `cip` path, and `{cip_only}` has no `address`",
                block.about.name
            );
            let hint = "split it into a block for each protocol";
            report.warning(row.place(Column::Name), Fault::new(message, hint));
        }
    }
}
