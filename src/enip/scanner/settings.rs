use core::time::Duration;

use crate::{
    enip::{
        UDP_PORT,
        connection::Parameters,
        wire::manager::{self, ForwardOpen},
    },
    exchange::Error,
};

/// How a class 1 connection is to run.
///
/// ```
/// use core::time::Duration;
///
/// let settings = regbus::enip::ScanSettings::new(Duration::from_millis(20))
///     .with_timeout(Duration::from_millis(300));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScanSettings {
    rpi: Duration,
    timeout: Duration,
    pub(super) configuration: Option<u16>,
    pub(super) originator_serial: Option<u32>,
    pub(crate) port: u16,
}

impl ScanSettings {
    /// Settings with that requested packet interval (RPI), in both directions.
    pub const fn new(rpi: Duration) -> Self {
        Self {
            rpi,
            timeout: Duration::from_millis(100),
            configuration: None,
            originator_serial: None,
            port: UDP_PORT,
        }
    }

    /// Sets how long either end goes on without a packet from the other. Default 100 ms.
    ///
    /// CIP allows only 4, 8, 16 and so on up to 512 intervals, so this is rounded up to the next of
    /// those, or down to the last.
    #[must_use]
    pub const fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Names a configuration assembly in the connection path, without data. The default is the
    /// spec's, if it gives one. A device that needs one lists the instance in its EDS file.
    #[must_use]
    pub const fn with_configuration(self, instance: u16) -> Self {
        Self {
            configuration: Some(instance),
            ..self
        }
    }

    /// Sets the serial number by which the device knows this originator, in place of the one given
    /// to [`Scanner::new`](super::Scanner::new) or the drivers' default, the host's IP address.
    ///
    /// A device may keep a timed-out connection for the originator that had it. So the number must
    /// be the same after a restart, and no two hosts may share one.
    #[must_use]
    pub const fn with_originator_serial(self, serial_number: u32) -> Self {
        Self {
            originator_serial: Some(serial_number),
            ..self
        }
    }

    /// Asks the device to send its packets to this UDP port of ours, and not to 2222. With 0, the
    /// drivers in [`io`](crate::io) take any free one. Their `MultiScanner` ignores this, and names
    /// the port that it is bound to.
    #[must_use]
    pub const fn with_port(self, port: u16) -> Self {
        Self { port, ..self }
    }

    /// The interval in microseconds, and the timeout's multiplier, if the device takes them.
    pub(super) fn checked(&self, parameters: &Parameters) -> Result<(u32, u8), Error> {
        let (min_ms, max_ms) = (parameters.min_rpi_ms, parameters.max_rpi_ms);
        let limits = Duration::from_millis(min_ms.into())..=Duration::from_millis(max_ms.into());
        let interval = u32::try_from(self.rpi.as_micros())
            .ok()
            .filter(|_| limits.contains(&self.rpi))
            .ok_or(Error::Rpi { min_ms, max_ms })?;
        let is_enough = |multiplier: &u8| {
            Duration::from_micros(manager::timeout(interval, *multiplier)) >= self.timeout
        };
        let multiplier = (0..ForwardOpen::MAX_MULTIPLIER).find(is_enough);
        Ok((interval, multiplier.unwrap_or(ForwardOpen::MAX_MULTIPLIER)))
    }
}
