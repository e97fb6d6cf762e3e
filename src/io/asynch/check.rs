//! Checks that a device is the one that its spec describes.

use super::{Handle, Transport};
use crate::{
    exchange::Machine,
    io::{CheckError, check},
    map::Device,
};

impl<T: Transport, M: Machine, D: Device> Handle<'_, T, M, D> {
    /// Reads the spec's `expect` rows in order, one request each, and stops at the first that holds
    /// another value. Call it after connecting, before you trust or write anything.
    pub async fn check_device(&mut self) -> Result<(), CheckError<T::Error>> {
        for row in check::rows::<M::Protocol, _>(self.target.device)? {
            check::judge(&row, self.read(row).await)?;
        }
        Ok(())
    }
}
