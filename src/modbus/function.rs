//! The standard function codes.

use crate::map::Table;

pub(crate) const READ_COILS: u8 = 0x01;
pub(crate) const READ_DISCRETE_INPUTS: u8 = 0x02;
pub(crate) const READ_HOLDING_REGISTERS: u8 = 0x03;
pub(crate) const READ_INPUT_REGISTERS: u8 = 0x04;
pub(crate) const WRITE_COIL: u8 = 0x05;
pub(crate) const WRITE_REGISTER: u8 = 0x06;
pub(crate) const DIAGNOSTICS: u8 = 0x08;
pub(crate) const WRITE_COILS: u8 = 0x0F;
pub(crate) const WRITE_REGISTERS: u8 = 0x10;
pub(crate) const WRITE_READ_REGISTERS: u8 = 0x17;
/// The function that carries several interfaces, each named by the byte that follows it.
pub(crate) const ENCAPSULATED: u8 = 0x2B;
/// The interface of [`ENCAPSULATED`] that reads a device's identification.
pub(crate) const READ_IDENTIFICATION: u8 = 0x0E;

/// Set in the function code of an exception reply.
pub(crate) const EXCEPTION: u8 = 0x80;
/// The exception by which a device says that it is busy, and has not carried the request out.
pub(crate) const BUSY: u8 = 0x06;

#[inline(always)]
pub(crate) const fn to_read(table: Table) -> u8 {
    match table {
        Table::Coil => READ_COILS,
        Table::Discrete => READ_DISCRETE_INPUTS,
        Table::Holding => READ_HOLDING_REGISTERS,
        Table::Input => READ_INPUT_REGISTERS,
    }
}

/// The function that writes one address, and the one that writes several.
#[inline(always)]
pub(crate) const fn to_write(holds_bits: bool) -> (u8, u8) {
    if holds_bits {
        (WRITE_COIL, WRITE_COILS)
    } else {
        (WRITE_REGISTER, WRITE_REGISTERS)
    }
}
