//! A device that is particular about its requests, typed and by name, against its simulator.

#[path = "../../../common/mod.rs"]
mod common;
mod rig;
mod rows;
