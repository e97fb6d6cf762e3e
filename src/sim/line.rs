use std::{collections::BTreeMap, fmt, sync::Arc};

use super::{Simulator, unit::Unit};
use crate::{exchange::traffic::Traffic, map::DeviceDescriptor};

/// Simulated devices by unit id, on one serial line or behind one server. Each keeps its dialect.
///
/// A clone has the same devices, not copies of them.
#[derive(Clone, Default)]
pub struct Line {
    pub(super) units: BTreeMap<u8, Arc<Unit>>,
    baud: Option<u32>,
    tap: Option<Arc<TapFn>>,
}

pub(super) type TapFn = dyn Fn(Traffic<'_>) + Send + Sync;

impl Line {
    /// A line with no device.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a device with that unit id, in place of any that had it.
    #[must_use]
    pub fn with<D>(mut self, unit: u8, simulator: &Simulator<D>) -> Self {
        self.units.insert(unit, Arc::clone(&simulator.unit));
        self
    }

    /// Sets the baud rate, from which a line in memory takes its times.
    #[must_use]
    pub const fn with_baud(mut self, baud: u32) -> Self {
        self.baud = Some(baud);
        self
    }

    /// Shows a closure the devices' side of the line: each whole request, whatever came that was
    /// none, and each reply.
    #[must_use]
    pub fn with_tap(mut self, watch: impl Fn(Traffic<'_>) + Send + Sync + 'static) -> Self {
        self.tap = Some(Arc::new(watch));
        self
    }

    pub(crate) fn show(&self, traffic: Traffic<'_>) {
        if let (Some(watch), Traffic::Sent([_, ..]) | Traffic::Received([_, ..])) =
            (&self.tap, traffic)
        {
            watch(traffic);
        }
    }

    /// The line's baud rate: unless it was set, the lowest that its devices have from the factory.
    pub fn baud(&self) -> u32 {
        let factory = self.devices().map(|device| device.baud).min();
        self.baud.or(factory).unwrap_or(19200)
    }

    /// The most TCP connections that every device on the line can hold.
    pub(crate) fn max_connections(&self) -> usize {
        let limits = self.devices().map(|device| device.max_connections);
        limits.min().unwrap_or(32).into()
    }

    /// The silence after which that unit takes a request for ended, in tenths of a character.
    pub(crate) fn frame_gap_tenths(&self, unit: u8) -> Option<u8> {
        Some(self.units.get(&unit)?.device().dialect.frame_gap_tenths)
    }

    /// The devices that take that unit id for a broadcast.
    pub(super) fn listeners(&self, id: u8) -> impl Iterator<Item = &Arc<Unit>> {
        let others = self.units.iter().filter(move |(own, _)| **own != id);
        (others.map(|(_, unit)| unit))
            .filter(move |unit| unit.device().dialect.broadcast == Some(id))
    }

    fn devices(&self) -> impl Iterator<Item = &'static DeviceDescriptor> {
        self.units.values().map(|unit| unit.device())
    }
}

impl fmt::Debug for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.units.iter().map(|(id, unit)| (id, unit.device().name));
        f.debug_map().entries(names).finish()
    }
}
