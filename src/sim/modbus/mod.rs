//! The server side of Modbus, without I/O.

mod answer;
mod request;
mod responder;
mod row_rules;
mod rtu;

pub(super) use answer::answer;
pub use responder::{Reply, Responder};
