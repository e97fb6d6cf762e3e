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
}
