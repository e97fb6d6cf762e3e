//! Reads and writes the raw form. A slice that is too short reads as zeros and takes no more than
//! fits, so nothing here can panic.

pub mod element;
pub mod extent;
pub mod layout;
mod scaled;
pub mod text;
pub mod unix_time;
