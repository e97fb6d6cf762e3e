//! The target's refusals, as the CIP standard numbers them.

use crate::{exchange::Status, map::Cause};

const fn general(code: u8) -> Status {
    Status::new(code, None)
}

const fn connection(extended: u16) -> Status {
    Status::new(0x01, Some(extended))
}

pub(super) const BAD_PATH: Status = general(0x04);
pub(super) const NO_CLASS: Status = general(0x05);
pub(super) const NO_SERVICE: Status = general(0x08);
pub(super) const INVALID_VALUE: Status = general(0x09);
pub(super) const STATE_CONFLICT: Status = general(0x0C);
pub(super) const NOT_SETTABLE: Status = general(0x0E);
pub(super) const NOT_ALLOWED: Status = general(0x0F);
pub(super) const REPLY_TOO_LARGE: Status = general(0x11);
pub(super) const NOT_ENOUGH_DATA: Status = general(0x13);
pub(super) const NO_ATTRIBUTE: Status = general(0x14);
pub(super) const TOO_MUCH_DATA: Status = general(0x15);
pub(super) const NO_INSTANCE: Status = general(0x16);
pub(super) const INVALID_PARAMETER: Status = general(0x20);
pub(super) const NOT_GETTABLE: Status = general(0x2C);

pub(super) const DUPLICATE_OPEN: Status = connection(0x0100);
pub(super) const WRONG_TRANSPORT: Status = connection(0x0103);
pub(super) const OWNERSHIP_CONFLICT: Status = connection(0x0106);
pub(super) const NO_CONNECTION: Status = connection(0x0107);
pub(super) const WRONG_PARAMETER: Status = connection(0x0108);
pub(super) const WRONG_SIZE: Status = connection(0x0109);
pub(super) const WRONG_RPI: Status = connection(0x0111);
pub(super) const OUT_OF_CONNECTIONS: Status = connection(0x0113);
pub(super) const WRONG_PRODUCT: Status = connection(0x0114);
pub(super) const WRONG_DEVICE_TYPE: Status = connection(0x0115);
pub(super) const WRONG_REVISION: Status = connection(0x0116);
pub(super) const WRONG_OUTPUT_TYPE: Status = connection(0x0123);
pub(super) const WRONG_INPUT_TYPE: Status = connection(0x0124);
pub(super) const WRONG_OUTPUT_SIZE: Status = connection(0x0127);
pub(super) const WRONG_INPUT_SIZE: Status = connection(0x0128);
pub(super) const WRONG_OUTPUT_PATH: Status = connection(0x012A);
pub(super) const WRONG_INPUT_PATH: Status = connection(0x012B);
pub(super) const WRONG_PATH_COMBINATION: Status = connection(0x012F);
pub(super) const BAD_CONNECTION_PATH: Status = connection(0x0315);

/// The status for the store's refusal of a request that was well formed.
pub(super) const fn of(cause: Cause) -> Status {
    match cause {
        Cause::Function => NO_SERVICE,
        Cause::Address => NO_ATTRIBUTE,
        Cause::ReadOnly => NOT_SETTABLE,
        _ => INVALID_VALUE,
    }
}

/// What a hook is told of a refusal.
pub(super) const fn cause(status: Status) -> Cause {
    match status {
        NO_SERVICE => Cause::Function,
        NOT_SETTABLE | STATE_CONFLICT => Cause::ReadOnly,
        NOT_ENOUGH_DATA | TOO_MUCH_DATA => Cause::Format,
        INVALID_PARAMETER => Cause::Range,
        _ => Cause::Address,
    }
}
