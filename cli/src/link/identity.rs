//! What a device says of itself, in either protocol.

use regbus::exchange::{Machine, Protocol};
use regbus::io::blocking::{Bus, Transport};
use regbus::map::{Cip, Mismatch, Modbus};
use regbus::modbus::{Identification, IdentificationLevel};
use regbus::{Error, Target, enip};

use crate::device::Device;

/// Room for all 128 objects of the regular level, at their longest.
const CAPACITY: usize = 128 * 246;

pub enum Identity {
    Modbus(Box<Identification<CAPACITY>>),
    Enip(enip::Identity),
}

/// How a device compares with the `expect` rows of its spec.
pub enum Check {
    Match,
    Mismatch(Mismatch),
    NothingExpected,
}

/// A protocol that can ask a device what it is.
pub trait Identifies: Protocol {
    fn identify<T: Transport>(
        bus: &mut Bus<T, impl Machine<Protocol = Self>>,
        target: Target<Device>,
    ) -> Result<Identity, Error<T::Error>>;
}

impl Identifies for Modbus {
    /// Some devices refuse a level that they lack, so the basic objects are read first.
    fn identify<T: Transport>(
        bus: &mut Bus<T, impl Machine<Protocol = Self>>,
        target: Target<Device>,
    ) -> Result<Identity, Error<T::Error>> {
        let mut read = |level| bus.run(target.identify().with_level(level).with_capacity());
        let mut found = read(IdentificationLevel::Basic)?;
        if found.level() >= IdentificationLevel::Regular {
            match read(IdentificationLevel::Regular) {
                Ok(more) if found.objects().all(|(id, _)| more.object(id).is_some()) => {
                    found = more
                }
                Ok(_) | Err(Error::Exception(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(Identity::Modbus(Box::new(found)))
    }
}

impl Identifies for Cip {
    fn identify<T: Transport>(
        bus: &mut Bus<T, impl Machine<Protocol = Self>>,
        _: Target<Device>,
    ) -> Result<Identity, Error<T::Error>> {
        bus.run(enip::ListIdentity::new()).map(Identity::Enip)
    }
}
