//! The way to a device: the options that choose it, and reads and writes over it.

mod args;
mod client;
mod fault;
mod options;
mod route;
mod session;
mod trace;

pub use self::args::{Args, parse_address, parse_duration};
pub use self::client::Link;
pub use self::fault::{Delivery, Unwritten};
pub use self::options::Options;
pub use self::route::Route;
