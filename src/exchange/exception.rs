use core::fmt;

use crate::map::ExceptionCode;

/// A device's refusal of a Modbus or PKW request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Exception {
    code: u8,
    is_modbus: bool,
    names: &'static [ExceptionCode],
}

impl Exception {
    pub(crate) const fn modbus(code: u8, names: &'static [ExceptionCode]) -> Self {
        Self {
            code,
            is_modbus: true,
            names,
        }
    }

    pub(crate) const fn pkw(code: u8, names: &'static [ExceptionCode]) -> Self {
        Self {
            code,
            is_modbus: false,
            names,
        }
    }

    /// The code on the wire.
    pub const fn code(&self) -> u8 {
        self.code
    }

    /// Whether the request may take effect all the same: the code is Modbus's "acknowledge", or a
    /// gateway's "target device failed to respond".
    pub const fn is_undecided(&self) -> bool {
        self.is_modbus && matches!(self.code, 0x05 | 0x0B)
    }

    /// The code's name in the device's spec, or else in the Modbus standard:
    /// `illegal_data_address`.
    pub fn name(&self) -> Option<&'static str> {
        let own = self
            .names
            .iter()
            .find(|exception| exception.code == self.code);
        own.map(|exception| exception.name)
            .or(standard_name(self.code).filter(|_| self.is_modbus))
    }
}

const fn standard_name(code: u8) -> Option<&'static str> {
    Some(match code {
        0x01 => "illegal_function",
        0x02 => "illegal_data_address",
        0x03 => "illegal_data_value",
        0x04 => "server_device_failure",
        0x05 => "acknowledge",
        0x06 => "server_device_busy",
        0x08 => "memory_parity_error",
        0x0A => "gateway_path_unavailable",
        0x0B => "gateway_target_device_failed_to_respond",
        _ => return None,
    })
}

impl fmt::Display for Exception {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "exception 0x{:02X}", self.code)?;
        self.name().map_or(Ok(()), |name| write!(f, " ({name})"))
    }
}

impl fmt::Debug for Exception {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Exception")
            .field("code", &self.code)
            .field("name", &self.name())
            .finish()
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Exception {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(
            f,
            "{=u8:#04X} ({=str})",
            self.code,
            self.name().unwrap_or("unnamed")
        );
    }
}
