//! Why an exchange failed, whatever the transport.

use std::fmt::Display;

use regbus::{Error, backup::WriteOutcome, exchange::LocatedError};

use crate::failure::Failure;

pub struct Fault {
    pub message: String,
    pub delivery: Delivery,
}

/// What became of the request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    /// The request was not sent, and never can be.
    Impossible,
    NotSent,
    Refused,
    /// The device may have acted on the request.
    Unknown,
    /// The device may hold some registers of the new value, and some of the old.
    HalfWritten,
}

impl<E: Display> From<LocatedError<E>> for Fault {
    fn from(located: LocatedError<E>) -> Self {
        Self {
            message: located.to_string(),
            ..located.error.into()
        }
    }
}

impl<E: Display> From<Error<E>> for Fault {
    fn from(error: Error<E>) -> Self {
        // A value has been checked before it comes here. If it fails now, the cause is what the device
        // holds, such as a missing exponent, and that can change.
        let delivery = match (&error, WriteOutcome::from(&error)) {
            (Error::Refused(_), _) => Delivery::Impossible,
            (Error::HalfWritten { .. }, _) => Delivery::HalfWritten,
            (_, WriteOutcome::NotSent) => Delivery::NotSent,
            (_, WriteOutcome::Refused) => Delivery::Refused,
            _ => Delivery::Unknown,
        };
        Self {
            message: error.to_string(),
            delivery,
        }
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self::Failed(fault.message)
    }
}

/// How far a write had come when it failed.
pub struct Unwritten {
    /// Values that the device had confirmed, from the first on.
    pub written: usize,
    /// How many of the next values were in the request that failed.
    pub in_request: usize,
    pub fault: Fault,
}

impl<E: Display> From<LocatedError<E>> for Unwritten {
    fn from(located: LocatedError<E>) -> Self {
        Self {
            written: located.written,
            in_request: located.in_request,
            fault: located.into(),
        }
    }
}

/// The link did not open.
impl From<Fault> for Unwritten {
    fn from(fault: Fault) -> Self {
        Self {
            written: 0,
            in_request: 0,
            fault,
        }
    }
}
