//! The bytes of EtherNet/IP, in both directions: the originator's and the simulated target's.
//!
//! Each layer has a struct with `encode` and `decode`. A `decode` gives `None` for anything
//! malformed. From the outside in, an explicit message is an [`encapsulation`] frame, a list of
//! [`items`], and a [`router`] request or reply, whose data may be the connection [`manager`]'s.

#![allow(dead_code, reason = "only the simulator uses the target's half")]

pub(crate) mod attribute;
mod cursor;
pub(crate) mod cyclic;
pub(crate) mod encapsulation;
pub(crate) mod identity;
pub(crate) mod items;
pub(crate) mod manager;
pub(crate) mod path;
pub(crate) mod pkw;
pub(crate) mod router;

pub(crate) use cursor::{Reader, Writer};
