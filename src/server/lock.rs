#[cfg(feature = "tcp")]
use std::sync::{Arc, Mutex, PoisonError};

use super::{Handler, LocalDevice, Servable};

/// How a driver reaches a [`LocalDevice`]: by `&mut`, or through a `Mutex` that it shares with the
/// rest of the program. Implement it for a lock of your own, such as that of an RTOS.
///
/// A driver holds the lock while it carries a request out, and never while it waits.
pub trait Lock {
    /// The kind of device.
    type Device: Servable;
    /// The device's handler.
    type Handler: Handler<Self::Device>;

    /// Calls `work` with the device, which nothing else can use meanwhile.
    fn with<T>(
        &mut self,
        work: impl FnOnce(&mut LocalDevice<Self::Device, Self::Handler>) -> T,
    ) -> T;
}

impl<D: Servable, H: Handler<D>> Lock for &mut LocalDevice<D, H> {
    type Device = D;
    type Handler = H;

    #[inline(always)]
    fn with<T>(&mut self, work: impl FnOnce(&mut LocalDevice<D, H>) -> T) -> T {
        work(self)
    }
}

/// A handler that has panicked has left no write half done, so a poisoned lock is used all the same.
#[cfg(feature = "tcp")]
impl<D: Servable, H: Handler<D>> Lock for &Mutex<LocalDevice<D, H>> {
    type Device = D;
    type Handler = H;

    fn with<T>(&mut self, work: impl FnOnce(&mut LocalDevice<D, H>) -> T) -> T {
        work(&mut self.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

#[cfg(feature = "tcp")]
impl<D: Servable, H: Handler<D>> Lock for Arc<Mutex<LocalDevice<D, H>>> {
    type Device = D;
    type Handler = H;

    fn with<T>(&mut self, work: impl FnOnce(&mut LocalDevice<D, H>) -> T) -> T {
        (&**self).with(work)
    }
}
