use super::{Descriptor, Mapping};

/// Which kinds of row a device's spec has on Modbus.
///
/// For a generated device this is a constant, so a firmware links no code for the other kinds.
#[derive(Clone, Copy, Debug)]
pub struct Uses {
    pub(crate) vendor_functions: bool,
    /// Vendor's commands that have no address.
    pub(crate) bare_commands: bool,
    /// Rows that only function 6, or only function 16, writes, and rows that take several writes.
    pub(crate) write_functions: bool,
    /// Rows that share no request, or no write.
    pub(crate) alone: bool,
    /// Rows that are scaled by an exponent in another, on either protocol.
    pub(crate) exponents: bool,
    /// Rows whose halves lie apart.
    pub(crate) gaps: bool,
    pub(crate) commands: bool,
    /// Coils or discrete inputs.
    pub(crate) bits: bool,
    /// Values in registers other than one plain 16-bit number: wider or narrower ones, and text.
    pub(crate) other_sizes: bool,
}

impl Uses {
    /// What a device may use that is known only at run time.
    pub const ALL: Self = Self::every(true);

    /// Looks through a device's rows.
    pub const fn of(mut rows: &[Descriptor]) -> Self {
        let mut uses = Self::every(false);
        while let [row, rest @ ..] = rows {
            let mapping = Mapping::of(row);
            uses.exponents |= mapping.exponent.is_some();
            if let Some(table) = mapping.table {
                let is_word = mapping.packing.is_word() && mapping.size == 2;
                uses.vendor_functions |= row.function.is_some();
                uses.bare_commands |= row.span.is_none();
                uses.write_functions |= row.write_function.is_some() || row.gap > 0;
                uses.alone |= row.alone || mapping.exponent.is_some();
                uses.gaps |= row.gap > 0;
                uses.commands |= mapping.is_command();
                uses.bits |= table.holds_bits();
                uses.other_sizes |= !is_word && !table.holds_bits();
            }
            rows = rest;
        }
        uses
    }

    const fn every(is_used: bool) -> Self {
        Self {
            vendor_functions: is_used,
            bare_commands: is_used,
            write_functions: is_used,
            alone: is_used,
            exponents: is_used,
            gaps: is_used,
            commands: is_used,
            bits: is_used,
            other_sizes: is_used,
        }
    }
}
