use core::time::Duration;

use super::Delays;
use crate::map::{Device, Order};

/// One device on a link: its kind, its unit id, and how it is set up. It makes the operations.
///
/// The unit id, the address offset and the byte order are Modbus matters, which EtherNet/IP ignores.
///
/// ```
/// use regbus::{Target, devices::tesys_tera::TesysTera, map::Order};
///
/// let relay = Target::<TesysTera>::new(255).with_order(Order::Cdab);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Target<D> {
    pub(crate) device: D,
    /// The unit id, or `None` for a broadcast.
    pub(crate) unit: Option<u8>,
    pub(crate) order: Option<Order>,
    pub(crate) address_offset: i16,
    pub(crate) delays: Delays,
}

impl<D: Device + Default> Target<D> {
    /// The device with that unit id.
    #[inline]
    pub fn new(unit: u8) -> Self {
        Self::of(D::default(), unit)
    }

    /// Every device of this kind on a serial line, by its own broadcast id. It takes only writes.
    ///
    /// Devices of another kind that share the id will act on the write too.
    pub fn broadcast() -> Self {
        Self {
            unit: None,
            ..Self::new(0)
        }
    }
}

impl<D: Device> Target<D> {
    /// As [`new`](Self::new), for a device that is known by its descriptor.
    #[inline]
    pub const fn of(device: D, unit: u8) -> Self {
        Self {
            device,
            unit: Some(unit),
            order: None,
            address_offset: 0,
            delays: Delays::UNSET,
        }
    }

    /// Copies the target field by field. A copy of the whole into a future would link `memmove`.
    #[inline(always)]
    pub(crate) const fn copy(&self) -> Self {
        let Delays {
            connect,
            pause,
            busy,
        } = self.delays;
        Self {
            delays: Delays {
                connect,
                pause,
                busy,
            },
            ..*self
        }
    }

    /// Uses this byte order for every register, whatever the spec says.
    #[must_use]
    pub const fn with_order(self, order: Order) -> Self {
        Self {
            order: Some(order),
            ..self
        }
    }

    /// Adds this to every address, for a device or a gateway that counts from another base.
    #[must_use]
    pub const fn with_address_offset(self, address_offset: i16) -> Self {
        Self {
            address_offset,
            ..self
        }
    }

    /// Holds requests back for this long after a TCP connection is opened, in place of the spec's
    /// `connect_delay`. What the peer sends before the first request is dropped.
    ///
    /// Like the two pauses, it is rounded up to whole milliseconds, and is at most a minute.
    #[must_use]
    pub fn with_connect_delay(mut self, delay: Duration) -> Self {
        Delays::set(&mut self.delays.connect, delay);
        self
    }

    /// Leaves this long between the device's reply and its next request, in place of the spec's
    /// `pause`. Requests to other devices on the link do not wait for it.
    #[must_use]
    pub fn with_pause(mut self, pause: Duration) -> Self {
        Delays::set(&mut self.delays.pause, pause);
        self
    }

    /// Sends a request again after this long if the device says that it is busy, in place of the
    /// spec's `busy_pause`. With zero, a busy device is an error.
    ///
    /// Busy is Modbus exception 6, or CIP status 0x02. Each repeat uses one of the retries. A command
    /// is repeated too, since the device has not carried it out.
    #[must_use]
    pub fn with_busy_pause(mut self, pause: Duration) -> Self {
        Delays::set(&mut self.delays.busy, pause);
        self
    }
}
