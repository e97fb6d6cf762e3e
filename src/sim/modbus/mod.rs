//! Simulated devices behind the server's side of Modbus, with their faults and their pace.

mod answer;
mod reply;
mod responder;
mod row_rules;

pub(super) use answer::answer;
pub use reply::Reply;
pub use responder::Responder;
