//! The server's side of Modbus, for any store of values: [`server`](crate::server) has a typed
//! one, and the simulator one that is made at run time.

mod answer;
mod identification;
mod inbox;
mod rejection;
mod rtu;

pub use rejection::Rejection;

pub(crate) use answer::{NO_SUCH_UNIT, Registers, VendorReply, answer, is_broadcastable};
pub(crate) use identification::identify;
pub use inbox::Wire;
pub(crate) use inbox::{Garbage, Inbox, Receiver, names_the_server};
pub(crate) use rejection::Exceptions;
pub(crate) use rtu::{Found, LONGEST_PAUSE, Silence, Units};
