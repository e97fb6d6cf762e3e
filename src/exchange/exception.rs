use core::fmt;

use crate::map::{Cause, ExceptionCode};

/// A device's refusal of a Modbus or PKW request.
#[derive(Clone, Copy, Eq)]
pub struct Exception {
    code: u8,
    /// The Modbus function that was refused, or [`PKW`].
    function: u8,
    names: &'static [ExceptionCode],
}

/// No Modbus function has this code.
const PKW: u8 = 0;

impl Exception {
    pub(crate) const fn modbus(function: u8, code: u8, names: &'static [ExceptionCode]) -> Self {
        Self {
            code,
            function,
            names,
        }
    }

    pub(crate) const fn pkw(code: u8, names: &'static [ExceptionCode]) -> Self {
        Self {
            code,
            function: PKW,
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
        self.function != PKW && matches!(self.code, 0x05 | 0x0B)
    }

    /// Whether a gateway says that it could not reach the device, by the code's standard meaning.
    pub(crate) fn is_from_gateway(&self) -> bool {
        matches!(self.code, 0x0A | 0x0B) && self.name() == standard_name(self.code)
    }

    /// Whether the device says that it does not serve such a read, so that asking again is useless.
    pub(crate) fn rules_out_read(&self) -> bool {
        let rules_out =
            |cause| matches!(cause, &Cause::Function | &Cause::Address | &Cause::Format);
        match self.names.iter().find(|own| own.code == self.code) {
            Some(own) if !own.raised_for.is_empty() => own.raised_for.iter().any(rules_out),
            // A spec that renames a standard code may have given it another meaning.
            _ => matches!(self.code, 1..=3) && self.name() == standard_name(self.code),
        }
    }

    /// The code's name in the device's spec, or else in the Modbus standard:
    /// `illegal_data_address`.
    pub fn name(&self) -> Option<&'static str> {
        self.own()
            .map(|exception| exception.name)
            .or(standard_name(self.code).filter(|_| self.function != PKW))
    }

    /// Returns which setting of the spec would keep the device from refusing, if one would.
    pub(crate) fn remedy(&self) -> Option<&'static str> {
        let means = |cause, standard| {
            let own = self.own().filter(|own| !own.raised_for.is_empty());
            own.map_or(self.code == standard, |own| own.raised_for.contains(&cause))
        };
        let (lacks_function, dislikes_form) = (means(Cause::Function, 1), means(Cause::Format, 3));
        Some(match self.function {
            5 if lacks_function => {
                "if it writes only with function 15, take 5 out of the spec's `functions`"
            }
            6 if lacks_function => {
                "if it writes only with function 16, take 6 out of the spec's `functions`"
            }
            15 if lacks_function => {
                "if it writes only with function 5, take 15 out of the spec's `functions`"
            }
            16 if lacks_function => {
                "if it writes only with function 6, take 16 out of the spec's `functions`"
            }
            1..=4 if lacks_function => {
                "it has no such table, so check the row's `table` in the spec"
            }
            1 | 2 if dislikes_form => {
                "if the read was too long for it, lower the spec's `max_read_bits`"
            }
            3 | 4 if dislikes_form => {
                "if the read was too long for it, lower the spec's `max_read`"
            }
            _ => return None,
        })
    }

    fn own(&self) -> Option<&'static ExceptionCode> {
        self.names.iter().find(|own| own.code == self.code)
    }
}

/// The same code from the same device is the same exception, whichever function drew it.
impl PartialEq for Exception {
    fn eq(&self, other: &Self) -> bool {
        let key = |it: &Self| (it.code, it.function == PKW, it.names);
        key(self) == key(other)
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
