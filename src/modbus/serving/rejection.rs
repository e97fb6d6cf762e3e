//! Why a device refuses a request, and the exception code that says so.

use crate::{
    map::{Cause, Dialect},
    modbus::function::BUSY,
    value::ValueError,
};

const DEVICE_FAILURE: u8 = 0x04;

/// Why a device refuses a request. The client gets it as a Modbus exception.
///
/// A device whose spec says `exception_replies` = `no` stays silent, unless this is a
/// [`Code`](Self::Code).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejection {
    /// A fault in the request. Its code is the one that the spec's `exceptions.csv` raises for it,
    /// or else the standard's.
    Cause(Cause),
    /// The device cannot do that at the moment: exception 6.
    Busy,
    /// The device has tried, and failed: exception 4.
    Failure,
    /// The exception with this code.
    Code(u8),
}

impl From<Cause> for Rejection {
    #[inline]
    fn from(cause: Cause) -> Self {
        Self::Cause(cause)
    }
}

/// A value of the device's own that its register cannot hold is the device's failure.
impl From<ValueError> for Rejection {
    #[inline]
    fn from(_: ValueError) -> Self {
        Self::Failure
    }
}

/// A dialect's exception codes without their names, which a firmware need not link.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exceptions {
    are_sent: bool,
    /// The code of each cause, in the order of [`Cause`].
    codes: [u8; 5],
}

impl Exceptions {
    pub(crate) const fn of(dialect: &Dialect) -> Self {
        const fn code(dialect: &Dialect, cause: Cause, standard: u8) -> u8 {
            let mut exceptions = dialect.exceptions;
            while let [exception, rest @ ..] = exceptions {
                let mut causes = exception.raised_for;
                while let [listed, others @ ..] = causes {
                    if *listed as u8 == cause as u8 {
                        return exception.code;
                    }
                    causes = others;
                }
                exceptions = rest;
            }
            standard
        }

        Self {
            are_sent: dialect.exception_replies,
            codes: [
                code(dialect, Cause::Function, 1),
                code(dialect, Cause::Address, 2),
                code(dialect, Cause::ReadOnly, 2),
                code(dialect, Cause::Format, 3),
                code(dialect, Cause::Range, 3),
            ],
        }
    }

    /// Whether a write to a read-only address has another code than one to no address at all.
    pub(crate) const fn tells_read_only(&self) -> bool {
        let [_, address, read_only, ..] = self.codes;
        address != read_only
    }

    /// Returns the code that tells a client of the rejection, or `None` if the device stays silent.
    #[inline(always)]
    pub(crate) fn code(&self, rejection: Rejection) -> Option<u8> {
        match rejection {
            Rejection::Code(code) => Some(code),
            _ if !self.are_sent => None,
            Rejection::Cause(cause) => self.codes.get(cause as usize).copied(),
            Rejection::Busy => Some(BUSY),
            Rejection::Failure => Some(DEVICE_FAILURE),
        }
    }
}
