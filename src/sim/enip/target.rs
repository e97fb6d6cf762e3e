use std::{
    fmt,
    sync::{Arc, Mutex},
};

use super::{manager::Manager, objects::Objects};
use crate::{
    enip::Numbering,
    exchange::traffic::Traffic,
    sim::{Pace, line::TapFn, unit::Unit},
};

/// The device as an EtherNet/IP target: all that an adapter and its sessions share.
#[derive(Clone)]
pub(super) struct Target {
    pub(super) unit: Arc<Unit>,
    pub(super) objects: Arc<Objects>,
    pub(super) manager: Arc<Mutex<Manager>>,
    pub(super) pace: Pace,
    pub(super) udp_port: u16,
    pub(super) numbering: Numbering,
    pub(super) holds_ownership: bool,
    pub(super) tap: Option<Arc<TapFn>>,
}

impl Target {
    pub(super) fn show(&self, traffic: Traffic<'_>) {
        if let Some(watch) = &self.tap {
            watch(traffic);
        }
    }
}

impl fmt::Debug for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_tuple("Adapter").field(&self.unit.device().name)).finish()
    }
}
