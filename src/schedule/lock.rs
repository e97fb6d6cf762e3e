//! The best lock that the enabled features allow.

use core::fmt;

#[cfg(feature = "tcp")]
type Inner<T> = std::sync::Mutex<T>;
#[cfg(all(not(feature = "tcp"), feature = "critical-section"))]
type Inner<T> = critical_section::Mutex<core::cell::RefCell<T>>;
#[cfg(not(any(feature = "tcp", feature = "critical-section")))]
type Inner<T> = core::cell::RefCell<T>;

/// A mutex on a host, a critical section with that feature, and otherwise a cell for one executor.
///
/// It is not reentrant, so no waker is woken while the queue's lock is held.
pub(crate) struct Lock<T>(Inner<T>);

impl<T> Lock<T> {
    pub(crate) const fn new(value: T) -> Self {
        #[cfg(all(not(feature = "tcp"), feature = "critical-section"))]
        let value = core::cell::RefCell::new(value);
        Self(Inner::new(value))
    }

    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        // A thread that has panicked must not keep the others from stopping a motor.
        #[cfg(feature = "tcp")]
        return work(&mut self.0.lock().unwrap_or_else(|poison| poison.into_inner()));
        #[cfg(all(not(feature = "tcp"), feature = "critical-section"))]
        return critical_section::with(|section| work(&mut self.0.borrow_ref_mut(section)));
        #[cfg(not(any(feature = "tcp", feature = "critical-section")))]
        return work(&mut self.0.borrow_mut());
    }
}

impl<T> fmt::Debug for Lock<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
