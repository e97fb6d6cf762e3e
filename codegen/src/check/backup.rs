//! Each row with a `backup` mark holds a value that can be read, and written back later.

use std::collections::HashSet;

use crate::model::{Access, Alias, Backup};
use crate::read::{Column, Draft};
use crate::report::{Fault, Report};

pub(super) fn check(draft: &Draft<'_>, report: &Report) {
    let registers = &draft.device.registers;
    let exponents = registers.iter().filter_map(|row| row.encoding.exponent);
    let exponents: HashSet<usize> = exponents.map(|exponent| exponent.row).collect();
    for (index, (register, origin)) in registers.iter().zip(&draft.origins.registers).enumerate() {
        let refuse = |what: &str, hint: &str| {
            let message = format!("`backup` does not apply to {what}");
            origin.error(Column::Backup, message, hint);
        };
        if register.backup == Backup::No {
            continue;
        } else if register.access != Access::ReadWrite {
            refuse(
                "a row that is not `rw`",
                "a setting is read, and written back: leave the cell empty",
            );
        } else if register.needs_index {
            refuse(
                "an address with `??`",
                "give the whole address, or leave the cell empty",
            );
        } else if let Some(Alias::Via(_)) = register.alias {
            refuse(
                "a row with `via`",
                "it may show any register, a command too: mark the row that holds the address",
            );
        } else if exponents.contains(&index) {
            refuse(
                "an exponent",
                "writing it would rescale other rows: mark those, which are kept as amounts",
            );
        } else if register.backup != Backup::Link && !register.retry {
            let fault = Fault::new(
                "a restore writes this row, though `retry` says that a write to it acts",
                "a run command or a reset is no setting: leave `backup` empty",
            );
            report.warning(origin.place(Column::Backup), fault);
        }
    }
}
