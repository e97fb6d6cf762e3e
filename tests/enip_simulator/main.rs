//! The simulator's EtherNet/IP side: by hand-built frames on a virtual clock, and through our
//! drivers on loopback.

#[path = "../common/mod.rs"]
mod common;

mod any_input;
mod asynch;
mod blocking;
mod class1;
mod class3;
mod messages;
mod multi;
mod plant;
mod rig;
mod server;
