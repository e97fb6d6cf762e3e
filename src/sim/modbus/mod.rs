//! The server side of Modbus, without I/O.

mod answer;
mod ascii;
mod reply;
mod request;
mod responder;
mod row_rules;
mod rtu;

pub(super) use answer::answer;
pub use reply::Reply;
pub use responder::Responder;
