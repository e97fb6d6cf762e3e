//! An Ethernet cable in memory, with an embassy-net driver at each end.

use std::{
    cell::{Cell, RefCell},
    collections::VecDeque,
    task::Context,
};

use embassy_net::driver::{Capabilities, Driver, HardwareAddress, LinkState, RxToken, TxToken};

#[derive(Default)]
pub struct Cable {
    /// While this is set, frames are lost and neither end is told, as behind a switch.
    pub is_pulled: Cell<bool>,
    /// The frames on their way to each end.
    frames: [RefCell<VecDeque<Vec<u8>>>; 2],
}

#[derive(Clone, Copy)]
pub struct End(pub &'static Cable, pub usize);

pub struct Frame(Vec<u8>);

// The test's executor polls everything all the time, so nothing here needs a waker.
impl Driver for End {
    type RxToken<'a> = Frame;
    type TxToken<'a> = Self;

    fn receive(&mut self, _: &mut Context<'_>) -> Option<(Frame, Self)> {
        let frame = self.0.frames[self.1].borrow_mut().pop_front()?;
        Some((Frame(frame), *self))
    }

    fn transmit(&mut self, _: &mut Context<'_>) -> Option<Self> {
        Some(*self)
    }

    fn link_state(&mut self, _: &mut Context<'_>) -> LinkState {
        LinkState::Up
    }

    fn capabilities(&self) -> Capabilities {
        let mut capabilities = Capabilities::default();
        capabilities.max_transmission_unit = 1514;
        capabilities
    }

    fn hardware_address(&self) -> HardwareAddress {
        HardwareAddress::Ethernet([2, 0, 0, 0, 0, self.1 as u8])
    }
}

impl RxToken for Frame {
    fn consume<R, F: FnOnce(&mut [u8]) -> R>(mut self, read: F) -> R {
        read(&mut self.0)
    }
}

impl TxToken for End {
    fn consume<R, F: FnOnce(&mut [u8]) -> R>(self, len: usize, write: F) -> R {
        let mut frame = vec![0; len];
        let result = write(&mut frame);
        if !self.0.is_pulled.get() {
            self.0.frames[1 - self.1].borrow_mut().push_back(frame);
        }
        result
    }
}
