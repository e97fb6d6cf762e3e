//! A device that is particular about its requests, typed and by name, against its simulator.

#[path = "../../../common/mod.rs"]
mod common;
mod located;
mod modify;
mod partial;
mod rig;
mod rows;
