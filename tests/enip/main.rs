//! The EtherNet/IP originator, against a scripted target that shares no code with it.

#[path = "../common/mod.rs"]
mod common;

mod allocation;
mod class1;
mod decoders;
mod faults;
mod frames;
mod opener;
mod peer;
mod pkw;
mod rig;
mod sockets;
mod values;
